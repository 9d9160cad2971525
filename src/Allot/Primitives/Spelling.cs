namespace Allot;

internal static class Spelling
{
    /// <summary>Keeps a hint quick however long the names are.</summary>
    private const int LongestCompared = 64;

    /// <summary>Two letters that changed places are two edits.</summary>
    private const int LargestSlip = 2;

    /// <summary>A clause that suggests the known word nearest to <paramref name="word"/>.</summary>
    public static string Hint(string? word, IEnumerable<string> known) =>
        known.MinBy(candidate => Distance(word ?? "", candidate)) is { } nearest ? $"; did you mean '{nearest}'?" : "";

    /// <summary>Whether a word is a known one but for a slip of the hand.</summary>
    public static bool IsNear(string word, IEnumerable<string> known) =>
        known.Any(candidate => Distance(word, candidate) <= LargestSlip);

    private static int Distance(string a, string b)
    {
        int columns = Math.Min(b.Length, LongestCompared);
        int[] row = [.. Enumerable.Range(0, columns + 1)];
        for (int i = 0; i < Math.Min(a.Length, LongestCompared); i++)
        {
            int diagonal = row[0]++;
            for (int j = 0; j < columns; j++)
            {
                int replace = diagonal + (char.ToUpperInvariant(a[i]) == char.ToUpperInvariant(b[j]) ? 0 : 1);
                diagonal = row[j + 1];
                row[j + 1] = Math.Min(replace, Math.Min(row[j], diagonal) + 1);
            }
        }

        return row[columns];
    }
}
