using Allot.Episodes;
using Allot.Numerics;
using Allot.Rounding.Bandits;
using Allot.Rounding.Knapsack;
using Allot.Rounding.Programs;
using Allot.Simulation;
using CsCheck;

namespace Allot.Tests.Paper;

public class RoundingTests
{
    private static readonly Gen<Model> Jobs = TinyModels.Jobs(1, shortest: 1);

    /// <summary>
    /// Longer budgets and more copies than brute force allows, so that the LP must wait and leave gaps.
    /// </summary>
    private static readonly Gen<Model> Crowded = Gen.OneOf(TinyModels.Trees, TinyModels.Arms(1))
        .Select(model => model with { Budget = model.Budget + 4 });

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void AJobFailsWithProbabilityAtMostAHalf(bool compact) => Jobs.ForAll(30, small =>
        {
            var instance = new Instance(
                small with
                {
                    Interrupt = Interrupt.None,
                    Jobs = [.. small.Jobs.Select(job => job with { Count = 6 })],
                }
            );
            var program = new NoCancelProgram(Item.All(instance), (long)instance.Budget, compact);
            var policy = new StocKNoCancel(
                program.StartTimes(NativeSolver.Solve(program.Program)),
                StocKNoCancel.PaperDamping
            );
            var outcomes = new List<((int Unit, double Deadline) Key, bool Failed)>();
            Simulate(instance, policy, 4000, (observed, seed) =>
                outcomes.AddRange(
                    Enumerable
                        .Range(0, instance.Units.Count)
                        .Where(unit => policy.Deadline(instance, unit, seed) is not null)
                        .Select(unit =>
                            (
                                (unit, policy.Deadline(instance, unit, seed)!.Value),
                                observed[unit].Status == UnitStatus.Fresh
                            )
                        )
                )
            );
            Assert.All(outcomes.GroupBy(outcome => outcome.Key), same =>
                Assert.True(
                    same.Count(outcome => outcome.Failed) <= (same.Count() / 2.0) + (2 * Math.Sqrt(same.Count()))
                )
            );
        });

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void StoppingTimesFollowTheLP(bool compact) => Jobs.ForAll(100, small =>
        {
            var instance = new Instance(
                small with
                {
                    Budget = small.Budget + 6,
                    Jobs = [.. small.Jobs.Select(job => job with { Count = 3 })],
                }
            );
            var program = new EarlyProgram(Item.Early(instance), (long)instance.Budget, compact);
            Solution solution = NativeSolver.Solve(program.Program);
            Lotteries cutoffs = program.Cutoffs(solution);
            for (int type = 0; type < instance.Types.Length; type++)
            {
                var stops = Enumerable
                    .Range(cutoffs.First[type], cutoffs.First[type + 1] - cutoffs.First[type])
                    .SelectMany(entry =>
                        instance
                            .Jobs[type]
                            .Outcomes.Select(outcome =>
                                (
                                    Time: Math.Min(outcome.Duration, cutoffs.Values[entry]),
                                    Chance: outcome.Probability * cutoffs.Probabilities[entry]
                                )
                            )
                    )
                    .ToList();
                foreach ((int t, (long first, long last)) in program.Steps.Index())
                {
                    Assert.Equal(
                        solution[program.S[type][t]],
                        stops.Where(stop => stop.Time >= first && stop.Time <= last).Sum(stop => stop.Chance),
                        1e-7
                    );
                }
            }
        });

    [Fact]
    public void DecompositionsGiveBackTheMarginals() => Crowded.ForAll(120, model =>
        {
            (Instance instance, MabProgram program, Solution solution) = Solve(model);
            for (int arm = 0; arm < program.Arms.Length; arm++)
            {
                AssertMarginals(
                    program.MarginalsOf(arm, solution),
                    DagDecomposition.Of(program.Arms[arm], program.MarginalsOf(arm, solution))
                );
                if (LayeredArm.IsTree(instance.Arms[arm].Aggregated))
                {
                    AssertMarginals(
                        program.MarginalsOf(arm, solution),
                        ForestDecomposition.Of(program.Arms[arm], program.MarginalsOf(arm, solution))
                    );
                }
            }
        });

    [Fact]
    public void AfterGapFillHeadsAreLateAndNoTickCarriesMoreThanThree()
    {
        int advanced = 0;
        Crowded.ForAll(120, model =>
        {
            (_, MabProgram program, Solution solution) = Solve(model);
            double[] load = new double[program.Budget + 2];
            foreach (
                (int arm, Strategy forest) in program.Arms.SelectMany(
                    (layered, arm) =>
                        DagDecomposition
                            .Of(layered, program.MarginalsOf(arm, solution))
                            .Select(dag => (arm, Unfold(dag)))
                )
            )
            {
                int before = forest.Nodes.Sum(node => node.Time);
                GapFill.Apply(forest);
                advanced += before - forest.Nodes.Sum(node => node.Time);
                Assert.All(forest.Nodes, parent =>
                    Assert.All(parent.Children, child =>
                        Assert.True(
                            child.Time == parent.Time + 1
                                || (child.Time > parent.Time && child.Time >= 2 * child.Of.Depth)
                        )
                    )
                );
                forest.Nodes.ForEach(node =>
                    load[node.Time] += node.Exploits ? 0 : program.Arms[arm].Count * node.Prob
                );
            }

            Assert.True(load.Max() <= 3 + 1e-7);
        });
        Assert.True(advanced > 0, "no model had a gap to fill");
    }

