namespace Allot.Data.Columns;

/// <summary>Reads how each run ended from all the columns that speak of it.</summary>
internal sealed class Outcomes
{
    private readonly Table table;
    private readonly OutcomeColumn[] columns;

    /// <summary>The columns that are <paramref name="used"/> for other roles are not looked at.</summary>
    public Outcomes(Sample sample, ReadOptions options, int[] used, Action<string> remark)
    {
        table = sample.Table;
        if (options.Columns.GetValueOrDefault("status") == Gaps.NoColumn && !table.Header.Contains(Gaps.NoColumn))
        {
            columns = [];
            return;
        }

        int first = table.Find("status", options);
        OutcomeColumn[] named = first < 0 ? [] : [OutcomeColumn.Named(sample, first, options)];
        columns = table.Settles("status", options) ? named : Usual(sample, named, options);
        bool saysWhatPays =
            table.Settles("status", options)
            || table.Find("reward", options) >= 0
            || Readers.ScoreRows.ScoreColumn(sample, options) >= 0
            || columns.Any(column => column.TellsOfSuccess());
        if (saysWhatPays)
            return;

        string? ending = columns
            .Where(column => !column.MarksOnlyTrouble)
            .Select(column => table.Header[column.Position])
            .FirstOrDefault();
        int[] unused =
        [
            .. Enumerable.Range(0, table.Header.Length).Except([.. used, .. Positions, .. Labels(sample, options)]),
        ];
        sample = sample.WithRareValues(unused, UnusedOutcomes.MostOutcomes);
        int[] errors = [.. unused.Where(column => OutcomeColumn.HoldsMessages(sample, column))];

        // A run may pass in spite of an error, so those count only where nothing else tells.
        if (UnusedOutcomes.Find(sample, [.. unused.Except(errors)], ending, remark) is >= 0 and var found)
            columns = [new(sample, found, OutcomeColumn.Sense.Success, options), .. columns];
        else if (ending is null)
            columns = [.. columns, .. errors.Select(column => OutcomeColumn.Named(sample, column, options))];
    }

    public IReadOnlyList<OutcomeColumn> Columns => columns;

    public int[] Positions => [.. columns.Select(column => column.Position)];

    /// <summary>Null for a row that is no run at all. A table with no such column has only successes.</summary>
    public RunStatus? Of(Row row)
    {
        Verdict gravest = columns.Length == 0 ? Verdict.Ended : Verdict.Silent;
        foreach (OutcomeColumn column in columns)
            gravest = StatusWords.Gravest(gravest, column.Of(row));

        // A run that was never graded, and did not fail either, has no result.
        if (
            columns is [{ IsGrade: true } grade, ..]
            && table.IsMachineWritten
            && grade.Of(row) == Verdict.Silent
            && gravest <= Verdict.Ended
        )
        {
            return null;
        }

        bool isOpen = gravest == Verdict.Unknown || (gravest == Verdict.Silent && !columns[0].MarksOnlyTrouble);
        return isOpen ? throw Unexplained(row, gravest)
            : gravest == Verdict.Silent ? RunStatus.Ok
            : gravest.ToStatus();
    }

    private static OutcomeColumn[] Usual(Sample sample, OutcomeColumn[] named, ReadOptions options)
    {
        string[] header = sample.Table.Header;
        int first = named is [var main] ? main.Position : -1;

        // What --status says of a 0 or a 1 is meant for the main column, if that has any.
        bool takesTruths = first >= 0 && sample.Cells(first).Any(cell => StatusWords.Truth(cell) is not null);
        ReadOptions For(OutcomeColumn.Sense sense) =>
            first < 0 || (!takesTruths && sense == OutcomeColumn.Sense.Words)
                ? options
                : options with
                {
                    Statuses = options.Statuses.Where(pair => StatusWords.Truth(pair.Key) is null).ToDictionary(),
                };
        OutcomeColumn[] all =
        [
            .. named,
            .. from column in sample.Table.OwnColumns
            let sense = OutcomeColumn.SenseOf(header[column])
            where column != first && sense is not null
            select new OutcomeColumn(sample, column, sense.Value, For(sense.Value)),
        ];

        // A main column of unknown words is kept, so that the user is asked what they mean.
        bool Stays(OutcomeColumn column) =>
            column.SpeaksIn(sample.Cells(column.Position), header[column.Position])
            || (column.Position == first && Headers.Plain(header[first]) is "status" or "verdict");
        return all.Length > named.Length && all.Where(Stays).ToArray() is [_, ..] speaking ? speaking : named;
    }

    /// <summary>The columns by which rows are picked or grouped.</summary>
    private IEnumerable<int> Labels(Sample sample, ReadOptions options) =>
        options
            .Where.Concat(options.WhereNot)
            .Select(filter => filter.Column)
            .Append(options.GroupBy ?? "group")
            .Select(name => Headers.Position(table.Header, name))
            .Concat([
                table.Find("group", options, lenient: true),
                CostUnits.CurrencyColumn(sample),
                .. table.Among(ImpliedDurations.UnitNames),
            ]);

    private AllotException Unexplained(Row row, Verdict verdict)
    {
        int column = columns.First(each => each.Of(row) == verdict).Position;
        string cell = row[column];
        string cause =
            StatusWords.Truth(cell) is not null
                ? $"'{cell}' may mean success or failure; say which, as in {Gaps.Status(cell, "ok")} or {Gaps.Status(cell, "failed")}"
            : cell.Length == 0
                ? "the cell is empty; write ok, failed or timeout, or say what empty means, as in --status =ok"
            : $"'{cell}' is not a known status; say whether it means ok, failed, timeout or skipped, as in {Gaps.Status(cell, "failed")}";
        string[] others =
        [
            .. columns
                .Where(other => other.Position != column)
                .Select(other => Gaps.Flag("status", table.Header[other.Position])),
        ];
        return table.Fault(
            row,
            column,
            others.Length > 0 ? $"{cause}, or let one column decide with {Gaps.AnyOf(others)}" : cause
        );
    }
}
