namespace Allot.Data.Columns;

/// <summary>
/// The one rule for reading: a default may fill a gap only when nothing unused in the file could fill it. Otherwise the
/// file is refused, with the fields that could, and the flags that would settle it.
/// </summary>
internal static class Gaps
{
    /// <summary>What --column takes for a role that no column plays.</summary>
    public const string NoColumn = "none";

    /// <summary>More alternatives than this make a message too long to read.</summary>
    private const int MostOffered = 3;

    private static readonly string[] NumberRoles = ["duration", "step", "value", "successes", "trials", "probability"];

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

    public static AllotException Missing(this Table table, string role, ReadOptions options)
    {
        string[] unused = Unused(table, role, options);
        string fault = $"no '{role}' column among {Headers.List(table.Header)}; add one{OrName(role, unused)}";
        if (role == "duration")
        {
            fault = $"this table has no times or costs, so it cannot show what a budget buys: {fault}";
            if (Unused(table, "start", options) is [var start, var end])
                fault += $", or give {Flag("start", start)} {Flag("end", end)}";
            if (unused.Length > 1)
                fault += ", or if each column is a method, add --wide";
        }

        return new($"{table.Source}: {fault}", Remedy.NotATable);
    }

    /// <summary>The end of a refusal that another column would settle, with a flag for each that could.</summary>
    public static string OrName(Table table, string role, ReadOptions options) =>
        OrName(role, Unused(table, role, options));

    public static string OrName(string role, string[] columns) =>
        columns.Length == 0 ? "" : $", or name the right column with {AnyOf(columns.Select(name => Flag(role, name)))}";

    public static string AnyOf(IEnumerable<string> flags) => string.Join(" or ", flags.Take(MostOffered));

    public static string Where(string column, string value) => $"--where {Quoted($"{column}={value}")}";

    public static string Status(string word, string meaning) => $"--status {Quoted($"{word}={meaning}")}";

    /// <summary>The flag that names a column for a role, as a shell takes it.</summary>
    public static string Flag(string role, string column) => $"--column {Quoted($"{role}={column}")}";

    public static string Quoted(string word) =>
        word.Length > 0
        && word.All(letter => char.IsAsciiLetterOrDigit(letter) || "-_./:=".Contains(letter, StringComparison.Ordinal))
            ? word
            : $"'{word.Replace("'", "'\\''", StringComparison.Ordinal)}'";

    /// <summary>The columns whose headers give them no role, and whose cells have the shape that this one needs.</summary>
    private static string[] Unused(Table table, string role, ReadOptions options)
    {
        var sample = new Sample(table);
        bool HoldsNumbers(int column) =>
            Sample.AreMostly(sample.Cells(column), cell =>
                (Sample.Number(cell) ?? Amount.Parse(cell)?.Value) is not null
            );
        bool Suits(int column) =>
            sample.HoldsDates(column) ? role is "start" or "end"
            : NumberRoles.Contains(role) ? HoldsNumbers(column)
            : role is not ("start" or "end") && sample.Cells(column).Any(cell => StatusWords.Truth(cell) is null);
        int[] suited =
        [
            .. Enumerable
                .Range(0, table.Header.Length)
                .Where(column =>
                    table.Header[column].Length > 0 && Headers.Recognised([table.Header[column]], options) == 0
                )
                .Where(Suits),
        ];
        return [.. Sample.Prefer(suited, column => !HoldsNumbers(column)).Select(column => table.Header[column])];
    }
}
