using Allot.Bounds;

namespace Allot.Rounding;

/// <summary>
/// The LP that the price solver solves, written out: a flow through each process's reachable (state, tick) pairs, with
/// a row for each tick's workers. It is LP_mabdag without the layers, which time makes needless, and it covers every
/// model on an exact grid.
/// </summary>
internal static class TimeIndexedProgram
{
    /// <summary>Beyond this the chain of posteriors is not even built, since the LP would be refused.</summary>
    private const double MostBetaEdges = 1e6;

    /// <summary>Writing the LP out takes gigabytes beyond this.</summary>
    private const double MostVariables = 2e7;

    public static LinearProgram For(Instance instance)
    {
        if (
            instance.Lattice is not { Ticks: < 1_000_000 } grid
            || instance.BernoulliArms.Sum(beta => BetaLattice.States(beta, beta.MostPlays) * beta.Batch) > MostBetaEdges
        )
        {
            throw new AllotException(
                "the time-indexed LP can be written out only if the durations are whole numbers of a "
                    + "unit, with under a million in the budget; round them, or use a coarser unit"
            );
        }
        if (!instance.FitsProcesses(instance.PausesAnywhere ? grid.Ticks : 0))
        {
            throw new AllotException(
                "the time-indexed LP cannot be written out, since these jobs have too many states of "
                    + "knowledge; use fewer methods or durations"
            );
        }
        var relaxation = new Relaxation(instance, grid, Array.ConvertAll(instance.Types, _ => int.MaxValue));
        DecisionProcess[] processes = [.. Enumerable.Range(0, instance.Types.Length).Select(relaxation.Process)];
        if (
            processes.Sum(process => process.Earliest.Sum(time => Math.Max(0, grid.Ticks + 1.0 - grid.Floor(time)))) * 2
            > MostVariables
        )
        {
            throw new AllotException(
                $"the time-indexed LP would have over {MostVariables:N0} variables, which is its limit; "
                    + $"use a smaller budget"
            );
        }

        // Plays add to the load when they start and take from it when they end, so a long play has two entries, not one
        // a tick.
        var program = new LinearProgram("LP_time_indexed");
        Constraint[] change =
        [
            .. Enumerable.Range(0, relaxation.PricedTicks).Select(t => program.Exactly($"change_{t}", 0)),
        ];
        for (int t = 0; t < change.Length; t++)
        {
            int load = program.Variable($"load_{t}");
            program.AtMost($"workers_{t}", instance.Workers).Add(load);
            change[t].Add(load, -1);
            change.ElementAtOrDefault(t + 1)?.Add(load);
        }

        Constraint exploits = program.AtMost("exploits", instance.Exploits);
        for (int type = 0; type < processes.Length; type++)
            AddFlow(program, type, processes[type], instance.Types[type].Count, grid, change, exploits);
        return program;
    }

    private static void AddFlow(
        LinearProgram program,
        int type,
        DecisionProcess process,
        double count,
        TimeGrid grid,
        Constraint[] change,
        Constraint exploits
    )
    {
        int last = (int)grid.Ticks;
        int[] ticks = grid.PlayTicks(process);
        var balance = new Constraint?[process.States][];
        foreach (
            int u in ProcessGraph
                .LiveStates(process, double.MaxValue)
                .Union(Enumerable.Range(0, process.States).Where(u => process.IsForced[u]))
        )
        {
            int earliest = (int)grid.Floor(process.Earliest[u]);
            balance[u] =
            [
                .. Enumerable
                    .Range(0, last + 1)
                    .Select(t =>
                        t < earliest ? null
                        : process.IsForced[u] ? program.Exactly($"at_{type}_{u}_{t}", 0)
                        : program.AtMost($"at_{type}_{u}_{t}", u == 0 && t == 0 ? count : 0)
                    ),
            ];
        }

        for (int u = 0; u < process.States; u++)
        {
            for (int t = 0; balance[u] is not null && t <= last; t++)
            {
                if (balance[u][t] is not { } here)
                    continue;
                int end = t + ticks[u];
                if (process.Idle[u] is { } idle && t < last && balance[idle]?[t + 1] is { } later)
                    later.Add(Leave(program, here, $"wait_{type}_{u}_{t}", 0), -1);
                if (process.Alternative[u] is { } instead && balance[instead]?[t] is { } other)
                {
                    other.Add(Leave(program, here, $"instead_{type}_{u}_{t}", 0), -1);
                }
                if (t == last && process.Exploit[u] > 0)
                    exploits.Add(Leave(program, here, $"cash_{type}_{u}", process.Exploit[u]));
                if (end > last && !process.IsForced[u])
                    continue;
                int play = Leave(program, here, $"play_{type}_{u}_{t}", end <= last ? process.Reward[u] : 0);
                change.ElementAtOrDefault(end > t ? t : -1)?.Add(play);
                change.ElementAtOrDefault(end > t ? end : -1)?.Add(play, -1);
                foreach (
                    var edges in Enumerable
                        .Range(process.FirstEdge[u], end <= last ? process.FirstEdge[u + 1] - process.FirstEdge[u] : 0)
                        .GroupBy(edge => process.Target[edge])
                )
                {
                    balance[edges.Key]?[end]?.Add(play, -edges.Sum(edge => process.Probability[edge]));
                }
            }
        }
    }

    private static int Leave(LinearProgram program, Constraint balance, string name, double reward)
    {
        int variable = program.Variable(name, reward);
        balance.Add(variable);
        return variable;
    }
}
