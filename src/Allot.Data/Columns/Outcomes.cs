namespace Allot.Data.Columns;

/// <summary>Reads how each run ended from all the columns that speak of it.</summary>
internal sealed class Outcomes
{
    private readonly Table table;
    private readonly OutcomeColumn[] columns;

    public Outcomes(Sample sample, ReadOptions options)
    {
        table = sample.Table;
        int first = table.Find("status", options);
        OutcomeColumn[] named =
            first < 0
                ? []
                : [new(first, OutcomeColumn.SenseOf(table.Header[first]) ?? OutcomeColumn.Sense.Words, options)];
        if (table.Settles("status", options))
        {
            columns = named;
            return;
        }

        // What --status says of a 0 or a 1 is meant for the main column.
        ReadOptions forOthers = options with
        {
            Statuses = options.Statuses.Where(pair => first < 0 || StatusWords.Truth(pair.Key) is null).ToDictionary(),
        };
        OutcomeColumn[] all =
        [
            .. named,
            .. table
                .Header.Index()
                .Where(column => column.Index != first && OutcomeColumn.SenseOf(column.Item) is not null)
                .Select(column => new OutcomeColumn(
                    column.Index,
                    OutcomeColumn.SenseOf(column.Item)!.Value,
                    forOthers
                )),
        ];
        bool Speaks(OutcomeColumn column) =>
            column.SpeaksIn(sample.Cells(column.Position), table.Header[column.Position]);

        // A main column of unknown words is kept, so that the user is asked what they mean.
        bool Stays(OutcomeColumn column) =>
            Speaks(column) || (column.Position == first && Headers.Plain(table.Header[first]) is "status" or "verdict");
        columns = all.Length == named.Length ? named : [.. all.Where(Stays)];
        columns = columns.Length > 0 ? columns : named;
    }

    public int[] Positions => [.. columns.Select(column => column.Position)];

    /// <summary>Null for a row that is no run at all. A table with no such column has only successes.</summary>
    public RunStatus? Of(Row row)
    {
        Verdict gravest = columns.Length == 0 ? Verdict.Ended : Verdict.Silent;
        foreach (OutcomeColumn column in columns)
            gravest = StatusWords.Gravest(gravest, column.Of(row));
        bool isOpen = gravest == Verdict.Unknown || (gravest == Verdict.Silent && !columns[0].MarksOnlyTrouble);
        return isOpen ? throw Unexplained(row, gravest)
            : gravest == Verdict.Silent ? RunStatus.Ok
            : gravest.ToStatus();
    }

    private AllotException Unexplained(Row row, Verdict verdict)
    {
        int column = columns.First(each => each.Of(row) == verdict).Position;
        string cell = row[column];
        string cause =
            StatusWords.Truth(cell) is not null
                ? $"'{cell}' may mean success or failure; say which, as in --status {cell}=ok or --status {cell}=failed"
            : cell.Length == 0
                ? "the cell is empty; write ok, failed or timeout, or say what empty means, as in --status =ok"
            : $"'{cell}' is not a known status; say what it means, "
                + $"as in --status \"{cell}=failed\" (or ok, timeout, skipped)";
        return table.Fault(
            row,
            column,
            columns.Length > 1 ? $"{cause}, or name the one column that counts with --column status=NAME" : cause
        );
    }
}
