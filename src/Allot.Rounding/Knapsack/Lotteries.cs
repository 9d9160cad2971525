namespace Allot.Rounding.Knapsack;

/// <summary>
/// For each type, values with probabilities that sum to at most 1. Type i owns the entries from First[i] up to First[i
/// + 1].
/// </summary>
internal sealed record Lotteries(int[] First, double[] Values, double[] Probabilities)
{
    public static Lotteries Of(IEnumerable<IEnumerable<(double Value, double Probability)>> types)
    {
        List<int> first = [0];
        List<(double Value, double Probability)> entries = [];
        foreach (IEnumerable<(double Value, double Probability)> type in types)
        {
            entries.AddRange(type.Where(entry => entry.Probability > Solution.Dust));
            first.Add(entries.Count);
        }

        return new(
            [.. first],
            [.. entries.Select(entry => entry.Value)],
            [.. entries.Select(entry => entry.Probability)]
        );
    }

    public static Lotteries Read(StoredPolicy stored, string name) =>
        new(stored.Whole(name + "First"), stored[name], stored[name + "Probability"]);

    public (string, double[])[] Tables(string name) =>
        [(name + "First", StoredPolicy.Numbers(First)), (name, Values), (name + "Probability", Probabilities)];

    /// <summary>
    /// Each value comes up with its probability divided by <paramref name="damping"/>; otherwise the answer is null.
    /// </summary>
    public double? Draw(int type, double uniform, double damping)
    {
        double rest = uniform * damping;
        for (int entry = First[type]; rest < 1 && entry < First[type + 1]; entry++)
        {
            if ((rest -= Probabilities[entry]) < 0)
                return Values[entry];
        }

        return null;
    }
}
