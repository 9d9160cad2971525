using Allot.Bounds;
using Allot.Bounds.Checker;
using Allot.Bounds.Prices;
using Allot.Bounds.Relaxations;
using Allot.Numerics;
using Allot.Planning;
using Allot.Rounding;
using Allot.Rounding.Programs;

namespace Allot.Tests.Core;

[Trait(Instrumentation.Trait, Instrumentation.Off)]
public class BoundTests
{
    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    public void TheBoundIsNeverBelowTheOptimumAndItsPricesProveIt(int workers) =>
        TinyModels
            .Any(workers)
            .ForAll(250, model => AssertSound(model, Planner.Bound(model), BruteForce.Optimum(model)));

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    public void RoundingToACoarseGridOrAFlatPriceStaysAboveTheOptimum(int workers) =>
        TinyModels
            .Any(workers)
            .ForAll(150, model =>
            {
                var instance = new Instance(model);
                double optimum = BruteForce.Optimum(model);
                AssertSound(model, PriceSolver.Solve(instance, null, SolveContext.Default), optimum);
                foreach (
                    double tick in instance.HasJobs
                        ? [0.37, 1.3, 2, model.Budget / 2, model.Budget]
                        : (double[])[0.37, 0.8]
                )
                {
                    var relaxation = new Relaxation(
                        instance,
                        instance.GridOf(tick),
                        Relaxation.DepthsFor(instance, tick < 0.5 ? 0 : 8)
                    );
                    AssertSound(model, PriceSolver.Solve(instance, relaxation, SolveContext.Default), optimum);
                }
            });

    [Fact]
    public void AnyPricesAtAllGiveABound() =>
        TinyModels
            .Any(2)
            .ForAll(120, model =>
            {
                var instance = new Instance(model);
                double optimum = BruteForce.Optimum(model);
                var random = new Random(1);
                var relaxation = new Relaxation(
                    instance,
                    instance.GridOf(instance.HasJobs ? 1.4 : 0.7),
                    Relaxation.DepthsFor(instance, 0)
                );
                for (int trial = 0; trial < 20; trial++)
                {
                    double Price() => random.Next(3) == 0 ? 0 : 2 * random.NextDouble();
                    var prices = new Certificate(
                        relaxation.Grid,
                        [.. Enumerable.Range(0, relaxation.PricedTicks).Select(_ => Price())],
                        Price() / 2,
                        Price(),
                        relaxation.RevealDepths
                    );
                    Assert.True(CertificateChecker.Recompute(instance, prices) >= optimum - 1e-9);
                }
            });

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    public void TheBracketHoldsTheExplicitLP(int workers) =>
        TinyModels
            .Any(workers)
            .ForAll(120, model =>
            {
                Bound bound = Planner.Bound(model).Priced;
                double value = NativeSolver.Solve(TimeIndexedProgram.For(new Instance(model))).Objective;
                Assert.InRange(value, bound.Lower - 1e-7, bound.Value + 1e-7);
                Assert.True(bound.Value <= (1.001 * value) + 1e-9, $"{bound.Value} against {value}");
            });

    [Fact]
    public void TheCatalogueIsBoundedWithinATenthOfAPercentOfItsLP() => Assert.All(Repository.SmallCases(), small =>
        {
            Bound bound = Planner.Bound(small.Model);
            Assert.InRange(bound.Value, (double)small.Expected["optimum"]!, 1.001 * (double)small.Expected["lp"]!);
            Assert.Equal(StopReason.Converged, bound.StopReason);
        });

    [Fact]
    public void ThreeJobsOnTwoWorkersMayPauseBetweenTheirEnds()
    {
        var model = new Model
        {
            Budget = 3,
            Workers = 2,
            Interrupt = Interrupt.Pause,
            Jobs = [new("job", [new(2, 1, 1)]) { Count = 3 }],
        };
        Assert.Equal(3, Planner.Bound(model).Value, 6);
        Assert.Equal(2, Planner.Bound(model with { Interrupt = Interrupt.Cancel }).Value, 0.002);
    }

