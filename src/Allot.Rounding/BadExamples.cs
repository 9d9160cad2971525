namespace Allot.Rounding;

/// <summary>The three examples of the paper's appendix "Some Bad Examples".</summary>
internal static class BadExamples
{
    /// <summary>n jobs take 1 or n/2 with even odds. Cancelling earns n/2; not cancelling earns a constant.</summary>
    public static Model Cancelling(int n) =>
        new() { Budget = n, Jobs = [new("job", [new(1, 1, 0.5), new(Math.Max(1, n / 2), 1, 0.5)]) { Count = n }] };

    /// <summary>
    /// n jobs pay only if they take the whole budget. Only the first can, yet a local LP fits in half of them.
    /// </summary>
    public static Model Correlated(int n) =>
        new() { Budget = n, Jobs = [new("job", [new(1, 0, 1 - (1.0 / n)), new(n, 1, 1.0 / n)]) { Count = n }] };

    /// <summary>
    /// n arms with m rounds and L = n + 1. Probing every arm in every round earns about m; never returning to an arm
    /// earns at most 1 + m/n. A run of plays with no choice in it is one state with that duration.
    /// </summary>
    public static Model Preemption(int n, int m)
    {
        double UpToRound(int j) => n * Enumerable.Range(0, j + 1).Sum(k => Math.Pow(n + 1, k));
        double budget = (2 * UpToRound(m)) + 1;
        var states = new List<ArmState>();
        for (int j = 0; j < m; j++)
        {
            double right = 1 / Math.Pow(n, m - j + 1);
            states.Add(new($"root{j}") { Next = [new($"right{j}", right), new($"left{j}", 1 - right)] });
            states.Add(new($"right{j}") { Duration = budget - UpToRound(j), Reward = Math.Pow(n, m - j) });
            states.Add(new($"left{j}") { Duration = Math.Pow(n + 1, j + 1) - 1, Next = [new($"root{j + 1}", 1)] });
        }

        states.AddRange([
            new($"root{m}") { Next = [new("won", 1.0 / n), new("lost", 1 - (1.0 / n))] },
            new("won") { Reward = 1 },
            new("lost"),
        ]);
        return new() { Budget = budget, Arms = [new MarkovArm("arm", "root0", [.. states]) { Count = n }] };
    }
}
