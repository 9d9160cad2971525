namespace Allot.Processes;

/// <summary>Graph searches over a process. None recurses, since chains can be very deep.</summary>
internal static class ProcessGraph
{
    public static double[] EarliestTimes(DecisionProcess process)
    {
        double[] earliest = new double[process.States];
        Array.Fill(earliest, double.PositiveInfinity);
        var queue = new PriorityQueue<int, double>();
        void Reach(int? next, double time)
        {
            if (next is { } state && time < earliest[state])
                queue.Enqueue(state, earliest[state] = time);
        }

        Reach(0, 0);
        while (queue.TryDequeue(out int state, out double time))
        {
            if (time > earliest[state])
                continue;
            Reach(process.Idle[state], time);
            Reach(process.Alternative[state], time);
            for (int edge = process.FirstEdge[state]; edge < process.FirstEdge[state + 1]; edge++)
                Reach(process.Target[edge], time + process.Duration(state));
        }

        return earliest;
    }

    public static int[] BackwardOrder(DecisionProcess process)
    {
        int[] parents = new int[process.States];
        foreach (int alternative in process.Alternative.OfType<int>())
            parents[alternative]++;

        for (int state = 0; state < process.States; state++)
        {
            for (
                int edge = process.FirstEdge[state];
                edge < process.FirstEdge[state + 1] && !process.Absorbs(state);
                edge++
            )
            {
                parents[process.Target[edge]]++;
            }
        }

        List<int> order = [.. Enumerable.Range(0, process.States).Where(state => parents[state] == 0)];
        for (int i = 0; i < order.Count; i++)
        {
            int state = order[i];
            if (process.Alternative[state] is { } alternative && --parents[alternative] == 0)
            {
                order.Add(alternative);
            }
            for (
                int edge = process.FirstEdge[state];
                edge < process.FirstEdge[state + 1] && !process.Absorbs(state);
                edge++
            )
            {
                if (--parents[process.Target[edge]] == 0)
                    order.Add(process.Target[edge]);
            }
        }

        order.Reverse();
        return order.Count == process.States ? [.. order] : [];
    }

    /// <summary>
    /// The states that can be reached within <paramref name="budget"/> and pay or lead somewhere, earliest first.
    /// </summary>
    public static int[] LiveStates(DecisionProcess process, double budget)
    {
        double[] earliest = process.Earliest;
        bool Matters(int u) =>
            u == 0
            || process.Alternative[u] is not null
            || process.Reward[u] > 0
            || process.Exploit[u] > 0
            || (process.FirstEdge[u + 1] > process.FirstEdge[u] && !process.Absorbs(u));
        int[] live = [.. Enumerable.Range(0, process.States).Where(u => earliest[u] <= budget && Matters(u))];
        Array.Sort(live, (a, b) => earliest[a] != earliest[b] ? earliest[a].CompareTo(earliest[b]) : a - b);
        return live;
    }
}