    /// <summary>
    /// The common unit of the durations need not divide the budget, or a duration that is too long for it.
    /// </summary>
    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    public void ABudgetBetweenTwoMultiplesOfTheUnitIsBounded(int workers) =>
        TinyModels
            .Even(workers)
            .ForAll(200, model =>
            {
                double optimum = BruteForce.Optimum(model);
                AssertSound(model, Planner.Bound(model), optimum);
                if (workers == 1)
                    Assert.Equal(optimum, Planner.Plan(model, new() { Policy = PolicyKind.Exact }).Value, 1e-9);
            });

    [Fact]
    public void ACountOfTwoBillionIsBoundedLikeAnyOther()
    {
        var model = new Model
        {
            Budget = 1e6,
            Jobs = [new("job", [new(1, 1, 0.5), new(Outcome.Never, 0, 0.5)]) { Count = 2_000_000_000 }],
        };
        Assert.InRange(Planner.Bound(model).Value, 5e5, 5.005e5);
    }

    [Theory]
    [InlineData("arms-funnel-1", 60)]
    [InlineData("arms-slow-1", 80)]
    [InlineData("arms-bernoulli-0", 90)]
    [InlineData("jobs-restart-2", 500)]
    [InlineData("jobs-none-2", 900)]
    public void NeitherThreadsNorVectorsChangeABit(string name, double budget)
    {
        Model small = Repository.ReadModel(Repository.Fixture($"small/{name}.json"));
        var instance = new Instance(
            small with
            {
                Budget = budget,
                Jobs = [.. small.Jobs.Select(job => job with { Count = 40 })],
            }
        );
        double[] bounds =
        [
            .. new Hardware[] { new(1, true), new(3, true), new(2, false) }.Select(hardware =>
                PriceSolver.Solve(instance, new(0, hardware)).Value
            ),
        ];
        Assert.Single(bounds.Distinct());
    }

    [Fact]
    public void RevealingADeepArmsRateOnlyRaisesTheBound()
    {
        var instance = new Instance(
            new() { Budget = 40, Arms = [new BernoulliArm("a", 1, 1) { Count = 3 }, new BernoulliArm("b", 0.5, 2)] }
        );
        double AtDepth(int depth) =>
            PriceSolver.Solve(instance, new(instance, instance.Lattice, [depth, depth]), SolveContext.Default).Value;
        double whole = Planner.Bound(instance.Model).Priced.Lower;
        Assert.All([0, 3, 15], depth => Assert.True(AtDepth(depth) >= whole));
        Assert.True(AtDepth(15) < 1.01 * whole);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    public void KnowingEveryRateIsNeverWorseThanTheOptimum(int workers) =>
        TinyModels
            .BernoulliArms(workers)
            .ForAll(200, model =>
                Assert.InRange(
                    Clairvoyance.Bound(new Instance(model), double.PositiveInfinity),
                    BruteForce.Optimum(model),
                    model.Budget < 2 ? double.PositiveInfinity : 100
                )
            );

    [SlowTheory]
    [InlineData(1, 0, 400 * 3 / 4.0)]
    [InlineData(2, 0, 400 * 5 / 4.0)]
    [InlineData(1, 2, 5 / 4.0)]
    public void ALongBudgetIsBoundedByTheBestOfThreeUniformRates(int workers, int exploits, double expected)
    {
        var model = new Model
        {
            Budget = 400,
            Workers = workers,
            Exploits = exploits,
            Arms = [new BernoulliArm("arm", 1, 1) { Count = 3 }],
        };
        Bound bound = Planner.Bound(model);
        Assert.InRange(bound.Value, expected, 1.0003 * expected);
        Assert.Equal((true, false), (Supports(bound.Value), Supports(0.999 * bound.Value)));
        bool Supports(double claim) => Verification.Of(model, bound.Certificate, claim, SolveContext.Default).IsValid;
    }

    internal static void AssertSound(Model model, Bound bound, double optimum)
    {
        Assert.True(bound.Value >= optimum - 1e-12, $"the bound {bound.Value} is below the optimum {optimum}");
        var check = Verification.Of(model, bound.Certificate, bound.Value, SolveContext.Default);
        Assert.True(
            check.IsValid && check.Bound >= bound.Value * (1 - 1e-7),
            $"claimed {bound.Value}, checked {check}"
        );
    }
}
