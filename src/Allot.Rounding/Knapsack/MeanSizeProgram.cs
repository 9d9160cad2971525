namespace Allot.Rounding.Knapsack;

/// <summary>
/// Dean, Goemans and Vondrák's LP: a fractional knapsack of mean truncated sizes in twice the budget. It knows nothing
/// of cancelling.
/// </summary>
internal static class MeanSizeProgram
{
    public static LinearProgram For(Item[] items, long budget)
    {
        var program = new LinearProgram("LP_DGV");
        Constraint size = program.AtMost("budget", 2.0 * budget);
        for (int i = 0; i < items.Length; i++)
        {
            int x = program.Variable($"x_{i}", items[i].Count * items[i].RewardUpTo(budget));
            program.AtMost($"once_{i}", 1).Add(x);
            size.Add(x, items[i].Count * items[i].TruncatedMean(budget));
        }

        return program;
    }
}
