namespace Allot.Rounding.Knapsack;

/// <summary>
/// LP_S, and PolyLP_S with steps that are the buckets [2^j, 2^(j+1)). v(i,t) is the chance that item i is processed for
/// step t, s(i,t) that it stops there, and h(i,t) its hazard: maximise Σ v·h·R, with v(t) = s(t) + v(t+1), s ≥ h·v,
/// v(0) = 1 and Σ t·s ≤ B. Steps end at B/2, since nothing later pays.
/// </summary>
internal sealed class EarlyProgram
{
    private readonly Item[] items;

    public EarlyProgram(Item[] items, long budget, bool compact)
    {
        this.items = items;
        Program = new(compact ? "PolyLP_S" : "LP_S");
        long half = budget / 2;
        Program.ExpectVariables(
            2.0 * items.Length * (compact ? Math.Log2(budget + 1) + 2 : half + 1),
            compact ? "--policy heuristic" : "the compact form (early-compact or stock-cancel-compact)"
        );
        Steps = compact
            ?
            [
                (0, 0),
                .. Enumerable
                    .Range(0, 62)
                    .Select(j => (First: 1L << j, Last: Math.Min(half, (2L << j) - 1)))
                    .Where(step => step.First <= half),
            ]
            : [.. Enumerable.Range(0, (int)half + 1).Select(t => ((long)t, (long)t))];

        Constraint size = Program.AtMost("budget", budget);
        V = new int[items.Length][];
        S = new int[items.Length][];
        for (int i = 0; i < items.Length; i++)
        {
            Item item = items[i];
            V[i] =
            [
                .. Steps.Select(step =>
                    Program.Variable(
                        $"v_{i}_{step.First}",
                        item.AtLeast(step.First) is > 0 and var reached
                            ? item.Count * (item.RewardUpTo(step.Last) - item.RewardUpTo(step.First - 1)) / reached
                            : 0
                    )
                ),
            ];
            S[i] = [.. Steps.Select(step => Program.Variable($"s_{i}_{step.First}"))];
            Program.Exactly($"start_{i}", 1).Add(V[i][0]);
            for (int t = 0; t < Steps.Length; t++)
            {
                Program
                    .Exactly($"flow_{i}_{Steps[t].First}", 0)
                    .Add(V[i][t])
                    .Add(S[i][t], -1)
                    .Add(t + 1 < Steps.Length ? V[i][t + 1] : -1, -1);
                Program.AtMost($"hazard_{i}_{Steps[t].First}", 0).Add(V[i][t], Hazard(i, t)).Add(S[i][t], -1);
                size.Add(S[i][t], item.Count * Steps[t].First);
            }
        }
    }

    public LinearProgram Program { get; }

    /// <summary>The sizes that each step covers.</summary>
    public (long First, long Last)[] Steps { get; }

    public int[][] V { get; }

    public int[][] S { get; }

    public double Hazard(int item, int step) =>
        items[item].AtLeast(Steps[step].First) is > 0 and var reached
            ? 1 - (items[item].AtLeast(Steps[step].Last + 1) / reached)
            : 1;

    /// <summary>
    /// StocK-Small's step 4 for every step at once, as a lottery over cutoffs. An item that reaches a step without
    /// finishing is cancelled with probability (s/v − h) / (1 − h); the paper leaves out the division.
    /// </summary>
    public Lotteries Cutoffs(Solution solution) =>
        Lotteries.Of(
            Enumerable
                .Range(0, items.Length)
                .Select(item =>
                {
                    var cutoffs = new List<(double, double)>();
                    double uncancelled = 1;
                    for (int t = 0; t < Steps.Length; t++)
                    {
                        double v = solution[V[item][t]];
                        double h = Hazard(item, t);
                        double cancel =
                            v == 0 || h >= 1 || t + 1 == Steps.Length
                                ? 1
                                : Math.Clamp(((solution[S[item][t]] / v) - h) / (1 - h), 0, 1);
                        cutoffs.Add((Steps[t].Last, uncancelled * cancel));
                        uncancelled *= 1 - cancel;
                    }

                    return cutoffs;
                })
        );
}
