namespace Allot.Data.Formats;

/// <summary>A table with a column for each method or trial, turned into one with a row for each cell.</summary>
internal static class WideTable
{
    public static Table Lengthen(Table table, ReadOptions options)
    {
        if (table.Roles.Count > 0)
            return table;
        bool isCurves = options.Goal != MetricGoal.None || table.Find("step", new()) == 0;
        string? named = options.Columns.GetValueOrDefault(isCurves ? "step" : "job");
        int key = named is null ? 0 : table.Named(named, $"--column {named}");
        (string, string)[] roles = isCurves
            ? [("step", named ?? table.Header[0]), ("trial", "the headers"), ("value", "the cells")]
            : [("job", named ?? table.Header[0]), ("method", "the headers"), ("duration", "the cells"), ("status", "")];
        var sample = new Sample(table);
        int[] others = [.. Enumerable.Range(0, table.Header.Length).Where(column => column != key)];
        int[] labels = isCurves ? [] : [.. others.Where(column => HoldsLabels(sample, column, options))];
        int[] measured = [.. others.Except(labels)];
        IEnumerable<Row> Cells(Row row) =>
            row.IsLeftOut
                ? [row]
                : measured
                    .Where(column => table.Header[column].Length > 0 || row[column].Length > 0)
                    .Select(column =>
                        isCurves
                            ? new(row.Line, [row[key], table.Header[column], row[column]])
                            : RunOf(table, row, key, column, options)
                    );
        return Table.OfRoles(table.Source, $"wide {table.Format}", table.Rows.SelectMany(Cells), roles) with
        {
            Separator = table.Separator,
            RowWord = table.RowWord,
            IsMachineWritten = false,
            Remarks =
                labels.Length == 0
                    ? []
                    :
                    [
                        $"columns of labels, not of times: {Headers.List([.. labels.Select(column => table.Header[column])])}",
                    ],
        };
    }

    /// <summary>A method that never finished has only words too, but those all tell of timeouts and failures.</summary>
    private static bool HoldsLabels(Sample sample, int column, ReadOptions options)
    {
        string[] cells = sample.Cells(column);
        bool IsLabel(string cell) =>
            !IsAmount(cell) && VerdictOf(cell, options) is not (Verdict.TimedOut or Verdict.Failed or Verdict.Skipped);
        return Sample.AreMostly(cells, IsLabel) || (cells.Any(IsLabel) && !cells.Any(IsAmount));
    }

    /// <summary>Roughly, since how its digits are grouped is settled over the whole table.</summary>
    private static bool IsAmount(string cell) =>
        Amount.Parse(
            string.Concat(cell.Where(letter => letter is not (',' or '.' or '\'' or '’') && !char.IsWhiteSpace(letter)))
        )
            is not null
        || cell is "inf" or "Inf"
        || Amount.Parse(cell) is not null
        || Sample.Number(cell) is not null;

    private static Verdict VerdictOf(string cell, ReadOptions options) =>
        StatusWords.Given(cell, options)
        ?? (
            cell is "TO" or "T/O" ? Verdict.TimedOut
            : cell.Any(char.IsDigit) ? Verdict.Unknown
            : StatusWords.Of(cell)
        );

    /// <summary>
    /// A cell holds a duration, or a word for a run that did not finish, or nothing for one that was not made.
    /// </summary>
    private static Row RunOf(Table table, Row row, int key, int column, ReadOptions options)
    {
        string cell = row[column];
        Verdict verdict = VerdictOf(cell, options);
        if (verdict == Verdict.Skipped || (verdict == Verdict.Unknown && NumberColumn.IsMissing(cell)))
            return Row.LeftOut(row.Line, "empty cells");
        if (verdict is not (Verdict.TimedOut or Verdict.Failed) && !IsAmount(cell))
        {
            throw table.Fault(
                row,
                column,
                $"'{cell}' is neither a duration nor a word such as timeout; correct it, or empty the cell"
            );
        }

        if (verdict is not (Verdict.TimedOut or Verdict.Failed))
            return new(row.Line, [row[key], table.Header[column], InUnitOf(table.Header[column], cell), "ok"]);
        double cutoff = options.Cutoff
            ?? throw table.Fault(
                row,
                column,
                $"'{cell}' does not say how long the run took; give its limit, as in --cutoff 1h"
            );
        return new(row.Line, [row[key], table.Header[column], NumberColumn.Unmistakable(cutoff), "timeout"]);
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
