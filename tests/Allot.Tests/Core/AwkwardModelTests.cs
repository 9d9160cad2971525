using Allot.Bounds.Checker;
using Allot.Numerics;
using Allot.Policies.Baselines;
using CsCheck;

namespace Allot.Tests.Core;

[Trait(Instrumentation.Trait, Instrumentation.Off)]
public class AwkwardModelTests
{
    private const double Rounding = 1e-9;
    private static readonly PlanOptions Heuristic = new() { Policy = PolicyKind.Heuristic };

    [Theory]
    [InlineData(1, PolicyKind.Auto, 150)]
    [InlineData(2, PolicyKind.Auto, 150)]
    [InlineData(3, PolicyKind.Auto, 100)]
    [InlineData(1, PolicyKind.Heuristic, 40)]
    [InlineData(3, PolicyKind.Greedy, 40)]
    public void APlanEarnsWhatItClaimsAndItsBoundIsProved(int workers, PolicyKind kind, int models) =>
        AwkwardModels
            .Any(workers)
            .ForAll(models, model =>
            {
                Plan plan = Planner.Plan(model, new() { Policy = kind });
                double optimum = BruteForce.Optimum(model);
                double earned = Referee.Expected(plan);
                Assert.InRange(optimum, earned * (1 - Rounding), plan.Bound.Value * (1 + Rounding));
                Assert.Equal(earned, plan.Value, (5 * plan.StandardError) + (Rounding * optimum));
                Assert.Equal(plan.Runs == 0, plan.StandardError == 0);
                Assert.True(plan.Verify());
            });

    [Fact]
    public void ACountOfABillionIsBoundedAndVerified() =>
        Gen.Select(AwkwardModels.Any(2), Gen.OneOf<double>(1, 3e-7, 7e8))
            .Select((model, unit) => model.Arms.All(arm => arm is MarkovArm) ? model.Scaled(unit) : model)
            .ForAll(150, model =>
            {
                Model many = model with
                {
                    Jobs = [.. model.Jobs.Select((job, i) => i == 0 ? job with { Count = 1_000_000_000 } : job)],
                    Arms = [.. model.Arms.Select((arm, i) => i == 0 ? Many(arm) : arm)],
                };
                Bound bound = Planner.Bound(many);
                Assert.True(bound.Value >= Planner.Bound(model).Lower * (1 - Rounding));
                Assert.True(
                    Planning.Verification.Of(many, bound.Certificate, bound.Value, SolveContext.Default).IsValid
                );
            });

    [Fact]
    public void ALotteryIsWorthItsJackpot()
    {
        var model = new Model
        {
            Budget = 1,
            Workers = 2,
            Jobs = [new("ticket", [new(1, 1, 1 - 1e-5), new(1, 1e6, 1e-5)]) { Count = 2 }],
        };
        Assert.Equal(21.99998, Planner.Plan(model, Heuristic).Value, 0.03);
    }

    [Fact]
    public void AJobThatHangsOnceInAMillionCostsWhatItShould()
    {
        const int Budget = 20_000;
        const double Hangs = 1e-6;
        Plan plan = Planner.Plan(
            new()
            {
                Budget = Budget,
                Interrupt = Interrupt.None,
                Jobs = [new("test", [new(1, 1, 1 - Hangs), new(Outcome.Never, 0, Hangs)]) { Count = Budget }],
            },
            new() { Policy = PolicyKind.Greedy }
        );
        Assert.Equal((1 - Hangs) * (1 - Math.Pow(1 - Hangs, Budget)) / Hangs, plan.Value, 4 * plan.StandardError);
        Assert.InRange(plan.StandardError, double.Epsilon, 1e-3 * Budget);
    }

    [Fact]
    public void APrizeBehindSixUnlikelyStepsIsFound()
    {
        ArmState Step(int i) => new($"{i}") { Next = [new($"{i + 1}", 0.01), new("lost", 0.99)] };
        var arm = new MarkovArm(
            "ladder",
            "0",
            [.. Enumerable.Range(0, 6).Select(Step), new("6") { Reward = 1e12 }, new("lost")]
        );
        Assert.Equal(1, Planner.Plan(new() { Budget = 7, Arms = [arm] }, Heuristic).Value, 0.005);
    }

    [Theory]
    [InlineData(1e12)]
    [InlineData(1e14)]
    public void AHeavyPriorInBatchesLosesNoPrecision(double evidence)
    {
        var model = new Model
        {
            Budget = 6,
            Arms =
            [
                new BernoulliArm("a", 0.05 * evidence, 0.95 * evidence) { Batch = 2 },
                new BernoulliArm("b", 1, 99) { Batch = 2 },
            ],
        };
        Assert.Equal(0.3, Planner.Plan(model).Value, 1e-12);
        Assert.InRange(Planner.Bound(model).Value, 0.3, 0.3003);
    }

    [Fact]
    public void TheCheckerDoesNotTrustCompiledChances()
    {
        var instance = new Instance(new() { Budget = 12, Arms = [new BernoulliArm("a", 2, 5) { Batch = 3 }] });
        DecisionProcess Built() => BetaLattice.Build(instance.BernoulliArms.Single(), depth: 2);
        DecisionProcess wrong = Built();
        wrong.Probability[0] /= 2;
        Assert.True(ChanceAudit.Rederive(wrong, instance.Types[0], revealDepth: 2));
        Assert.Equal(5 * 6 * 7 / (7.0 * 8 * 9), wrong.Probability[0], 1e-15);

        DecisionProcess revealsTooLittle = Built();
        revealsTooLittle.Probability[revealsTooLittle.FirstEdge[5] + 5] /= 2;
        Assert.False(ChanceAudit.Rederive(revealsTooLittle, instance.Types[0], revealDepth: 2));
    }

    [Fact]
    public void AValueIsNeverClampedToItsBound()
    {
        var instance = new Instance(new() { Budget = 1, Jobs = [new("job", [new(1, 1, 1)])] });
        Plan With(long runs) =>
            new(
                instance,
                "greedy",
                new GreedyPolicy(),
                new(1.05, runs > 0 ? 0.06 : 0, runs, default),
                new(1, 1, default, null),
                0
            );
        Assert.Equal(-0.05, With(runs: 16).Audited().Gap, 1e-12);
        Assert.Throws<InvalidOperationException>(() => With(runs: 0).Audited());
    }

    [Fact]
    public void AFailingPropertyShowsASmallerModel()
    {
        Gen<Model> models = Gen.Int[1, 1000]
            .Select(budget => new Model { Budget = budget, Jobs = [new("job", [new(1, 1, 1)])] });
        InvalidOperationException failure = Assert.Throws<InvalidOperationException>(() =>
            models.ForAll(20, model => Assert.True(model.Budget < 10))
        );
        Assert.Contains("\"budget\":10,", failure.Message.Replace(" ", "", StringComparison.Ordinal));
    }

    private static Arm Many(Arm arm) =>
        arm switch
        {
            BernoulliArm prior => new BernoulliArm(arm.Name, prior.Alpha, prior.Beta)
            {
                Batch = prior.Batch,
                Count = 1_000_000_000,
            },
            _ => new MarkovArm(arm.Name, ((MarkovArm)arm).Start, ((MarkovArm)arm).States) { Count = 1_000_000_000 },
        };
}
