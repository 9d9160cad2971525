namespace Allot.Data.Tools;

/// <summary>
/// A chart exported from W&amp;B: the step, then "run - metric" for each line, with bands that end in __MIN and __MAX.
/// </summary>
internal static class WandbExport
{
    private const string Dash = " - ";

    public static Table? TryInterpret(Table table)
    {
        int step = table.Find("step", new());
        static bool HasBand(string name) =>
            name.EndsWith("__MIN", StringComparison.Ordinal) || name.EndsWith("__MAX", StringComparison.Ordinal);
        static bool IsLine(string name) => name.Contains(Dash, StringComparison.Ordinal);
        if (
            step < 0
            || table.Find("trial", new()) >= 0
            || !table.Header.Any(name => IsLine(name) && (HasBand(name) || MetricChoice.IsMetric(name.Split(Dash)[^1])))
        )
        {
            return null;
        }

        (int Column, string Run, string Metric)[] lines =
        [
            .. table
                .Header.Index()
                .Where(column => IsLine(column.Item) && !HasBand(column.Item))
                .Select(column =>
                    (
                        column.Index,
                        column.Item[..column.Item.LastIndexOf(Dash, StringComparison.Ordinal)],
                        column.Item.Split(Dash)[^1]
                    )
                )
                .Where(line => line.Item3 != "_step"),
        ];
        IEnumerable<Row> rows = table.Rows.SelectMany(row =>
            row.IsLeftOut
                ? [row]
                : lines.Select(line => new Row(row.Line, [line.Run, row[step], line.Metric, row[line.Column]]))
        );
        return Table.OfRoles(
            table.Source,
            "a W&B export",
            rows,
            ("trial", "the headers"),
            ("step", table.Header[step]),
            ("metric", "the headers"),
            ("value", "the cells")
        ) with
        {
            Separator = table.Separator,
        };
    }
}
