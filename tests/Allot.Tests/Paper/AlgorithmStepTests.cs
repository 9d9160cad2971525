using Allot.Episodes;
using Allot.Numerics;
using Allot.Rounding.Bandits;
using Allot.Rounding.Knapsack;
using Allot.Simulation;

namespace Allot.Tests.Paper;

/// <summary>
/// Single steps of the algorithms, against answers that were worked out from the paper's text and share no code with
/// them.
/// </summary>
public class AlgorithmStepTests
{
    /// <summary>
    /// The LP takes the only job whole. Cancelling tosses a coin first, and this job has no late reward.
    /// </summary>
    [Theory]
    [InlineData("stock-no-cancel", Interrupt.None, 1 / 4.0)]
    [InlineData("stock-no-cancel-compact", Interrupt.None, 1 / 4.0)]
    [InlineData("stock-cancel", Interrupt.Cancel, 1 / 2.0 / 4)]
    [InlineData("stock-cancel-compact", Interrupt.Cancel, 1 / 2.0 / 8)]
    [InlineData("mab-tree", Interrupt.Pause, 1 / 24.0)]
    [InlineData("mab-dag", Interrupt.Pause, 1 / 24.0)]
    public void TheLPsChanceIsDividedByThePapersConstant(string name, Interrupt interrupt, double chance)
    {
        const int Runs = 400_000;
        var instance = new Instance(
            new()
            {
                Budget = 4,
                Interrupt = interrupt,
                Jobs = [new("job", [new(1, 1, 1)])],
            }
        );
        int kept = 0;

        // The late half may also take the job, for nothing, but sets it no cutoff.
        var driver = new Driver(instance, new Rounding.Paper(instance).Round(name).Policy)
        {
            Watcher = move => kept += interrupt != Interrupt.Cancel || move.Limit < instance.Budget ? 1 : 0,
        };
        var world = new ModelWorld(instance, null);
        for (int run = 0; run < Runs; run++)
            driver.Run(world, Draws.Mix(1, run));
        Assert.Equal(chance, (double)kept / Runs, 4 * Math.Sqrt(chance / Runs));
    }

    /// <summary>Job 1 has the earliest deadline and takes 2, and job 2 comes last.</summary>
    [Theory]
    [InlineData(1, new[] { 1, 2 })]
    [InlineData(2, new[] { 1, 0, 2 })]
    public void AJobWhoseDeadlineHasPassedIsSkipped(double deadline, int[] order)
    {
        var instance = new Instance(
            new()
            {
                Budget = 20,
                Interrupt = Interrupt.None,
                Jobs = [.. Enumerable.Range(1, 3).Select(size => new Job($"{size}", [new(size, 1, 1)]))],
            }
        );
        Assert.Equal(
            order,
            Units(
                instance,
                new StocKNoCancel(
                    Lotteries.Of([
                        [(deadline, 1)],
                        [(0, 1)],
                        [(9, 1)],
                    ]),
                    damping: 1
                )
            )
        );
    }

    /// <summary>
    /// Arm 2 is earliest and plays its component of three. Its node at time 5 is at depth 3, so ImplicitPlay plays on,
    /// where AlgMAB lets arms 0 and 1, which tie at time 4, go first. Arm 0 then waits for time 9.
    /// </summary>
    [Theory]
    [InlineData(false, new[] { 2, 2, 2, 0, 1, 1, 2, 1, 0 })]
    [InlineData(true, new[] { 2, 2, 2, 2, 0, 1, 1, 1, 0 })]
    public void TheArmWhoseNodeIsEarliestPlaysItsWholeComponent(bool fillsGaps, int[] order)
    {
        int[][] times =
        [
            [4, 9],
            [4, 5, 8],
            [1, 2, 3, 5],
        ];
        MarkovArm Path(int[] own, int arm) =>
            new(
                $"{arm}",
                "0",
                [
                    .. own.Select(
                        (_, i) =>
                            new ArmState($"{i}")
                            {
                                Reward = 1 + arm,
                                Next = i + 1 < own.Length ? [new($"{i + 1}", 1)] : [],
                            }
                    ),
                ]
            );
        List<Strategy> Strategies(int[] own)
        {
            List<StrategyNode> nodes =
            [
                .. own.Select(
                    (time, depth) =>
                        new StrategyNode(depth, new(depth, depth, true, true, 0, 0, []), time, exploits: false)
                        {
                            Prob = 1,
                        }
                ),
            ];
            foreach ((StrategyNode parent, StrategyNode child) in nodes.Zip(nodes.Skip(1)))
                parent.Children.Add(child);
            return [new(nodes)];
        }

        Assert.Equal(
            order,
            Units(
                new(new() { Budget = 20, Arms = [.. times.Select(Path)] }),
                new AlgMab(Array.ConvertAll(times, Strategies), damping: 1, fillsGaps)
            )
        );
    }

    private static List<int> Units(Instance instance, Policy policy)
    {
        List<int> units = [];
        new Driver(instance, policy) { Watcher = move => units.Add(move.Unit) }.Run(new ModelWorld(instance, null), 0);
        return units;
    }
}
