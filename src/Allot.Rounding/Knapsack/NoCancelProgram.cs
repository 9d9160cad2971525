namespace Allot.Rounding.Knapsack;

/// <summary>
/// LP_NoCancel, and PolyLP_L as its restriction to powers of two. x(i,t) is the chance that item i starts at time t:
/// maximise Σ ER(i,t)·x(i,t), with Σ_t x(i,t) ≤ 1 and Σ_{i, t' ≤ t} x(i,t')·E[min(S_i, t)] ≤ 2t.
/// Starts run from 0, where the paper has 1. Running sums X(i,t) keep the rows sparse, and copies of a job share their
/// variables.
/// </summary>
internal sealed class NoCancelProgram
{
    private readonly int[][] x;

    public NoCancelProgram(Item[] items, long budget, bool compact)
    {
        Program = new(compact ? "PolyLP_L" : "LP_NoCancel");
        Program.ExpectVariables(
            2.0 * items.Length * (compact ? Math.Log2(budget + 1) + 2 : budget),
            compact
                ? "--policy heuristic"
                : "the compact form (no-cancel-compact, stock-no-cancel-compact or stock-cancel-compact)"
        );
        long[] times = compact
            ? [0, .. Enumerable.Range(0, 62).Select(power => 1L << power).Where(time => time <= budget)]
            : [.. Enumerable.Range(0, (int)budget + 1).Select(time => (long)time)];
        Starts = [.. times.Where(time => time < budget)];
        Constraint?[] capacity = [.. times.Select(t => t == 0 ? null : Program.AtMost($"capacity_{t}", 2.0 * t))];

        x = new int[items.Length][];
        for (int i = 0; i < items.Length; i++)
        {
            x[i] = new int[Starts.Length];
            int started = -1;
            for (int slot = 0; slot < times.Length; slot++)
            {
                long t = times[slot];
                if (slot < Starts.Length)
                {
                    x[i][slot] = Program.Variable($"x_{i}_{t}", items[i].Count * items[i].RewardUpTo(budget - t));
                    Program
                        .Exactly($"sum_{i}_{t}", 0)
                        .Add(started)
                        .Add(x[i][slot])
                        .Add(started = Program.Variable($"X_{i}_{t}"), -1);
                }

                capacity[slot]?.Add(started, items[i].Count * items[i].TruncatedMean(t));
            }

            Program.AtMost($"once_{i}", 1).Add(started);
        }
    }

    public LinearProgram Program { get; }

    public long[] Starts { get; }

    /// <summary>x*(i,·) as a lottery over start times for each item.</summary>
    public Lotteries StartTimes(Solution solution) =>
        Lotteries.Of(x.Select(row => row.Select((variable, slot) => ((double)Starts[slot], solution[variable]))));
}
