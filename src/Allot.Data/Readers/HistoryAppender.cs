using System.Text;
using Allot.Campaigns;
using Allot.Data.Formats;

namespace Allot.Data.Readers;

/// <summary>Adds runs to a history as they finish, in that file's own columns, separator, unit and encoding.</summary>
internal sealed class HistoryAppender
{
    /// <summary>Microseconds: finer than any clock that measured them.</summary>
    private const int ClockDecimals = 6;

    private readonly string newHeader;
    private readonly string? methodColumn;
    private readonly bool isPot;
    private readonly bool keepsBest;
    private readonly string path;
    private readonly ReadOptions options;
    private Layout layout;
    private FinishedRuns? runs;

    /// <summary>Refuses at once a file that could not take the runs.</summary>
    public HistoryAppender(string path, ReadOptions options, Model model)
    {
        methodColumn = model.NamesMethods ? options.Methods ?? "method" : null;
        string duration = options.Columns.GetValueOrDefault("duration") ?? Amount.ColumnFor(model);
        isPot = model.IsPot;
        string?[] columns = ["job", "group", methodColumn, duration, "status", model.KeepsBest ? "score" : "reward"];
        keepsBest = model.KeepsBest;
        newHeader = CsvText.Row([.. columns.OfType<string>()]) + "\n";
        this.path = path;
        this.options = options with { Unit = model.Unit, KeepsBest = keepsBest };
        OutputFile.CheckPlace(path);
        layout = ReadLayout();
    }

    private long Length => new FileInfo(path) is { Exists: true } file ? file.Length : 0;

    /// <summary>Whether a table is a history with methods which Allot wrote itself.</summary>
    public static bool IsOwn(Sample sample) =>
        sample.Table.Header is ["job", "group", "method", _, "status", "reward" or "score"]
        && sample.Cells(2).Length == sample.Rows.Length;

    /// <summary>Call before anything is added to the journal, so that rows which a crash kept from the file are due again.</summary>
    public void Resume(Journal journal)
    {
        if (journal.RecordedSurely is { } before && journal.Recorded.LengthBefore == Length)
            journal.NoteRecorded(before with { LengthBefore = null });
    }

    /// <summary>Adds the attempts that neither an earlier call nor an earlier run has.</summary>
    public void CatchUp(Campaign campaign, Journal? journal, bool isLast)
    {
        runs ??= new(campaign, journal?.Recorded ?? default);
        List<Attempt> due = [.. runs.TakeNew(), .. isLast ? runs.TakeRest() : []];
        if (due.Count > 0)
            journal?.NoteRecorded(runs.Mark with { LengthBefore = Length });
        if (due.Count > 0 || isLast)
            Append(due, isLast);
    }

    private void Append(List<Attempt> attempts, bool syncs)
    {
        // Someone may have edited, moved or added to the file since the last row.
        if (Length != layout.Length)
            layout = ReadLayout();
        byte[] bytes = layout.Encoding.GetBytes(
            layout.Opening + string.Concat(attempts.SelectMany(RowsOf).Select(layout.Row))
        );
        OutputFile.Append(path, bytes, syncs);
        layout = layout with { Opening = "", Length = layout.Length + bytes.Length };
    }

    /// <summary>A row for each point of an attempt's progress, and then its own.</summary>
    private static IEnumerable<RecordedRow> RowsOf(Attempt attempt) =>
        [
            .. (attempt.Result.Progress ?? []).Select(point => new RecordedRow(
                attempt.Decision,
                null,
                point.Duration,
                point.Reward
            )),
            new(
                attempt.Decision,
                attempt.Result.Status,
                attempt.WholeCost,
                attempt.Result.Score ?? attempt.ReportedReward
            ),
        ];

    private Layout ReadLayout()
    {
        bool isNew = Length == 0;
        InputFile file = isNew ? new(path, Encoding.UTF8.GetBytes(newHeader)) : InputFile.Read(path, options.Encoding);
        Table table = TableFormats.Open(file, options);
        string newLine = file.Text.Contains("\r\n", StringComparison.Ordinal) ? "\r\n" : "\n";
        Func<RecordedRow, string>[] cells = CellsOf(table, file.IsPacked);
        return new(
            file.Encoding,
            isNew ? newHeader
                : file.Text[^1] is '\n' or '\r' ? ""
                : newLine,
            row => string.Join(table.Separator!.Value, cells.Select(cell => CsvText.Cell(cell(row)))) + newLine,
            isNew ? 0 : file.Bytes.Length
        );
    }

    private Func<RecordedRow, string>[] CellsOf(Table table, bool isPacked)
    {
        var sample = new Sample(table);
        int duration = DurationChoice.Find(sample, options, lenient: true);
        int Find(string role) =>
            role switch
            {
                "duration" => duration,
                "job" => JobChoice.Find(sample, options, lenient: true),
                _ => table.Find(role, options, lenient: true),
            };
        if (
            table.Separator is null
            || table.Roles.Count > 0
            || table.HasAddedColumn
            || isPacked
            || Find("job") < 0
            || Find("duration") < 0
            || OutcomeCells.For(sample, options, [Find("job"), duration]) is not { } outcomes
        )
        {
            throw new AllotException(
                $"{path}: --record needs a plain CSV or TSV file with job, duration and status columns; "
                    + "record to a new file, and give both files as the history"
            );
        }

        if (CostUnits.Of(sample, duration) is { } unit && !CostUnits.Agree(unit, options.Unit))
        {
            throw new AllotException(
                $"{path}: its runs count {CostUnits.Name(unit)}, and this run's count {CostUnits.Name(options.Unit!)}; record to a new file"
            );
        }

        int method = methodColumn is null ? -1 : Headers.Position(table.Header, methodColumn);
        if (methodColumn is not null && method < 0)
        {
            throw new AllotException(
                $"{path}: --record needs a '{methodColumn}' column for these jobs' methods; record to a new file"
            );
        }

        int score = ScoreRows.ScoreColumn(sample, options);
        if (keepsBest && (score < 0 || Find("status") < 0))
        {
            throw new AllotException(
                $"{path}: --record needs columns for the score and the status of each attempt; record to a new file, and give both files as the history"
            );
        }

        var durations = new NumberColumn(table, Find("duration"), options);
        Dictionary<int, Func<RecordedRow, string>> known = [];
        foreach ((string column, string value) in options.Where)
            known.TryAdd(Headers.Position(table.Header, column), _ => value);
        known[score >= 0 ? score : Find("reward")] = run =>
            run.Reward is { } paid ? NumberColumn.Unmistakable(paid) : "";
        foreach (int column in outcomes.Positions)
            known[column] = run => run.Status is { } status ? outcomes.Of(status)[column] : ScoreRows.Progress;
        known[Find("duration")] = run => durations.Write(isPot ? run.Cost : Math.Round(run.Cost, ClockDecimals));
        known[method] = run => run.Decision.Method ?? "";
        known[Find("group")] = run => run.Decision.Job?.Group ?? "";
        known[Find("job")] = run => run.Decision.Name;
        return [.. table.Header.Select((_, column) => known.GetValueOrDefault(column, _ => ""))];
    }

    /// <summary>One with no <paramref name="Status"/> gives progress.</summary>
    private sealed record RecordedRow(Decision Decision, RunStatus? Status, double Cost, double? Reward);

    /// <summary>How a file of this <paramref name="Length"/> takes rows. The opening goes before the first.</summary>
    private sealed record Layout(Encoding Encoding, string Opening, Func<RecordedRow, string> Row, long Length);
}
