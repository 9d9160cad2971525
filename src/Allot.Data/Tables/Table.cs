namespace Allot.Data.Tables;

/// <summary>Rows of text under a header: what every file format becomes. The rows can be read more than once.</summary>
/// <param name="Source">The file's name, for messages.</param>
/// <param name="Format">How it was recognised, for people.</param>
/// <param name="Header">The names of the columns.</param>
/// <param name="Rows">The rows that are not blank.</param>
internal sealed record Table(string Source, string Format, string[] Header, IEnumerable<Row> Rows)
{
    /// <summary>For delimited text, what separates the cells.</summary>
    public char? Separator { get; init; }

    /// <summary>What rows are counted in.</summary>
    public string RowWord { get; init; } = "line";

    public AllotException Fault(Row row, int column, string cause) =>
        new(
            $"{Source}, {RowWord} {row.Line}, column '{Header[column]}': "
                + $"{(column < row.Cells.Length ? "" : "the row ends before it, so ")}{cause}"
        );
}

/// <summary>
/// A row and its place. A <paramref name="Note"/> says what was special about it, and is counted for the user.
/// </summary>
internal readonly record struct Row(int Line, string[] Cells, string? Note = null, bool IsLeftOut = false)
{
    public string this[int column] => (uint)column < (uint)Cells.Length ? Cells[column] : "";

    public static Row LeftOut(int line, string what) => new(line, [], what + " left out", IsLeftOut: true);
}
