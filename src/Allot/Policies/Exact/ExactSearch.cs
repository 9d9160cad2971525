using System.Runtime.CompilerServices;
using Allot.Bounds;

namespace Allot.Policies.Exact;

/// <summary>
/// The optimum of any model on one worker, by memoised search. With prices, it skips moves whose bound is below a move
/// already tried.
/// </summary>
internal sealed class ExactSearch : JointSolver
{
    /// <summary>About 1.5 GB of memo.</summary>
    public const int MostStates = 25_000_000;

    /// <summary>240 MB of dual values; with more, the search goes without pruning.</summary>
    private const double MostTableCells = 3e7;

    private readonly ValueMemo memo = new();
    private readonly List<(double Bound, int Position, int Play)> moves = [];
    private readonly ValueTable[]? tables;
    private readonly double[] paidBefore = [];
    private readonly double exploitWorth;
    private readonly long shortest;

    public ExactSearch(Instance instance, Certificate? prices, DecisionProcess[]? processes = null)
        : base(instance, processes)
    {
        shortest = Ticks.Min();
        if (prices is null || !Grid.IsExact || (Grid.Ticks + 1.0) * Joint.Positions > MostTableCells)
            return;
        paidBefore = ValueTable.PaidBefore(prices, Grid);
        exploitWorth = prices.ExploitPrice * instance.Exploits;
        tables = Array.ConvertAll(Joint.Processes, process => new ValueTable(
            process,
            Grid,
            paidBefore,
            prices.ExploitPrice,
            1
        ));
    }

    public CancellationToken Stop { get; set; }

    public int States => memo.Count;

    public override string Reason => "the optimal move";

    public void Forget() => memo.Clear();

    protected override double ValueWith(int position, long left) =>
        memo.TryGet(Joint.HashWith(position) + JointState.Code(~left), out double value)
            ? value
            : base.ValueWith(position, left);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    protected override double Value(long left)
    {
        if (left < shortest)
            return CashIn();
        UInt128 key = Joint.Hash + JointState.Code(~left);
        if (memo.TryGet(key, out double best))
            return best;

        int first = moves.Count;
        foreach (int position in Joint.Occupied)
        {
            for (int play = position; play >= 0; play = Instead(play))
            {
                if (Ticks[play] > left)
                    continue;
                int at = moves.Count;
                moves.Add((tables is null ? double.MaxValue : BoundOfMove(position, play, left), position, play));
                for (; at > first && moves[at].Bound > moves[at - 1].Bound; at--)
                    (moves[at], moves[at - 1]) = (moves[at - 1], moves[at]);
            }
        }

        best = CashIn();
        for (int i = first, end = moves.Count; i < end && moves[i].Bound > best; i++)
            best = Math.Max(best, Try(moves[i].Position, moves[i].Play, left));
        moves.RemoveRange(first, moves.Count - first);
        memo.Add(key, best);
        if ((memo.Count & 0xFFF) == 0)
            Stop.ThrowIfCancellationRequested();
        return memo.Count <= MostStates ? best : throw ExactPolicy.TooLarge($"more than {MostStates:N0}");
    }

    /// <summary>The move's reward plus the dual bound on all that can follow it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double BoundOfMove(int position, int play, long left)
    {
        long end = Grid.Ticks - left + Ticks[play];
        (DecisionProcess process, int state) = At(play);
        double[] own = tables![Joint.TypeOf[position]].At(end);
        double bound =
            process.Reward[state]
            + process.Mean(state, own)
            - own[At(position).State]
            + paidBefore[^1]
            - paidBefore[end]
            + exploitWorth;
        foreach (int other in Joint.Occupied)
            bound += Joint.Count[other] * tables[Joint.TypeOf[other]].At(end)[At(other).State];
        return bound * Precision.Above;
    }
}
