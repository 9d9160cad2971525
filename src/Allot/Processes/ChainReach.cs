namespace Allot.Processes;

/// <summary>How long an arm can go on paying.</summary>
internal static class ChainReach
{
    /// <summary>States and edges, summed over the plays that are looked ahead: some hundredths of a second.</summary>
    private const double Work = 2e7;

    /// <summary>
    /// For each state, what plays may cost until no more than the chance <paramref name="tail"/> is left that the arm
    /// can still pay, whichever actions are picked. Infinite where that passes the <paramref name="budget"/>.
    /// </summary>
    public static double[] Costs(DecisionProcess chain, double tail, double budget)
    {
        double longest = chain.End.Max();
        double[] costs = [.. Enumerable.Repeat(double.PositiveInfinity, chain.States)];
        double[] going = CanPay(chain);
        double[] next = new double[chain.States];
        for (double plays = 0; plays * longest <= budget && plays * chain.Size <= Work; plays++)
        {
            for (int state = chain.States - 1; state >= 0; state--)
            {
                if (going[state] <= tail)
                    costs[state] = Math.Min(costs[state], plays * longest);

                next[state] = Math.Max(
                    chain.Mean(state, going),
                    chain.Alternative[state] is { } other ? next[other] : 0
                );
            }

            if (next.AsSpan().SequenceEqual(going))
                break;

            (going, next) = (next, going);
        }

        return costs;
    }

    /// <summary>1 for the states from which a reward can be reached, and 0 for the others.</summary>
    private static double[] CanPay(DecisionProcess chain)
    {
        ILookup<int, int> before = Enumerable
            .Range(0, chain.States)
            .SelectMany(
                state =>
                    chain
                        .Target[chain.FirstEdge[state]..chain.FirstEdge[state + 1]]
                        .Append(chain.Alternative[state] ?? state),
                (state, next) => (state, next)
            )
            .ToLookup(edge => edge.next, edge => edge.state);
        double[] canPay = new double[chain.States];
        Stack<int> found = new(Enumerable.Range(0, chain.States).Where(state => chain.Reward[state] > 0));
        while (found.TryPop(out int state))
        {
            if (canPay[state] > 0)
                continue;

            canPay[state] = 1;
            foreach (int earlier in before[state])
                found.Push(earlier);
        }

        return canPay;
    }
}
