using System.Numerics;
using System.Runtime.CompilerServices;

namespace Allot.Policies.Arms;

/// <summary>
/// Finite-horizon indexes of one process. With a price per unit of time and a fallback α, playing a state is worth
/// Q = reward − price·duration + E max(Q(next), exploit(next) − α, 0). One of the two is swept over a grid, eight
/// values to a pack, and a state's index is the value at which its Q falls to zero.
/// </summary>
internal sealed unsafe class IndexTable
{
    /// <summary>Keeps a positive index positive in single precision.</summary>
    private const double LeastIndex = 1e-30;

    /// <summary>Growth below single precision cannot change a stored index.</summary>
    private const double SettledGrowth = 1e-7;

    private const int Lanes = Pack.Lanes;

    /// <summary>16 MB of indexes for one arm.</summary>
    private const int MostCells = 4_000_000;

    private readonly DecisionProcess process;
    private readonly Horizons horizons;
    private readonly double[] grid;
    private readonly double? fixedPrice;
    private readonly int[] live;

    /// <summary>What cashing in pays instead of each play, whichever of its state's actions that is.</summary>
    private readonly double[] cash;
    private readonly int[] ticks;
    private readonly int levels;
    private readonly int states;
    private readonly float[] index;
    private readonly float[] safeAbove;

    /// <summary>
    /// With a <paramref name="fixedPrice"/> the <paramref name="grid"/> is of α; without, it is of prices.
    /// </summary>
    public IndexTable(
        DecisionProcess process,
        Horizons horizons,
        double[] grid,
        double? fixedPrice,
        double work,
        bool vectors,
        WorkAllowance allowance
    )
    {
        this.process = process;
        this.horizons = horizons;
        this.grid = grid;
        this.fixedPrice = fixedPrice;
        states = process.States;
        cash = [.. process.Exploit];
        for (int state = 0; state < states; state++)
        {
            if (process.Alternative[state] is { } instead)
                cash[instead] = cash[state];
        }

        int ticksInBudget = (int)horizons.Grid.Ticks;
        live =
            states > 1000
                ? ProcessGraph.LiveStates(process, 2.0 * ticksInBudget * horizons.Grid.Tick)
                : [.. Enumerable.Range(0, states)];

        // A state's value takes in that of its alternative, which has a higher number.
        if (process.HasAlternatives)
            live = [.. live.OrderDescending()];
        ticks = horizons.Grid.PlayTicks(process);
        double affordable = Math.Max(8, work / process.Size / (grid.Length / Lanes));
        bool byTick =
            process.HasCycles || (ticksInBudget <= affordable && (long)states * horizons.Ticks.Length <= MostCells);
        levels =
            byTick ? horizons.Level((long)Math.Min(ticksInBudget, affordable)) + 1
            : (long)states * horizons.Ticks.Length <= MostCells / 4 ? horizons.Ticks.Length
            : 1;
        index = new float[levels * states];
        safeAbove = new float[fixedPrice is null ? 0 : levels * states];
        Array.Fill(safeAbove, float.PositiveInfinity);
        IsCutShort = byTick && levels < horizons.Ticks.Length;
        if (vectors)
            Fill<VectorPack>(byTick, allowance);
        else
            Fill<ScalarPack>(byTick, allowance);
        for (int cell = states; cell < index.Length; cell++)
            index[cell] = Math.Max(index[cell], index[cell - states]);
        (index, safeAbove) = (ByState(index), ByState(safeAbove));
    }

    /// <summary>
    /// Whether the sweep stopped before the whole budget, so that an index of 0 may hide a distant reward.
    /// </summary>
    public bool IsCutShort { get; }

    /// <summary>Indexes are stored relative to this, so that single precision serves rewards of any size.</summary>
    private double Scale => grid[^1] > 0 ? grid[^1] : 1;

    public double Index(int state, int level) => index[CellOf(state, level)] * grid[^1];

    /// <summary>The least α at which playing is at least as good as cashing in at once.</summary>
    public double SafeAbove(int state, int level) => safeAbove[CellOf(state, level)] * Scale;

