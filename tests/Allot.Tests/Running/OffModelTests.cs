using Allot.Episodes;
using Allot.Policies.Search;
using CsCheck;

namespace Allot.Tests.Running;

/// <summary>Real attempts end late, overlap or surprise the model. A plan must go on sensibly all the same.</summary>
[Trait(Instrumentation.Trait, Instrumentation.Off)]
public class OffModelTests
{
    private const double Cutoff = 2;
    private const double Lateness = 0.01;

    private static readonly Model Three = new()
    {
        Budget = 600,
        Workers = 2,
        Jobs = [new("job", [new(Cutoff, 1, 0.9), new(Outcome.Never, 0, 0.1)]) { Count = 3 }],
    };

    [Theory]
    [InlineData(PolicyKind.Exact)]
    [InlineData(PolicyKind.Heuristic)]
    public void NoJobRunsPastTheLastMomentAtWhichItCouldFinish(PolicyKind policy) =>
        TinyModels
            .Jobs(workers: 2)
            .Where(model => model.Interrupt != Interrupt.None)
            .ForAll(100, model =>
            {
                Campaign campaign = new(
                    Planner.Plan(model with { Budget = model.Budget + 4 }, new() { Policy = policy })
                );
                var executor = new FakeExecutor(decision => new(Outcome.Never, IgnoresStop: decision.Worker == 1));
                executor.Run(campaign, new() { Grace = Lateness });
                Assert.All(campaign.Attempts.Select(attempt => attempt.Decision), decision =>
                    Assert.InRange(
                        decision.Limit,
                        0,
                        GiveUpAfter(model.Jobs.Single(job => job.Name == decision.Name)) + Lateness
                    )
                );
            });

    [Fact]
    public void AnOverdueAttemptLeavesTheNextMoveAsPlanned()
    {
        Campaign campaign = new(Planner.Plan(Three, new() { Policy = PolicyKind.Exact }));
        Decision first = campaign.Next(0);
        campaign.Next(1);
        campaign.Tell(first.Id, new(RunStatus.Ok) { Duration = Cutoff });
        Decision third = campaign.Next(0);
        Assert.Equal((Cutoff, first.Reason), (third.Limit, third.Reason));
    }

    [Fact]
    public void WorkersThatShareAPotAllGetTheSearchsLimits()
    {
        var instance = new Instance(Three with { Unit = "$" });
        var machine = new EpisodeMachine(instance, new SearchSettings().Build(instance));
        machine.Reset(0);
        Move first = machine.Ask();
        machine.Begin(first);
        Assert.Equal((Cutoff, first.Reason), (machine.Ask().Limit, machine.Ask().Reason));
    }

    [Fact]
    public void AMethodThatFailsAgainstTheModelLeavesTheOtherToTry()
    {
        ImmutableArray<Outcome> ends = Three.Jobs[0].Outcomes;
        Model model = Three with
        {
            Cases = [new("only", [new("x", ends), new("y", ends)])],
            Jobs = [new("job", []) { Cases = [new("only", 1)] }],
        };
        Campaign campaign = new(Planner.Plan(model, new() { Policy = PolicyKind.Exact }));
        Decision first = campaign.Next();
        campaign.Tell(first.Id, new(RunStatus.Failed) { Duration = Cutoff / 3 });
        Decision second = campaign.Next();
        Assert.Equal((DecisionKind.Run, Cutoff), (second.Action, second.Limit));
        Assert.NotEqual(first.Method, second.Method);
    }

    /// <summary>A job that is sure to finish is never given up on.</summary>
    private static double GiveUpAfter(Job job) =>
        job.Outcomes.Any(end => end.Duration == Outcome.Never)
            ? job.Outcomes.Max(end => end.Duration == Outcome.Never ? 0 : end.Duration)
            : Outcome.Never;
}
