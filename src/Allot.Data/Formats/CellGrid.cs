namespace Allot.Data.Formats;

/// <summary>Finds the table in a grid of cells as people lay it out, with a title above and blank or repeated rows within.</summary>
internal static class CellGrid
{
    public const int RowsSearched = 50;

    /// <summary>The first row with two known names, or else the first with one, or else the widest. The score ranks rival readings.</summary>
    public static (Row Header, int Score) FindHeader(IEnumerable<Row> rows, ReadOptions options)
    {
        (Row header, int best) = (new(0, []), -1);
        foreach (Row row in rows.Take(RowsSearched))
        {
            int known = Headers.Recognised(row.Cells, options), score = known > 0 ? 1000 * known : Math.Min(999, row.Cells.Count(cell => cell.Length > 0));
            if (score > best)
                (header, best) = (row, score);
            if (known > 1)
                break;
        }

        return (header, best);
    }

    public static Table Under(Row header, IEnumerable<Row> rows, string source, string format)
    {
        if (header.Cells.Length > FileLimits.Columns)
            throw new AllotException($"{source}: more than the limit of {FileLimits.Columns:N0} columns; keep only those that are needed");
        return new(source, format, header.Cells, rows.Select(row =>
            row.Line < header.Line ? Row.LeftOut(row.Line, "rows above the header")
            : row.Cells.AsSpan().SequenceEqual(header.Cells) ? Row.LeftOut(row.Line, "repeated headers")
            : row.Cells[0].StartsWith('#') && row.Cells.Skip(1).All(cell => cell.Length == 0) && header.Cells.Length > 1 ? Row.LeftOut(row.Line, "comments")
            : row).Where(row => row.Line != header.Line));
    }
}
