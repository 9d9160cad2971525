namespace Allot.Data.Columns;

/// <summary>
/// The one rule for reading: a default may fill a gap only when nothing unused in the file could fill it. Otherwise the
/// file is refused, with the fields that could, and the flags that would settle it.
/// </summary>
internal static class Gaps
{
    /// <summary>What --column takes for a role that no column plays.</summary>
    public const string NoColumn = "none";

    /// <param name="table">The table that has the gap.</param>
    /// <param name="gap">What the file leaves open, as in "whether a run passed".</param>
    /// <param name="unused">The columns that could fill it. If there are none, the default stands.</param>
    /// <param name="flags">The advice, given the name of the first of those columns.</param>
    public static void Require(Table table, string gap, int[] unused, Func<string, string> flags)
    {
        if (unused.Length == 0)
            return;

        string[] names = [.. unused.Select(column => table.Header[column])];
        throw new AllotException($"{table.Source}: {Headers.List(names)} may say {gap}; {flags(names[0])}");
    }

    /// <summary>The flag that names a column for a role, as a shell takes it.</summary>
    public static string Flag(string role, string column) => $"--column {Quoted($"{role}={column}")}";

    public static string Quoted(string word) =>
        word.Length > 0
        && word.All(letter => char.IsAsciiLetterOrDigit(letter) || "-_./:=".Contains(letter, StringComparison.Ordinal))
            ? word
            : $"'{word.Replace("'", "'\\''", StringComparison.Ordinal)}'";
}
