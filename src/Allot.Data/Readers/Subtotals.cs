namespace Allot.Data.Readers;

/// <summary>Finds the rows of an export that only sum up others.</summary>
internal static class Subtotals
{
    /// <summary>A rate is printed with about three digits.</summary>
    private const double RoundingOfRates = 0.01;

    /// <summary>
    /// The <paramref name="rows"/> that sum up the smaller ones, or those just above or below them. Other sets of rows
    /// would add up by chance too often, so a total of those must be called one.
    /// </summary>
    public static string[] Among(KeyValuePair<string, VariantCounts>[] rows, bool areRounded)
    {
        HashSet<int> sums = [];
        List<VariantCounts> smaller = [];
        IEnumerable<VariantCounts> Beside(int place, int step)
        {
            for (place += step; place >= 0 && place < rows.Length; place += step)
            {
                if (!sums.Contains(place))
                    yield return rows[place].Value;
            }
        }

        foreach ((int place, (string name, VariantCounts own)) in rows.Index().OrderBy(row => row.Item.Value.Trials))
        {
            bool isCalledOne =
                name.StartsWith("total:", StringComparison.OrdinalIgnoreCase)
                || (
                    smaller.Count > 1
                    && Headers.WordsOf(name).Contains("total")
                    && own.Trials >= smaller.Sum(part => part.Trials)
                );
            IEnumerable<VariantCounts>[] runs = [smaller, Beside(place, -1), Beside(place, 1)];
            if (isCalledOne || runs.Any(run => IsSumOfFirst(own, run, areRounded)))
                sums.Add(place);
            else
                smaller.Add(own);
        }

        return [.. sums.Select(place => rows[place].Key)];
    }

    private static bool IsSumOfFirst(VariantCounts whole, IEnumerable<VariantCounts> parts, bool areRounded)
    {
        (double successes, double trials, int count) = (0, 0, 0);
        foreach (VariantCounts part in parts.TakeWhile(_ => trials < whole.Trials))
            (successes, trials, count) = (successes + part.Successes, trials + part.Trials, count + 1);
        return count > 1
            && trials == whole.Trials
            && successes > 0
            && Math.Abs(whole.Successes - successes) <= (areRounded ? RoundingOfRates * successes : 0);
    }
}
