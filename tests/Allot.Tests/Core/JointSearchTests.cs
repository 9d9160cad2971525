using Allot.Bounds.Prices;
using Allot.Numerics;
using Allot.Policies.Exact;
using Allot.Policies.Search;
using CsCheck;

namespace Allot.Tests.Core;

[Trait(Instrumentation.Trait, Instrumentation.Off)]
public class JointSearchTests : Sandbox
{
    private static readonly PlanOptions Exact = new() { Policy = PolicyKind.Exact };

    [Theory]
    [InlineData(2)]
    [InlineData(3)]
    public void SeveralWorkersAreSolvedAndFollowed(int workers) =>
        Gen.OneOf(TinyModels.Any(workers), TinyModels.Any(workers), TinyModels.Choices(2))
            .ForAll(250, model =>
            {
                Plan plan = Planner.Plan(model, Exact);
                double optimum = BruteForce.Optimum(model);
                Assert.Equal(plan.Value, Referee.Expected(plan), 1e-9);
                Assert.InRange(optimum, plan.Value - 1e-9, plan.Bound.Value + 1e-9);
                if (JointSearch.CanBound(plan.Instance))
                    Assert.Equal(optimum, plan.Bound.Value, 1e-7);
                if ((!model.HasCases && model.Interrupt == Interrupt.Pause) || model.Jobs.IsEmpty)
                    Assert.Equal(optimum, plan.Value, 1e-9);
            });

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    public void ASearchIsABoundAfterEveryTrial(int workers) =>
        Gen.OneOf(AwkwardModels.Any(workers), TinyModels.Choices(workers))
            .Where(model => JointSearch.CanBound(new(model)))
            .ForAll(250, model =>
            {
                var instance = new Instance(model);
                double optimum = BruteForce.Optimum(model);
                var search = new JointSearch(
                    instance,
                    PriceSolver.Solve(instance, SolveContext.Default).Certificate!,
                    forBound: true
                );
                for (long trials = 1; !search.IsSolved; trials++)
                {
                    Assert.True(
                        search.Value >= optimum * (1 - 1e-10),
                        $"{search.Value} after {search.Trials} trials, under {optimum}"
                    );
                    search.Run(double.PositiveInfinity, SolveContext.Default, trials: trials);
                }

                Assert.Equal(optimum, search.Value, 1e-10 * optimum);
            });

    [Fact]
    public void BernoulliLayersAreOptimalWhenWholeAndABoundWhenCut() =>
        Gen.Select(
                Gen.Select(Gen.OneOf<double>(0.5, 1), Gen.OneOf<double>(1, 6), Gen.Int[1, 2]).Array[2],
                Gen.Int[1, 10],
                Gen.Int[0, 1],
                (arms, budget, exploits) =>
                    new Model
                    {
                        Budget = budget,
                        Exploits = exploits,
                        Arms =
                        [
                            .. arms.Select(
                                (arm, i) => new BernoulliArm($"a{i}", arm.Item1, arm.Item2) { Count = arm.Item3 }
                            ),
                        ],
                    }
            )
            .ForAll(40, model =>
            {
                var instance = new Instance(model);
                double optimum = new ExactSearch(instance, null).Solve();
                Plan plan = Planner.Plan(model, Exact);
                Assert.IsType<BetaLayerSolver>(plan.Strategy);
                Assert.Equal(optimum, plan.Value, 1e-11);
                Assert.Equal(optimum, Referee.Expected(plan), 1e-11);
                Assert.All([0, 0.2, 0.5], reach =>
                    Assert.InRange(
                        new BetaLayerSolver(new(instance, reach), SolveContext.Default).Value,
                        optimum - 1e-11,
                        1.3 * optimum
                    )
                );
            });

    /// <summary>The figure is from Pilarski's solver.</summary>
    [Fact]
    public void ThreeUniformArmsMatchAnOutsideSolver() =>
        Assert.Equal(
            72.0097653033471,
            Planner.Plan(new() { Budget = 100, Arms = [new BernoulliArm("arm", 1, 1) { Count = 3 }] }, Exact).Value,
            1e-11
        );

    [Fact]
    public void ATightenedBoundIsVerifiedFromItsFileAndALowerOneIsNot()
    {
        Model[] models =
        [
            new() { Budget = 90, Arms = [new BernoulliArm("variant", 1, 19) { Count = 3 }] },
            Repository.ReadModel(Repository.Example("funnel.json")) with
            {
                Budget = 5,
                Workers = 2,
            },
        ];
        Assert.All(models, model =>
        {
            Output made = Tool("plan", Write("model.json", model), "--gap", "1%", "--out", At("plan.json"), "--json");
            Assert.InRange(made["gap"], -0.005, 0.012);
            Assert.True(made["bound"] < 0.99 * Planner.Bound(model).Value);
            Assert.Equal("joint", (string)Tool("verify", At("plan.json"), "--json").Json["method"]!);

            JsonNode plan = JsonNode.Parse(File.ReadAllText(At("plan.json")))!;
            plan["bound"] = 0.9999 * made["bound"];
            Assert.Equal(1, Tool("verify", Write("lower.json", plan.ToJsonString())).ExitCode);
        });
        Tool("plan", At("model.json"), "--gap", "lots").Refused("--gap", "1%");
    }

    [Fact]
    public void RealRunsThatLeaveTheModelStillGetDecisions()
    {
        Episode episode = Planner
            .Plan(
                new()
                {
                    Budget = 10,
                    Workers = 2,
                    Interrupt = Interrupt.None,
                    Jobs = [new("job", [new(3, 1, 1)]) { Count = 6 }],
                },
                Exact
            )
            .Start();
        Decision slow = episode.Next(0);
        foreach (double duration in (double[])[0.7, 3.4, 1.1])
            episode.Tell(episode.Next(1).Id, new(RunStatus.Ok) { Duration = duration });
        episode.Tell(slow.Id, new(RunStatus.Ok) { Duration = 6 });
        Assert.Equal((4, DecisionKind.Run), (episode.Reward, episode.Next(0).Action));
    }
}
