using Allot.Numerics;
using Allot.Planning;
using Allot.Simulation;
using CsCheck;
using MathNet.Numerics.Statistics;

namespace Allot.Tests.Core;

/// <summary>A control variate is subtracted from every value, so one whose mean is not zero makes that value wrong.</summary>
[Trait(Instrumentation.Trait, Instrumentation.Off)]
public class ControlVariateTests
{
    private static readonly Dictionary<string, Gen<Model>> Kinds = new()
    {
        ["jobs"] = TinyModels.Jobs(1, shortest: 1),
        ["jobs on two workers"] = TinyModels.Jobs(2, shortest: 1),
        ["methods and tries"] = TinyModels.Methods(1),
        ["resumed methods"] = TinyModels.Resumed(2),
        ["scores"] = ScoreBruteForce.Models(2),
        ["chains and exploits"] = TinyModels.Arms(1),
        ["actions"] = TinyModels.Actions(1),
        ["Bernoulli arms"] = TinyModels.BernoulliArms(2),
    };

    public static TheoryData<string> KindNames => [.. Kinds.Keys];

    [Theory]
    [MemberData(nameof(KindNames))]
    public void ItsMeanIsZeroForWrittenWork(string kind) =>
        Kinds[kind]
            .ForAll(15, model =>
            {
                using var planning = new PlanningRun(new(model), new() { Threads = 1 }, default);
                var world = new ModelWorld(planning.Instance, new(planning.Instance, planning.Bound, planning.Context));
                var driver = new Driver(planning.Instance, planning.PolicyOnly(PolicyKind.Heuristic));
                AssertMeanZero(3000, run =>
                {
                    driver.Run(world.At(run), run);
                    return world.Outcomes.Control;
                });
            });

    [Theory]
    [InlineData(0)]
    [InlineData(1)]
    public void ItsMeanIsZeroInEachScenarioOfAForecast(int number)
    {
        List<PastRun> history = AgentWorld.Of(1).Runs("past", tasks: 20, tries: 1);
        Model model = Fitter.FitMethods(history, 1, Enumerable.Range(0, 40).Select(job => new WorkItem($"new {job}")));
        using var planning = new PlanningRun(new(model), new(), default);
        Scenario scenario = CrossFit.Scenarios(
            planning.Instance,
            planning.PolicyOnly(PolicyKind.Auto),
            planning.Context
        )[number];
        AssertMeanZero(300, run => new Trajectory(scenario, run, run).Attempts.Sum(step => step.Surprise.Reward));
    }

    private static void AssertMeanZero(int runs, Func<ulong, double> control)
    {
        double[] values = [.. Enumerable.Range(0, runs).Select(run => control(Draws.Mix(7, run)))];
        Assert.Equal(0, values.Mean(), (4.5 * values.StandardDeviation() / Math.Sqrt(runs)) + 1e-6);
    }
}
