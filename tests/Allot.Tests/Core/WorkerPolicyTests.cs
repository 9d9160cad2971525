using Allot.Numerics;
using Allot.Planning;
using Allot.Policies.Packing;
using Allot.Policies.Priorities;
using Allot.Simulation;

namespace Allot.Tests.Core;

/// <summary>
/// The policies for several workers and for long budgets, which the exact solvers would hide on tiny models.
/// </summary>
[Trait(Instrumentation.Trait, Instrumentation.Off)]
public class WorkerPolicyTests : Sandbox
{
    private static readonly PlanOptions Heuristic = new() { Policy = PolicyKind.Heuristic };

    [Theory]
    [InlineData(Interrupt.None, 0)]
    [InlineData(Interrupt.Cancel, 0.01)]
    public void DurationsThatAreKnownOrNearlySoArePackedToTheBrim(Interrupt interrupt, double spread)
    {
        // Each worker's budget is cut in three, and long jobs with a slightly better rate are there to tempt.
        var random = new Random(1);
        Job Known(int length, double rate) =>
            new($"j{random.Next()}", [new(length * (1 - spread), rate * length, 0.5), new(length, rate * length, 0.5)]);
        IEnumerable<Job> Worker(int first, int second) =>
            [Known(first, 1), Known(second, 1), Known(100 - first - second, 1), Known(random.Next(85, 90), 1.01)];
        Plan plan = Saved(
            Planner.Plan(
                new()
                {
                    Budget = 100,
                    Workers = 8,
                    Interrupt = interrupt,
                    Jobs =
                    [
                        .. Enumerable.Range(0, 8).SelectMany(_ => Worker(random.Next(20, 40), random.Next(20, 40))),
                    ],
                }
            )
        );
        Assert.InRange(plan.Value, 795, 800.1);
        Assert.Equal(plan.Value, new Referee(plan, Referee.Seeded(1)).Play(), 1e-6);
    }

    [Fact]
    public void JobsThatPauseWrapAcrossWorkers()
    {
        Plan plan = Saved(
            Planner.Plan(
                new()
                {
                    Budget = 30,
                    Workers = 6,
                    Interrupt = Interrupt.Pause,
                    Jobs = [new("job", [new(20, 1, 1)]) { Count = 9 }],
                }
            )
        );
        Assert.Equal((9, 9), (plan.Value, Referee.Expected(plan)));
    }

    [Theory]
    [InlineData(2)]
    [InlineData(3)]
    public void PackingAndUrgencyKeepTheRulesAndEarnWhatTheyClaim(int workers) =>
        TinyModels
            .Jobs(workers)
            .ForAll(50, model =>
            {
                var instance = new Instance(model);
                Bound bound = Planner.Bound(model);
                var judge = new Tournament(instance, null, SolveContext.Default);
                var simulator = new Simulator(
                    instance,
                    new(instance, bound, SolveContext.Default),
                    SolveContext.Default with
                    {
                        IsSketch = true,
                    }
                );
                double optimum = BruteForce.Optimum(model);
                foreach (
                    Episodes.Policy policy in PackingBuilder
                        .Build(instance, bound.Certificate!.MeanPrice, default)
                        .Concat(Challengers.ByUrgency(instance, bound.Certificate, judge).Take(bound.Value > 0 ? 1 : 0))
                )
                {
                    Plan plan = Saved(new(instance, "heuristic", policy, simulator.Evaluate(policy), bound, 0));
                    double earned = Referee.Expected(plan);
                    Assert.Equal(earned, plan.Value, (5 * plan.StandardError) + 1e-9);

                    // Brute force pauses only at whole times, which finer slices can beat.
                    Assert.True(earned <= (instance.PausesAnywhere ? bound.Value : optimum) + 1e-9);
                }
            });

    [Fact]
    public void TunedBiasesBeatTheIndexOnAShortFunnel()
    {
        MarkovArm Segment(string name, double demo, double reward) =>
            new(
                name,
                "cold",
                [
                    new("cold") { Next = [new("cold", 0.4), new("demo", 0.2), new("lost", 0.4)] },
                    new("demo") { Duration = demo, Next = [new("won", 0.4), new("cold", 0.3), new("lost", 0.3)] },
                    new("won") { Duration = demo, Reward = reward },
                    new("lost"),
                ]
            )
            {
                Count = 30,
            };
        var model = new Model
        {
            Budget = 50,
            Workers = 4,
            Arms = [Segment("small", 6, 10), Segment("large", 18, 30)],
        };
        using var planning = new PlanningRun(new(model), new(), default);
        Plan index = planning.Evaluate("heuristic", Candidates.Heuristic(planning));
        Plan tuned = Planner.Plan(model, Heuristic);
        Assert.IsType<PriorityPolicy>(tuned.Strategy);
        Assert.InRange(tuned.Value, 1.01 * index.Value, tuned.Bound.Value);
        Assert.Equal(new Referee(tuned, Referee.Seeded(1)).Play(), new Referee(Saved(tuned), Referee.Seeded(1)).Play());
    }

    [Needs(NeedsAttribute.Time)]
    public void PlaysThatAreSimulatedInBlocksAreMadeOneByOne()
    {
        Plan plan = Saved(
            Planner.Plan(
                new() { Budget = 2500, Arms = [new BernoulliArm("a", 50, 50), new BernoulliArm("b", 20, 22)] },
                Heuristic
            )
        );
        double[] rewards = [.. Enumerable.Range(0, 300).Select(seed => new Referee(plan, Referee.Seeded(seed)).Play())];
        Assert.Equal(
            plan.Value,
            rewards.Average(),
            4 * MathNet.Numerics.Statistics.Statistics.StandardDeviation(rewards) / Math.Sqrt(rewards.Length)
        );
        Assert.InRange(plan.Gap, -0.005, 0.02);
    }

    [Fact]
    public void AThousandArmsThatAreStoppedAtOnceStillGetAPlanAndABound()
    {
        var model = new Model
        {
            Budget = 10_000,
            Arms = [.. Enumerable.Range(0, 1000).Select(arm => new BernoulliArm($"{arm}", 1 + (arm % 10), 50 + arm))],
        };
        Plan plan = Planner.Plan(model, null, new CancellationToken(canceled: true));
        Assert.Equal(StopReason.Interrupted, plan.StopReason);
        Assert.InRange(plan.Value, 1000, plan.Bound.Value);
        Assert.True(plan.Verify());
    }

    private Plan Saved(Plan plan)
    {
        PlanFile.Save(At("plan.json"), plan);
        return PlanFile.Load(At("plan.json"));
    }
}
