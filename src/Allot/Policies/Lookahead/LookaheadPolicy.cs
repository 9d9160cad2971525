using System.Runtime.CompilerServices;
using Allot.Policies.Exact;

namespace Allot.Policies.Lookahead;

/// <summary>
/// One step of look-ahead. Each possible move is judged by the value of then taking everything in a fixed order and
/// never returning, which dynamic programming gives exactly. Deciding afresh at every step recovers most of what
/// adapting is worth. This is a rollout, as in Bertsekas and Castañon's "Rollout algorithms for stochastic scheduling
/// problems" (1999).
/// </summary>
internal sealed class LookaheadPolicy(Instance instance, int[] order) : Policy
{
    /// <summary>Edges times ticks times positions: a few seconds.</summary>
    private const double MostWork = 2e9;

    /// <summary>About the most positions that a simulation meets.</summary>
    private const double MostVisited = 1e5;

    /// <summary>With more, an index is already near the best.</summary>
    private const int MostUnits = 16;

    /// <summary>Each position keeps a value for every tick.</summary>
    private const int MostTicks = 2000;

    public override PolicySettings Settings => new LookaheadSettings(order);

    public override double StepCost => 6;

    public static bool IsAffordable(Instance instance)
    {
        if (
            instance.Workers > 1
            || !instance.HasFewStates
            || instance.Exploits > 0
            || instance.Units.Count > MostUnits
            || instance.Lattice is not { Ticks: <= MostTicks } grid
            || instance.Types.Any(type => type is BernoulliArmType)
        )
        {
            return false;
        }

        DecisionProcess[] processes = [.. instance.Units.Type.Select(instance.WholeProcess)];
        double positions = processes.Aggregate(1.0, (product, process) =>
            product * (1 + Enumerable.Range(0, process.States).Count(state => process.Idle[state] == state))
        );
        return Math.Min(positions, MostVisited) * processes.Sum(process => process.Size) * (grid.Ticks + 1) <= MostWork;
    }

    public override Controller NewController(ObservedState observed) =>
        new JointController(observed, new NeverReturning(instance, order), remembers: true);

    private sealed class NeverReturning : JointSolver
    {
        private readonly Dictionary<UInt128, double[]> known = [];
        private readonly double[] plannedRank;
        private readonly double[] rateRank;
        private readonly double[] rows;
        private readonly int length;

        public NeverReturning(Instance instance, int[] order)
            : base(instance)
        {
            length = (int)Grid.Ticks + 1;
            plannedRank = new double[Joint.Positions];
            rateRank = new double[Joint.Positions];
            rows = new double[Joint.Processes.Max(process => process.States) * length];
            for (int position = 0; position < Joint.Positions; position++)
            {
                if (At(position) is var (process, state) && instance.HasPortfolios && process.Idle[state] != state)
                    continue;
                plannedRank[position] = Array.FindIndex(order, unit =>
                    instance.Units.Type[unit] == Joint.TypeOf[position]
                );
                double[] alone = Prepend(position, new double[length]);
                rateRank[position] = -Enumerable.Range(0, length).Max(left => alone[left] / (left + 0.5));
            }
        }

        public override string Reason => "the best move when looking one step ahead";

        protected override double Value(long left)
        {
            if (!known.TryGetValue(Joint.Hash, out double[]? values))
            {
                double[] planned = InOrder(plannedRank);
                double[] byRate = InOrder(rateRank);
                known[Joint.Hash] = values = [.. planned.Zip(byRate, Math.Max)];
            }

            return values[left];
        }

        private double[] InOrder(double[] rank)
        {
            double[] later = new double[length];
            foreach (int position in Joint.Occupied.OrderByDescending(position => rank[position]))
            {
                for (int copy = 0; copy < Joint.Count[position]; copy++)
                    later = Prepend(position, later);
            }

            return later;
        }

        /// <summary>
        /// The value of playing one unit for as long as it pays, and then going on to <paramref name="later"/>.
        /// </summary>
        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        private double[] Prepend(int position, double[] later)
        {
            int type = Joint.TypeOf[position];
            int first = Joint.FirstOfType[type];
            DecisionProcess process = Joint.Processes[type];
            int states = process.States;
            double[] values = new double[length];
            for (int left = 0; left < length; left++)
            {
                for (int state = states - 1; state >= 0; state--)
                {
                    long rest = left - Ticks[first + state];
                    double play =
                        rest < 0
                            ? 0
                            : process.Reward[state]
                                + (Leaves[first + state] * later[rest])
                                + process.Mean(state, rows.AsSpan((int)rest * states, states));
                    double best = process.IsForced[state] || play > later[left] ? play : later[left];

                    rows[(left * states) + state] = process.Alternative[state] is { } instead
                        ? Math.Max(best, rows[(left * states) + instead])
                        : best;
                }

                values[left] = rows[(left * states) + position - first];
            }

            return values;
        }
    }
}

internal sealed record LookaheadSettings(int[] Order) : PolicySettings
{
    public const string Kind = "lookahead";

    public static LookaheadSettings Read(StoredPolicy stored) => new(stored.Whole("order"));

    public override Policy Build(Instance instance) => new LookaheadPolicy(instance, Order);

    public override StoredPolicy Store() => new(Kind, ("order", StoredPolicy.Numbers(Order)));
}