    [Fact]
    public void ImplicitPlayMakesThePlaysOfGapFillAndAlgMabOnTheUnfoldedTree() => Crowded.ForAll(120, model =>
        {
            (Instance instance, MabProgram program, Solution solution) = Solve(model);
            List<Strategy>[] dags =
            [
                .. program.Arms.Select((arm, i) => DagDecomposition.Of(arm, program.MarginalsOf(i, solution))),
            ];
            List<Strategy>[] trees = Array.ConvertAll(dags, arm => arm.ConvertAll(Unfold));
            foreach (Strategy tree in trees.SelectMany(arm => arm))
                GapFill.Apply(tree);

            // With no damping every arm is active, so their order matters.
            Assert.Equal(
                Simulate(instance, new AlgMab(trees, 1, fillsGaps: false), 60),
                Simulate(instance, new AlgMab(dags, 1, fillsGaps: true), 60)
            );
        });

    [Fact]
    public void EveryGuaranteeHoldsAndEveryPolicyKeepsTheRules() =>
        Gen.OneOf(Jobs, Jobs, TinyModels.Trees, TinyModels.Arms(1))
            .ForAll(60, model =>
            {
                var instance = new Instance(model);
                double optimum = BruteForce.Optimum(model);
                var paper = new Rounding.Paper(instance);
                foreach (string name in Rounding.Paper.Policies.Where(name => paper.Objection(name) is null))
                {
                    Rounding.RoundedPolicy rounded = paper.Round(name);
                    var rewards = new List<double>();
                    Simulate(instance, rounded.Policy, 20_000, (observed, _) => rewards.Add(observed.Reward));
                    double mean = rewards.Average();
                    double margin = (4 * Math.Sqrt(rewards.Average(reward => reward * reward) / rewards.Count)) + 1e-9;
                    Assert.InRange(mean, rounded.Guarantee!.Value - margin, optimum + margin);
                    if (name == "stock-cancel-compact" && model.Interrupt == Interrupt.Cancel)
                        Assert.True(rounded.Guarantee >= (optimum / 32) - 1e-9);

                    var undamped = new Plan(
                        instance,
                        name,
                        paper.Round(name, damping: 1).Policy,
                        default,
                        new(0, 0, default, null),
                        0
                    );
                    for (int seed = 0; seed < 30; seed++)
                        new Referee(undamped, Referee.Seeded(seed)).Play(seed);
                }
            });

    /// <summary>The blown-up tree DT(i,j): a copy of each node for every path to it.</summary>
    private static Strategy Unfold(Strategy dag)
    {
        var nodes = new List<StrategyNode>();
        StrategyNode Copy(StrategyNode node, double prob)
        {
            var copy = new StrategyNode(node.ArmNode, node.Of, node.Time, node.Exploits) { Prob = prob };
            nodes.Add(copy);
            copy.Children.AddRange(
                node.Children.Select(child =>
                    Copy(child, prob * node.Of.Next.Single(move => move.Node == child.ArmNode).Probability)
                )
            );
            return copy;
        }

        Copy(dag.Root, dag.Root.Prob);
        return new(nodes);
    }

    private static void AssertMarginals(Marginals marginals, List<Strategy> strategies)
    {
        foreach (StrategyNode node in strategies.SelectMany(strategy => strategy.Nodes))
        {
            marginals[node.ArmNode, node.Time, node.Exploits] -= node.Prob;
            Assert.All(node.Children, child => Assert.True(child.Time > node.Time));
        }

        Assert.All(marginals.Pull.Concat(marginals.Exploit).SelectMany(row => row), rest =>
            Assert.Equal(0, rest, 1e-7)
        );
    }

    private static (Instance, MabProgram, Solution) Solve(Model model)
    {
        var instance = new Instance(model);
        var program = new MabProgram(instance);
        return (instance, program, NativeSolver.Solve(program.Program));
    }

    private static List<(int, bool)> Simulate(
        Instance instance,
        Policy policy,
        int runs,
        Action<ObservedState, ulong>? after = null
    )
    {
        var moves = new List<(int, bool)>();
        var driver = new Driver(instance, policy) { Watcher = move => moves.Add((move.Unit, move.Exploits)) };
        var world = new ModelWorld(instance, null);
        for (int run = 0; run < runs; run++)
        {
            driver.Run(world.At(Draws.Mix(1, run)), Draws.Mix(2, run));
            after?.Invoke(driver.Observed, Draws.Mix(2, run));
        }

        return moves;
    }
}
