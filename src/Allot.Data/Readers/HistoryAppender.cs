using System.Text;
using Allot.Campaigns;
using Allot.Data.Formats;

namespace Allot.Data.Readers;

/// <summary>Adds runs to a history in that file's own columns, separator, unit and encoding.</summary>
internal sealed class HistoryAppender
{
    private readonly string newHeader;
    private readonly string? methodColumn;
    private readonly string path;
    private readonly ReadOptions options;

    /// <summary>
    /// Refuses at once a file that could not take the runs, so that a long run is not lost at its end.
    /// </summary>
    public HistoryAppender(string path, ReadOptions options, Model model)
    {
        methodColumn = model.HasMethods ? options.Methods ?? "method" : null;
        string duration = options.Columns.GetValueOrDefault("duration") ?? "duration";
        string?[] columns = ["job", "group", methodColumn, duration, "status", "reward"];
        newHeader = CsvText.Row([.. columns.OfType<string>()]) + "\n";
        this.path = path;
        this.options = options;
        OutputFile.Check(path, []);
        Append([]);
    }

    /// <summary>
    /// Adds the attempts that no earlier run has. A job that was stopped and taken up again is one run, as long as it
    /// got.
    /// </summary>
    public void Record(Campaign campaign, Journal? journal)
    {
        IEnumerable<Attempt> latest = campaign
            .Attempts.Skip(journal?.Recorded ?? 0)
            .GroupBy(
                attempt => (attempt.Decision.Name, attempt.Decision.Copy, attempt.Decision.Method),
                (_, tries) => tries.Last()
            );
        Append([.. latest.Select(RunOf)]);
        journal?.NoteRecorded(campaign.Attempts.Count);
    }

    private static PastRun RunOf(Attempt attempt) =>
        new(attempt.Decision.Name, attempt.WholeDuration, attempt.Result.Status)
        {
            Group = attempt.Decision.Job?.Group,
            Reward = attempt.ReportedReward,
            Method = attempt.Decision.Method,
        };

    private void Append(IReadOnlyList<PastRun> runs)
    {
        bool isNew = !File.Exists(path) || new FileInfo(path).Length == 0;
        InputFile file = isNew ? new(path, Encoding.UTF8.GetBytes(newHeader)) : InputFile.Read(path, options.Encoding);
        Table table = TableFormats.Open(file, options);
        int Find(string role) => table.Find(role, options, lenient: true);
        int job = Find("job");
        int group = Find("group");
        int duration = Find("duration");
        int status = Find("status");
        int reward = Find("reward");
        if (table.Separator is not { } separator || job < 0 || duration < 0 || status < 0)
        {
            throw new AllotException(
                $"{path}: --record needs a CSV or TSV file with job, duration and status columns; "
                    + $"record to a new file, and give both files as the history"
            );
        }
        int method = methodColumn is null ? -1 : Headers.Position(table.Header, methodColumn);
        if (methodColumn is not null && method < 0)
        {
            throw new AllotException(
                $"{path}: --record needs a '{methodColumn}' column for these jobs' methods; record to a new file"
            );
        }
        if (runs.Count == 0)
            return;

        string newLine = file.Text.Contains("\r\n", StringComparison.Ordinal) ? "\r\n" : "\n";
        var text = new StringBuilder(
            isNew ? newHeader
            : file.Text[^1] is '\n' or '\r' ? ""
            : newLine
        );
        var durations = new NumberColumn(table, duration, options);
        foreach (PastRun run in runs)
        {
            string[] cells =
            [
                .. table.Header.Select(
                    (_, column) =>
                        column == job ? run.Job
                        : column == group ? run.Group ?? ""
                        : column == method ? run.Method ?? ""
                        : column == duration ? durations.WriteSeconds(run.Duration)
                        : column == status ? run.Status.ToString().ToLowerInvariant()
                        : column == reward ? (run.Reward is { } paid ? NumberColumn.Unmistakable(paid) : "")
                        : options
                            .Where.FirstOrDefault(filter => Headers.Position(table.Header, filter.Column) == column)
                            .Value
                            ?? ""
                ),
            ];
            text.AppendJoin(separator, cells.Select(CsvText.Cell)).Append(newLine);
        }

        using var stream = new FileStream(path, FileMode.Append, FileAccess.Write, FileShare.Read);
        stream.Write(file.Encoding.GetBytes(text.ToString()));
        stream.Flush(flushToDisk: true);
    }
}
