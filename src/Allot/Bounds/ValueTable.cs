using System.Runtime.CompilerServices;

namespace Allot.Bounds;

/// <summary>
/// The dual's value function V(u,t) of one process, kept for pruning the exact search and for steadying simulations.
/// </summary>
internal sealed class ValueTable
{
    private readonly double[][] rows;
    private readonly int spacing;

    /// <summary>
    /// Keeps every <paramref name="spacing"/>-th tick. <paramref name="paidBefore"/> is the price of all ticks before
    /// each.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public ValueTable(
        DecisionProcess process,
        TimeGrid grid,
        double[] paidBefore,
        double exploitPrice,
        int spacing,
        WorkAllowance? allowance = null
    )
    {
        this.spacing = spacing;
        int last = (int)grid.Ticks;
        int[] ticks = grid.PlayTicks(process);
        rows = new double[(last / spacing) + 1][];
        double[][] ring =
        [
            .. Enumerable
                .Range(0, ticks.Where(span => span <= last).DefaultIfEmpty(0).Max() + 2)
                .Select(_ => new double[process.States]),
        ];
        for (int state = 0; state < process.States; state++)
            ring[(last + 1) % ring.Length][state] = Math.Max(0, process.Exploit[state] - exploitPrice);
        for (int tick = last; tick >= 0; tick--)
        {
            allowance?.Spend(process.Size);
            int at = tick % ring.Length;
            double[] row = ring[at];
            double[] later = ring[(at + 1) % ring.Length];
            for (int state = row.Length - 1; state >= 0; state--)
            {
                // A forced play is treated as one that may be declined, which only raises the value.
                double decline = process.Idle[state] is { } idle ? later[idle] : 0;
                double play = 0;
                if (tick + ticks[state] is var end && end <= last)
                {
                    int landing = at + ticks[state];
                    play =
                        process.Reward[state]
                        - (paidBefore[end] - paidBefore[tick])
                        + process.Mean(state, ring[landing >= ring.Length ? landing - ring.Length : landing]);
                }

                if (process.HasAlternatives && process.Alternative[state] is { } instead)
                    decline = Math.Max(decline, row[instead]);
                row[state] = play > decline ? play : decline;
            }

            if (tick % spacing == 0)
                rows[tick / spacing] = [.. row];
        }
    }

    public double[] At(long tick) => rows[Math.Min(rows.Length - 1, spacing == 1 ? tick : tick / spacing)];

    /// <summary>A certificate's prices as running sums on another grid.</summary>
    public static double[] PaidBefore(Certificate prices, TimeGrid grid)
    {
        double[] paid = new double[grid.Ticks + 1];
        for (int tick = 0; tick < grid.Ticks; tick++)
        {
            double rate = prices.Grid is { Ticks: > 0 } own
                ? prices.TickPrices[Math.Min(own.Ticks - 1, own.Floor(tick * grid.Tick))] / own.Tick
                : 0;
            paid[tick + 1] = paid[tick] + ((rate + prices.FlatPrice) * grid.Tick);
        }

        return paid;
    }
}
