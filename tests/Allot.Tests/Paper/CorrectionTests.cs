using Allot.Rounding.Bandits;
using Allot.Rounding.Knapsack;
using Allot.Rounding.Programs;

namespace Allot.Tests.Paper;

/// <summary>One test for each correction in docs/paper.md. Each fails under the printed reading.</summary>
public class CorrectionTests
{
    private static readonly MarkovArm TwoSteps = new(
        "arm",
        "a",
        [new("a") { Next = [new("b", 1)] }, new("b") { Reward = 1, ExploitReward = 1 }]
    );

    [Fact]
    public void JobsMayStartAtTimeZero() => Assert.Equal(1, Value(OneJob(8, new Outcome(8, 1, 1)), "no-cancel"), 1e-9);

    [Fact]
    public void TheCompactLPKeepsJobsThatNeedTheWholeBudget() =>
        Assert.Equal(1, Value(OneJob(8, new Outcome(7, 1, 1)), "no-cancel-compact"), 1e-9);

    [Fact]
    public void TheChanceOfCancellingIsConditionedOnStillRunning()
    {
        // After one step half have finished and the LP stops all. The printed s/v − h would cancel only half of the
        // rest.
        var instance = new Instance(
            new() { Budget = 20, Jobs = [new("job", [new(1, 1, 0.5), new(10, 1, 0.5)]) { Count = 20 }] }
        );
        var program = new EarlyProgram(Item.Early(instance), 20, compact: false);
        Lotteries cutoffs = program.Cutoffs(NativeSolver.Solve(program.Program));
        Assert.Equal([1], cutoffs.Values);
        Assert.Equal(1, cutoffs.Probabilities[0], 1e-9);
    }

    [Fact]
    public void TheCompactEarlyLPPaysForSizeOneChainsItsBucketsAndEndsAtHalfTheBudget()
    {
        Assert.Equal(1, Value(OneJob(10, new Outcome(1, 1, 1)), "early-compact"), 1e-9);
        Assert.Equal(1, Value(OneJob(10, new Outcome(5, 1, 1)), "early-compact"), 1e-9);
        Assert.Equal(
            (4, 5),
            new EarlyProgram(Item.Early(new Instance(OneJob(10, new Outcome(5, 1, 1)))), 10, compact: true).Steps[^1]
        );
    }

    [Fact]
    public void OnlyRootsAreEnteredAndOnlyAtTimeOne()
    {
        Assert.Equal(0, Value(new() { Budget = 1, Arms = [TwoSteps] }, "mab"), 1e-9);
        Assert.Equal(1, Value(new() { Budget = 6, Arms = [TwoSteps] }, "mab"), 1e-9);
    }

    [Fact]
    public void PeelStratTakesTheEarliestTimeAfterTheParents()
    {
        // Two ways lead to d, one ending at time 2 and one at 4. The late one must not be joined to d's play at time 3.
        var arm = new MarkovArm(
            "arm",
            "a",
            [
                new("a") { Next = [new("b", 0.5), new("c", 0.5)] },
                new("b") { Next = [new("d", 1)] },
                new("c") { Next = [new("d", 1)] },
                new("d"),
            ]
        );
        var marginals = new Marginals(
            [
                [0, 1, 0, 0, 0, 0],
                [0, 0, 0.5, 0, 0, 0],
                [0, 0, 0, 0, 0.5, 0],
                [0, 0, 0, 0.5, 0, 0.5],
            ],
            [new double[6], new double[6], new double[6], new double[6]]
        );
        Strategy dag = Assert.Single(
            DagDecomposition.Of(
                LayeredArm.Of(new Instance(new() { Budget = 5, Arms = [arm] }), new("test"))[0],
                marginals
            )
        );
        Assert.Equal([(2, 3), (4, 5)], dag.Root.Children.Select(child => (child.Time, child.Children.Single().Time)));
    }

    [Fact]
    public void AnArmMayBeExploitedAfterTheLastPull()
    {
        var model = new Model
        {
            Budget = 1,
            Exploits = 1,
            Arms = [TwoSteps],
        };
        Assert.Equal(1, Value(model, "mab"), 1e-9);
        Assert.Equal(1, Referee.Expected(Undamped(model, "mab-tree")));
    }

    [Fact]
    public void SizesBeyondTheBudgetCountInHazardsAndMeans()
    {
        Item item = Item.All(new Instance(OneJob(4, new(1, 1, 0.25), new(9, 1, 0.25), new(Outcome.Never, 0, 0.5))))[0];
        Assert.Equal((0.75, 3.25), (item.AtLeast(2), item.TruncatedMean(4)));
        Assert.Equal(0.25, Value(OneJob(4, new(1, 1, 0.25), new(Outcome.Never, 0, 0.75)), "early"), 1e-9);
    }

    [Fact]
    public void PeelingEndsInSpiteOfDust()
    {
        // The child has a hair more than its parent allows, and a speck before it.
        var marginals = new Marginals(
            [
                [0, 0.3, 0.1 + 0.2, 0],
                [0, 1e-10, 0.3 + 1e-10, 0.3],
            ],
            [new double[4], new double[4]]
        );
        List<Strategy> forests = ForestDecomposition.Of(
            LayeredArm.Of(new Instance(new() { Budget = 3, Arms = [TwoSteps] }), new("test"))[0],
            marginals
        );
        Assert.InRange(forests.Count, 2, 4);
        Assert.All(marginals.Pull.SelectMany(row => row), rest => Assert.InRange(rest, 0, 1e-7));
    }

    [Fact]
    public void NoPolicyPlaysOnPastTheBudget()
    {
        // Undamped, both arms are often active although only one fits; the referee fails any decision that overruns.
        Plan plan = Undamped(
            new() { Budget = 2, Arms = [new MarkovArm("arm", "a", TwoSteps.States) { Count = 2 }] },
            "mab-dag"
        );
        Assert.Equal(
            [0, 1],
            Enumerable
                .Range(0, 50)
                .Select(seed => new Referee(plan, Referee.Seeded(seed)).Play(seed))
                .Distinct()
                .Order()
        );
    }

    private static Model OneJob(double budget, params Outcome[] outcomes) =>
        new() { Budget = budget, Jobs = [new("job", [.. outcomes])] };

    private static double Value(Model model, string relaxation) =>
        new Rounding.Paper(new Instance(model)).Relax(relaxation).Objective;

    private static Plan Undamped(Model model, string policy)
    {
        var instance = new Instance(model);
        return new(
            instance,
            policy,
            new Rounding.Paper(instance).Round(policy, damping: 1).Policy,
            default,
            new(0, 0, default, null),
            0
        );
    }
}
