namespace Allot.Data.Formats;

/// <summary>A table with a column for each method or trial, turned into one with a row for each cell.</summary>
internal static class WideTable
{
    public static Table Lengthen(Table table, ReadOptions options)
    {
        if (table.Roles.Count > 0)
            return table;
        bool isCurves = options.Goal != MetricGoal.None || table.Find("step", new()) == 0;
        (string, string)[] roles = isCurves
            ? [("step", table.Header[0]), ("trial", "the headers"), ("value", "the cells")]
            : [("job", table.Header[0]), ("method", "the headers"), ("duration", "the cells"), ("status", "")];
        IEnumerable<Row> Cells(Row row) =>
            row.IsLeftOut
                ? [row]
                : Enumerable
                    .Range(1, Math.Max(0, table.Header.Length - 1))
                    .Where(column => table.Header[column].Length > 0 || row[column].Length > 0)
                    .Select(column =>
                        isCurves
                            ? new(row.Line, [row[0], table.Header[column], row[column]])
                            : RunOf(table, row, column, options)
                    );
        return Table.OfRoles(table.Source, $"wide {table.Format}", table.Rows.SelectMany(Cells), roles) with
        {
            Separator = table.Separator,
            RowWord = table.RowWord,
            IsMachineWritten = false,
        };
    }

    /// <summary>
    /// A cell holds a duration, or a word for a run that did not finish, or nothing for one that was not made.
    /// </summary>
    private static Row RunOf(Table table, Row row, int column, ReadOptions options)
    {
        string cell = row[column];
        Verdict verdict = StatusWords.Given(cell, options)
            ?? (
                cell is "TO" or "T/O" ? Verdict.TimedOut
                : cell.Any(char.IsDigit) ? Verdict.Unknown
                : StatusWords.Of(cell)
            );
        if (verdict == Verdict.Skipped || (verdict == Verdict.Unknown && NumberColumn.IsMissing(cell)))
            return Row.LeftOut(row.Line, "empty cells");
        if (verdict is not (Verdict.TimedOut or Verdict.Failed))
            return new(row.Line, [row[0], table.Header[column], InUnitOf(table.Header[column], cell), "ok"]);
        double cutoff = options.Cutoff
            ?? throw table.Fault(
                row,
                column,
                $"'{cell}' does not say how long the run took; give its limit with --cutoff"
            );
        return new(row.Line, [row[0], table.Header[column], NumberColumn.Unmistakable(cutoff), "timeout"]);
    }

    /// <summary>Only a unit in brackets counts, since a method may well be called "solver-h".</summary>
    private static string InUnitOf(string header, string cell) =>
        header.EndsWith(')')
        && header.Split('(')[^1][..^1] is var unit
        && Durations.UnitSeconds(unit) is not null
        && Sample.Number(cell) is not null
            ? cell + unit
            : cell;
}
