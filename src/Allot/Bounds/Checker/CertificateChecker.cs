namespace Allot.Bounds.Checker;

/// <summary>
/// Recomputes a bound from its prices, as plainly as possible, for sceptics. It reads jobs with methods from the
/// model itself. Of other work it shares the shape with the solver, and neither the derived chances nor the kernels. Every operation rounds in the
/// direction that raises the result.
/// </summary>
internal static class CertificateChecker
{
    public static double Recompute(Instance instance, Certificate prices)
    {
        var relaxation = new Relaxation(instance, prices.Grid, prices.RevealDepths);

        // The running sums are the prices: whatever their rounding, they never decrease, and that is all a bound needs.
        double[] paidBefore = new double[relaxation.PricedTicks + 1];
        for (int tick = 0; tick < relaxation.PricedTicks; tick++)
            paidBefore[tick + 1] = paidBefore[tick] + prices.TickPrices[tick];

        double bound = Add(
            Times(instance.Workers, paidBefore[^1]),
            Add(Times(prices.FlatPrice, relaxation.FlatCapacity), Times(prices.ExploitPrice, instance.Exploits))
        );
        DecisionProcess[]? own = OwnProcesses(
            instance,
            relaxation.Interrupt,
            instance.PausesAnywhere ? prices.Grid : null
        );
        double[][] values = new double[instance.Types.Length][];
        for (int type = 0; type < instance.Types.Length; type++)
        {
            DecisionProcess process = own?[type] ?? relaxation.Process(type);
            if (!ChanceAudit.Rederive(process, instance.Types[type], prices.RevealDepths.ElementAtOrDefault(type)))
                return double.PositiveInfinity;

            (int swept, int start) = instance.SweptAs(type, state: 0);
            if (swept == type)
            {
                values[type] =
                    prices.Grid is { } grid
                        ? OverTicks(process, prices, grid, tick => paidBefore[Math.Min(tick, paidBefore.Length - 1)])
                    : process.HasCycles ? OverTicks(process, prices, instance.ArmGrid(0), _ => 0)
                    : [WithoutTicks(process, prices, instance.Deadline)];
            }

            bound = Add(bound, Times(instance.Types[type].Count, values[swept][start]));
        }

        return bound;
    }

    /// <summary>The checker's reading of each type. Null for work that <see cref="ChanceAudit"/> covers instead.</summary>
    public static DecisionProcess[]? OwnProcesses(Instance instance, Interrupt interrupt, TimeGrid? pauseGrid) =>
        instance.HasPortfolios
            ? Array.ConvertAll(JobReading.OfTypes(instance), job =>
                new CheckedGraph(job, interrupt, instance.Deadline, pauseGrid).Build()
            )
            : null;

    /// <summary>Whether the planner has compiled every job with methods as the checker reads it.</summary>
    public static bool ReadsAlike(Instance instance)
    {
        HashSet<(CaseTable, int)> agreed = [];
        return !instance.HasPortfolios
            || JobReading
                .OfTypes(instance)
                .Zip(instance.Portfolios)
                .All(job => job.First.Agrees(job.Second, instance.Deadline, agreed));
    }

    /// <summary>
    /// V(u,t) = max(V(idle(u), t+1), V(alternative(u), t), reward − prices + E V(next, t+ticks)), from the last tick
    /// back. It returns V(u,0) for every state.
    /// </summary>
    private static double[] OverTicks(
        DecisionProcess process,
        Certificate prices,
        TimeGrid grid,
        Func<int, double> paidBefore
    )
    {
        int last = (int)grid.Ticks;
        int[] ticks = grid.PlayTicks(process);
        int rows = ticks.Where(span => span <= last).DefaultIfEmpty(0).Max() + 2;
        double[][] value = [.. Enumerable.Range(0, rows).Select(_ => new double[process.States])];
        for (int u = 0; u < process.States; u++)
            value[(last + 1) % rows][u] = CashIn(process, u, prices);

        // An alternative, and a play of no ticks, lead to a higher state, so states go downward.
        for (int t = last, unchanged = 0; t >= 0; t--)
        {
            for (int u = process.States - 1; u >= 0; u--)
            {
                int end = t + ticks[u];
                double decline =
                    process.IsForced[u] ? double.NegativeInfinity
                    : process.Idle[u] is { } idle ? value[(t + 1) % rows][idle]
                    : 0;
                double play = Add(
                    Add(paidBefore(t), -paidBefore(end)),
                    end <= last ? Play(process, u, prices, value[end % rows]) : 0
                );
                double best = end <= last || process.IsForced[u] ? Math.Max(decline, play) : decline;
                value[t % rows][u] = Math.Max(best, Instead(process, u, value[t % rows]));
            }

            // Under one price, each row follows from those after it by the same steps. Once all are equal, they stay so.
            unchanged = prices.Grid is null && value[t % rows].SequenceEqual(value[(t + 1) % rows]) ? unchanged + 1 : 0;
            if (unchanged >= rows)
                return value[t % rows];
        }

        return value[0];
    }

    /// <summary>
    /// With one price, waiting gains nothing, and each state has at most the time left after the quickest way to it.
    /// </summary>
    private static double WithoutTicks(DecisionProcess process, Certificate prices, double deadline)
    {
        double[] value = new double[process.States];
        foreach (int u in process.BackwardOrder)
        {
            double stop = CashIn(process, u, prices);
            double plays = Math.Floor((deadline - process.Earliest[u]) / process.Duration(u));
            double play =
                process.Duration(u) > 0 && !(plays >= 1) ? 0
                : process.Absorbs(u) ? Add(stop, Times(plays, Play(process, u, prices, value)))
                : Play(process, u, prices, value);
            value[u] = Math.Max(Math.Max(stop, play), Instead(process, u, value));
        }

        return value[0];
    }

    private static double Play(DecisionProcess process, int u, Certificate prices, double[] next)
    {
        double sum = Add(process.Reward[u], Times(-prices.FlatPrice, process.Duration(u)));
        for (int edge = process.FirstEdge[u]; edge < process.FirstEdge[u + 1]; edge++)
            sum = Add(sum, Times(process.Probability[edge], next[process.Target[edge]]));
        return sum;
    }

    private static double Instead(DecisionProcess process, int u, double[] value) =>
        process.Alternative[u] is { } instead ? value[instead] : double.NegativeInfinity;

    private static double CashIn(DecisionProcess process, int u, Certificate prices) =>
        Math.Max(0, Add(process.Exploit[u], -prices.ExploitPrice));

    /// <summary>The sum, stepped up if Knuth's error term shows that it was rounded down.</summary>
    private static double Add(double a, double b)
    {
        double sum = a + b;
        double part = sum - a;
        return a - (sum - part) + (b - part) > 0 ? Math.BitIncrement(sum) : sum;
    }

    private static double Times(double a, double b) =>
        Math.FusedMultiplyAdd(a, b, -(a * b)) > 0 ? Math.BitIncrement(a * b) : a * b;
}
