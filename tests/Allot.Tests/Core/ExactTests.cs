using Allot.Bounds.Prices;
using Allot.Numerics;
using Allot.Policies.Exact;

namespace Allot.Tests.Core;

public class ExactTests
{
    private static readonly PlanOptions Exact = new() { Policy = PolicyKind.Exact };

    [Fact]
    public void TheCatalogueIsSolved() =>
        Assert.All(Repository.SmallCases(), small =>
            Assert.Equal(1, Planner.Plan(small.Model, Exact).Value / (double)small.Expected["optimum"]!, 1e-9)
        );

    /// <summary>The figure is from Jacko's BinaryBandit solver.</summary>
    [Fact]
    public void TwoUniformArmsMatchAnOutsideSolver() =>
        Assert.Equal(
            38.562343246635564,
            Planner.Plan(new() { Budget = 60, Arms = [new BernoulliArm("arm", 1, 1) { Count = 2 }] }).Value,
            1e-10
        );

    [Fact]
    public void PruningByPricesChangesNoValue() =>
        TinyModels
            .Any(1)
            .ForAll(200, model =>
            {
                var instance = new Instance(model);
                Assert.Equal(
                    new ExactSearch(instance, null).Solve(),
                    new ExactSearch(instance, PriceSolver.Solve(instance, SolveContext.Default).Certificate).Solve(),
                    1e-10
                );
            });

    [Fact]
    public void PruningVisitsFewerStates()
    {
        var instance = new Instance(Repository.ReadModel(Repository.Fixture("small/arms-cyclic-1.json")));
        ExactSearch plain = new(instance, null);
        ExactSearch pruned = new(instance, PriceSolver.Solve(instance, SolveContext.Default).Certificate);
        Assert.Equal(plain.Solve(), pruned.Solve(), 1e-10);
        Assert.True(pruned.States < plain.States / 2, $"{pruned.States} of {plain.States}");
    }

    [Fact]
    public void TheDenseTableAgreesWithTheSearch() =>
        Assert.All(
            Repository
                .SmallCases()
                .Where(small =>
                    small.Name.StartsWith("jobs-none", StringComparison.Ordinal)
                    || small.Name.StartsWith("jobs-cancel", StringComparison.Ordinal)
                ),
            small =>
            {
                var instance = new Instance(small.Model);
                var table = new SubsetSolver(instance, SolveContext.Default);
                Assert.Equal((double)small.Expected["optimum"]!, table.Solve(), 1e-9);
                Assert.Equal(table.Solve(), new SubsetSolver(instance, new(0, new(1, Vectors: false))).Solve());
            }
        );

    [Fact]
    public void TheEstimateIsNotBelowTheStatesThatAreMet() =>
        TinyModels
            .Any(1)
            .ForAll(200, model =>
            {
                var instance = new Instance(model);
                var search = new ExactSearch(instance, null);
                search.Solve();
                Assert.True(
                    search.States <= StateEstimate.Of(instance) + 1e-6,
                    $"{search.States} against {StateEstimate.Of(instance)}"
                );
            });

    [Fact]
    public void DurationsWithNoCommonUnitAreSolvedAndFollowed()
    {
        var model = new Model
        {
            Budget = 5,
            Jobs =
            [
                new("a", [new(Math.Sqrt(2), 1, 0.5), new(Math.PI, 2, 0.5)]) { Count = 2 },
                new("b", [new(Math.E, 3, 0.7), new(Outcome.Never, 0, 0.3)]),
            ],
        };
        Assert.All(
            Enum.GetValues<Interrupt>().Select(interrupt => Planner.Plan(model with { Interrupt = interrupt })),
            plan =>
            {
                Assert.Equal("exact", plan.Policy);
                Assert.Equal(plan.Value, Referee.Expected(plan), 1e-9);
                Assert.True(plan.Value <= Planner.Bound(plan.Model).Value);
            }
        );
    }

    [Fact]
    public void TenthsAddUpToTheBudget() =>
        Assert.Equal(
            2,
            Planner.Plan(new() { Budget = 0.3, Jobs = [new("a", [new(0.1, 1, 1)]), new("b", [new(0.2, 1, 1)])] }).Value
        );

    [Fact]
    public void AKnapsackWithHugeWeightsMatchesEverySubset()
    {
        var random = new Random(5);
        (double Weight, double Reward)[] items =
        [
            .. Enumerable.Range(0, 16).Select(_ => ((double)random.Next(1, 1 << 28), (double)random.Next(1, 1000))),
        ];
        double budget = Math.Floor(items.Sum(item => item.Weight) / 3);
        double best = Enumerable
            .Range(0, 1 << 16)
            .Select(set => items.Where((_, i) => ((set >> i) & 1) == 1).ToArray())
            .Where(set => set.Sum(item => item.Weight) <= budget)
            .Max(set => set.Sum(item => item.Reward));
        Assert.Equal(
            best,
            Planner
                .Plan(
                    new()
                    {
                        Budget = budget,
                        Interrupt = Interrupt.None,
                        Jobs = [.. items.Select((item, i) => new Job($"{i}", [new(item.Weight, item.Reward, 1)]))],
                    },
                    Exact
                )
                .Value
        );
    }

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    public void WhatIsTooLargeIsRefusedAndAutoFallsBack(int workers)
    {
        Model model = Repository.ReadModel(Repository.Example("funnel.json")) with { Workers = workers };
        Assert.Contains("heuristic", Assert.Throws<AllotException>(() => Planner.Plan(model, Exact)).Message);
        Assert.Equal("heuristic", Planner.Plan(model).Policy);
    }
}
