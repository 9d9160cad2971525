using CsCheck;

namespace Allot.Tests.Core;

/// <summary>Several workers on one pot.</summary>
[Trait(Instrumentation.Trait, Instrumentation.Off)]
public class PotTests
{
    private static readonly MarkovArm Lead = new(
        "lead",
        "cold",
        [
            new("cold") { Next = [new("cold", 0.4), new("warm", 0.3), new("lost", 0.3)] },
            new("warm") { Next = [new("hot", 0.5), new("warm", 0.2), new("lost", 0.3)] },
            new("lost") { Next = [new("lost", 1)] },
            new("hot") { Reward = 5 },
        ]
    )
    {
        Count = 100,
    };

    [Theory]
    [InlineData(PolicyKind.Auto)]
    [InlineData(PolicyKind.Exact)]
    [InlineData(PolicyKind.Heuristic)]
    [InlineData(PolicyKind.Greedy)]
    public void APlanEarnsItsValueOnAnyWorkers(PolicyKind kind) =>
        Gen.Select(Gen.OneOf(TinyModels.Any(1), TinyModels.Choices(1)), Gen.Int[2, 4], Gen.OneOf<int>(1, 1, 9), Shared)
            .ForAll(kind == PolicyKind.Exact ? 300 : 40, model =>
            {
                Plan plan = Planner.Plan(model, new() { Policy = kind });
                Assert.Equal(plan.Value, Referee.Expected(plan), (5 * plan.StandardError) + 1e-9);
                if (kind is PolicyKind.Auto or PolicyKind.Exact)
                    Assert.InRange(plan.Value, 0.99 * Planner.Plan(model with { Workers = 1 }).Value, double.MaxValue);
            });

    [Fact]
    public void AFunnelKeepsItsWorkersBusyAndEarnsWhatOneWould()
    {
        var model = new Model
        {
            Budget = 200,
            Unit = "calls",
            Workers = 8,
            Arms = [Lead],
        };
        Plan plan = Planner.Plan(model);
        Episode episode = plan.Start();
        Assert.All(Enumerable.Range(0, 8), worker => Assert.Equal(DecisionKind.Run, episode.Next(worker).Action));

        double earned = Enumerable.Range(0, 300).Average(seed => new Referee(plan, Referee.Seeded(seed)).Play());
        Assert.InRange(earned / plan.Value, 0.97, 1.03);
        Assert.InRange(plan.Value / Planner.Plan(model with { Workers = 1 }).Value, 0.99, 1.01);
    }

    [Fact]
    public void AnAmplePotIsSolvedExactlyAndStillShared()
    {
        Plan plan = Planner.Plan(
            new()
            {
                Budget = 10,
                Unit = "$",
                Workers = 3,
                Jobs = [new("job", [new(2, 1, 1)]) { Count = 3 }],
            }
        );
        Episode episode = plan.Start();
        Assert.True(plan.IsOptimal);
        Assert.Equal([1, 2, 3], Enumerable.Range(0, 3).Select(worker => episode.Next(worker).Id));
    }

    [Fact]
    public void APotIsChargedWhatWasSpentAndNotHowLongItTook()
    {
        Campaign campaign = new(
            Planner.Plan(
                new()
                {
                    Budget = 10,
                    Unit = "$",
                    Jobs = [new("job", [new(2, 1, 1)])],
                }
            )
        );
        campaign.Tell(campaign.Next().Id, new(RunStatus.Ok) { Duration = 300, Spent = 1.5 });
        Assert.Equal((1.5, 1), (campaign.Spent, campaign.Reward));
    }

    /// <summary>Only jobs get a larger pot, since the courses of arms would then be too many to count.</summary>
    private static Model Shared(Model model, int workers, int factor) =>
        model with
        {
            Workers = workers,
            Unit = "calls",
            Budget = model.Budget * (model.Jobs.IsEmpty ? 1 : factor),
        };
}
