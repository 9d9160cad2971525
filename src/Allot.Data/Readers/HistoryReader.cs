namespace Allot.Data.Readers;

/// <summary>
/// Reads past runs. With a <paramref name="cycleColumn"/>, or "file" for a cycle per file, it notes each run's cycle.
/// </summary>
internal sealed class HistoryReader(ReadOptions options, string? cycleColumn) : TableReader(options)
{
    private static readonly string[] MethodNames = ["method", "algorithm", "solver", "agent"];

    private readonly List<PastRun> runs = [];
    private readonly List<string> cycles = [];
    private readonly HashSet<string> jobs = [];
    private readonly HashSet<string> labels = [];
    private readonly HashSet<string> methods = [];
    private string? methodColumn;

    public bool IsEmpty => runs.Count == 0;

    public List<PastRun> Runs => IsEmpty ? throw Log.Empty("runs, so the history is empty") : runs;

    /// <summary>What the duration column counts, if its name says that it is not time.</summary>
    public string? Unit { get; private set; }

    protected override string Content =>
        $"{runs.Count:N0} runs of {jobs.Count:N0} jobs{WithMethods} ({Count(RunStatus.Failed):N0} "
        + $"failed, {Count(RunStatus.Timeout):N0} timed out){Pooling}";

    private string WithMethods => Options.Methods is null ? "" : $" with {methods.Count:N0} methods";

    private string Pooling =>
        Options.Methods is null && methods.Count > 1
            ? $", pooling {methods.Count} methods (plan with all by --methods {methodColumn}, or pick one "
                + $"by --where {methodColumn}={methods.First()})"
            : "";

    /// <summary>
    /// The runs by cycle: in the order of the cycles' numbers or ISO dates, and otherwise as they first appear.
    /// </summary>
    public List<List<PastRun>> Cycles()
    {
        List<IGrouping<string, PastRun>> groups =
        [
            .. Runs.Zip(cycles).GroupBy(pair => pair.Second, pair => pair.First),
        ];
        bool areNumbers = groups.TrueForAll(cycle => Durations.Parse(cycle.Key) is not null);
        bool areDates = groups.TrueForAll(cycle => cycle.Key is [_, _, _, _, '-', _, _, '-', ..]);
        IEnumerable<IGrouping<string, PastRun>> ordered =
            areNumbers ? groups.OrderBy(cycle => Durations.Parse(cycle.Key))
            : areDates ? groups.OrderBy(cycle => cycle.Key, StringComparer.Ordinal)
            : groups;
        return [.. ordered.Select(cycle => cycle.ToList())];
    }

    protected override void Add(Table table)
    {
        int job = table.Require("job", Options);
        int method = Options.Methods is { } named
            ? table.Named(named, $"--methods {named}")
            : MethodNames
                .Select(name => Headers.Position(table.Header, name))
                .FirstOrDefault(column => column >= 0, -1);
        methodColumn = method < 0 ? methodColumn : table.Header[method];
        Unit ??= Amount.UnitOfColumn(table.Header[table.Require("duration", Options)]);
        int cycle =
            cycleColumn is null || (cycleColumn == "file" && Headers.Position(table.Header, "file") < 0)
                ? -1
                : table.Named(cycleColumn, $"--rolling {cycleColumn}");
        NumberColumn durations = new(table, table.Require("duration", Options), Options);
        NumberColumn rewards = new(table, table.Find("reward", Options), Options);
        var statuses = new StatusWords(table, table.Find("status", Options), Options);
        Func<Row, string, string?> groupOf = Grouping.For(table, Options, isAuxiliary: false);
        foreach (Row row in Log.Rows(table))
        {
            if (statuses.Of(row) is not { } status)
            {
                Log.Note("skipped or unfinished runs left out");
                continue;
            }

            string name = Shared(jobs, Name(table, row, job));
            runs.Add(
                new(name, durations.Seconds(row), status)
                {
                    Group = groupOf(row, name) is { } group ? Shared(labels, group) : null,
                    Method = Options.Methods is null ? null : Shared(methods, Name(table, row, method)),
                    Reward = rewards.IsBlank(row) ? null : rewards.Amount(row),
                }
            );
            if (cycleColumn is not null)
                cycles.Add(cycle < 0 ? table.Source : Shared(labels, Name(table, row, cycle)));
            if (method >= 0)
                methods.Add(row[method]);
        }
    }

    private int Count(RunStatus status) => runs.Count(run => run.Status == status);

    /// <summary>One string for all rows that repeat a name, which is most of a long history's memory.</summary>
    private static string Shared(HashSet<string> known, string text)
    {
        if (!known.TryGetValue(text, out string? first))
            known.Add(first = text);
        return first;
    }
}