    private int CellOf(int state, int level) => (state * levels) + Math.Min(level, levels - 1);

    /// <summary>A sweep goes level by level. An arm that waits is looked up in one state at level after level, so those go together.</summary>
    private float[] ByState(float[] byLevel)
    {
        float[] byState = new float[byLevel.Length];
        for (int cell = 0; cell < byLevel.Length; cell++)
            byState[CellOf(cell % states, cell / states)] = byLevel[cell];
        return byState;
    }

    private void Fill<T>(bool byTick, WorkAllowance allowance)
        where T : struct, IPack<T>
    {
        int longest = ticks.Where(span => span <= horizons.Ticks[levels - 1]).DefaultIfEmpty(1).Max();
        int rows = byTick ? (int)BitOperations.RoundUpToPowerOf2((uint)longest + 1) : levels;
        var values = new AlignedBuffer((long)rows * states * Lanes);
        var lanes = new AlignedBuffer(4 * Lanes);
        double[] previous = new double[levels * states];
        for (int first = 0; first < grid.Length; first += Lanes)
        {
            for (int lane = 0; lane < Lanes; lane++)
            {
                (lanes.Span[lane], lanes.Span[Lanes + lane]) = fixedPrice is { } price
                    ? (price, grid[first + lane])
                    : (grid[first + lane], double.MaxValue);
            }
            allowance.Spend((double)process.Size * (byTick ? horizons.Ticks[levels - 1] : levels));
            var sweep = new Sweep(values.Start, lanes.Start, previous, first);
            if (byTick)
                SweepTicks<T>(sweep, rows - 1);
            else
                SweepLevels<T>(sweep);
        }

        GC.KeepAlive(values);
        GC.KeepAlive(lanes);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void SweepTicks<T>(Sweep sweep, int mask)
        where T : struct, IPack<T>
    {
        T price = T.Load(sweep.Lanes);
        T fallback = T.Load(sweep.Lanes + Lanes);
        T zero = T.All(0);
        double before = -1;
        bool settled = false;
        for (int level = 0, left = 0; level < levels; left++)
        {
            double* row = sweep.Values + ((left & mask) * states * Lanes);
            bool kept = left == horizons.Ticks[level];
            T total = zero;
            foreach (int state in live)
            {
                T value = T.Max(zero, T.All(process.Exploit[state]) - fallback);
                if (ticks[state] <= left)
                {
                    T play =
                        Net(state, price)
                        + Mean<T>(state, sweep.Values + (((left - ticks[state]) & mask) * states * Lanes));
                    value = T.Max(value, play);
                    for (int target = level; kept && target < (settled ? levels : level + 1); target++)
                        Record(play, sweep, state, target);
                }

                if (process.HasAlternatives && process.Alternative[state] is { } instead)
                    value = T.Max(value, T.Load(row + (instead * Lanes)));
                total += value;
                value.Store(row + (state * Lanes));
            }

            if (!kept)
                continue;
            if (settled)
                return;

            // Values only grow with time left, so a sum that has stood still for longer than any play is final.
            total.Store(sweep.Lanes + (2 * Lanes));
            double sum = sweep.Lanes[2 * Lanes] + sweep.Lanes[(3 * Lanes) - 1];
            settled =
                level > 0
                && left - horizons.Ticks[level - 1] > mask
                && left > 2 * mask
                && sum - before <= SettledGrowth * sum;
            before = sum;
            level = level + 1;
        }
    }

    /// <summary>
    /// For long budgets without cycles: only the kept levels, interpolating between them. A single level ignores the
    /// deadline.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void SweepLevels<T>(Sweep sweep)
        where T : struct, IPack<T>
    {
        T price = T.Load(sweep.Lanes);
        T fallback = T.Load(sweep.Lanes + Lanes);
        T zero = T.All(0);
        int[] order = process.BackwardOrder;
        for (int level = 0; level < levels; level++)
        {
            foreach (int state in order)
            {
                int left =
                    levels > 1
                        ? horizons.Ticks[level]
                        : (int)Math.Max(0, horizons.Grid.Ticks - horizons.Grid.Floor(process.Earliest[state]));
                T value = T.Max(zero, T.All(process.Exploit[state]) - fallback);
                if (left - ticks[state] is >= 0 and var after)
                {
                    int below = levels > 1 ? horizons.Level(after) : 0;
                    double* row = sweep.Values + (below * states * Lanes);
                    T play = process.Absorbs(state)
                        ? value + (T.All(left / ticks[state]) * Net(state, price))
                        : Net(state, price) + Mean<T>(state, row);
                    if (levels > 1 && after > horizons.Ticks[below] && !process.Absorbs(state))
                    {
                        double share =
                            (after - horizons.Ticks[below])
                            / (double)(horizons.Ticks[below + 1] - horizons.Ticks[below]);
                        play += T.All(share) * (Net(state, price) + Mean<T>(state, row + (states * Lanes)) - play);
                    }

                    value = T.Max(value, play);
                    Record(play, sweep, state, level);
                }

                if (process.Alternative[state] is { } instead)
                    value = T.Max(value, T.Load(sweep.Values + (((level * states) + instead) * Lanes)));
                value.Store(sweep.Values + (((level * states) + state) * Lanes));
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private T Net<T>(int state, T price)
        where T : struct, IPack<T> => T.All(process.Reward[state]) - (price * T.All(process.End[state]));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private T Mean<T>(int state, double* row)
        where T : struct, IPack<T>
    {
        T sum = T.All(0);
        for (int edge = process.FirstEdge[state], end = process.FirstEdge[state + 1]; edge < end; edge++)
            sum += T.All(process.Probability[edge]) * T.Load(row + (process.Target[edge] * Lanes));
        return sum;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Record<T>(T play, Sweep sweep, int state, int level)
        where T : struct, IPack<T>
    {
        play.Store(sweep.Lanes + (3 * Lanes));
        FindCrossings(sweep.Lanes + (3 * Lanes), sweep, state, (level * states) + state);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void FindCrossings(double* play, Sweep sweep, int state, int cell)
    {
        double last = sweep.Previous[cell];
        sweep.Previous[cell] = play[Lanes - 1];
        for (int lane = 0; fixedPrice is not null && lane < Lanes && float.IsPositiveInfinity(safeAbove[cell]); lane++)
        {
            if (play[lane] + grid[sweep.First + lane] >= cash[state] * Precision.Below)
            {
                safeAbove[cell] =
                    sweep.First + lane == 0
                        ? float.NegativeInfinity
                        : (float)((grid[sweep.First + lane - 1] + grid[sweep.First + lane]) / 2 / Scale);
            }
        }

        if (play[Lanes - 1] > 0)
        {
            // Still worth playing at the end of the grid: for α that means plays pay for themselves, and the surplus
            // ranks them.
            if (sweep.First + Lanes == grid.Length)
                index[cell] = (float)(1 + (fixedPrice is null ? 0 : play[Lanes - 1] / Scale));
            return;
        }

        for (int lane = 0, at = sweep.First; lane < Lanes && (at == 0 || last > 0); last = play[lane], lane++, at++)
        {
            if (at > 0 && play[lane] <= 0)
            {
                index[cell] = (float)
                    Math.Max(
                        LeastIndex,
                        (grid[at - 1] + ((grid[at] - grid[at - 1]) * last / (last - play[lane]))) / Scale
                    );
            }
        }
    }

    /// <summary><paramref name="lanes"/> holds the prices, the fallbacks and two spare packs.</summary>
    private readonly struct Sweep(double* values, double* lanes, double[] previous, int first)
    {
        public double* Values { get; } = values;

        public double* Lanes { get; } = lanes;

        /// <summary>Each cell's Q at the grid value before this pack.</summary>
        public double[] Previous { get; } = previous;

        public int First { get; } = first;
    }
}
