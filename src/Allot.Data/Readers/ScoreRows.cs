namespace Allot.Data.Readers;

/// <summary>Reads what the runs of one table earned: a column of rewards or of scores, and the rows that give a run's progress.</summary>
internal sealed class ScoreRows
{
    /// <summary>The status of a row that is a point on the way of the next run of its job and method.</summary>
    public const string Progress = "progress";

    private readonly Table table;
    private readonly NumberColumn numbers;
    private readonly int status;
    private readonly Dictionary<(string Job, string? Method), List<ScorePoint>> waiting = [];

    public ScoreRows(Sample sample, ReadOptions options)
    {
        table = sample.Table;
        status = table.Find("status", options, lenient: true);
        Column = ScoreColumn(sample, options);
        AreScores = Column >= 0;
        Column = AreScores ? Column : table.Find("reward", options);
        numbers = new(table, Column, options);
    }

    /// <summary>-1 if there is none.</summary>
    public int Column { get; }

    /// <summary>Whether it is a column of scores, which also says whether a run failed.</summary>
    public bool AreScores { get; }

    /// <summary>A column of rewards keeps its meaning beside one of scores, unless jobs are said to keep their best. Words are no scores.</summary>
    public static int ScoreColumn(Sample sample, ReadOptions options)
    {
        Table table = sample.Table;
        string? named = options.Columns.GetValueOrDefault("score");
        int column = named == Gaps.NoColumn ? -1 : table.Find("score", options, lenient: true);
        bool isOtherwiseUsed = options.Columns.Values.Any(name => Headers.Position(table.Header, name) == column);
        bool isUsual = !isOtherwiseUsed && (options.KeepsBest || table.Find("reward", options, lenient: true) < 0);
        return
            column >= 0
            && (named is not null || (isUsual && sample.Cells(column).All(cell => Sample.Number(cell) is not null)))
            ? column
            : -1;
    }

    /// <summary>Whether a row only gives progress. If so, it is kept for its run.</summary>
    public bool TakesProgress(Row row, (string, string?) work, NumberColumn durations)
    {
        if (Column < 0 || !row[status].Equals(Progress, StringComparison.OrdinalIgnoreCase))
            return false;
        waiting.TryAdd(work, []);
        waiting[work].Add(new(durations.Seconds(row), ValueOf(row) ?? 0));
        return true;
    }

    /// <summary>A run with its row's reward, and with the progress that came before it.</summary>
    public PastRun Completed(PastRun run, Row row)
    {
        double? value = ValueOf(row);
        waiting.Remove((run.Job, run.Method), out List<ScorePoint>? progress);
        return run with
        {
            Reward = value,
            Progress = progress,
            Status =
                AreScores && value is 0 or null && run.Status == RunStatus.Ok && (value is 0 || status < 0)
                    ? RunStatus.Failed
                    : run.Status,
        };
    }

    /// <summary>Progress that no row ends is that of a run which was stopped there.</summary>
    public IEnumerable<PastRun> Unended() =>
        waiting.Select(each => new PastRun(each.Key.Job, each.Value.Max(point => point.Duration), RunStatus.Timeout)
        {
            Method = each.Key.Method,
            Progress = each.Value,
        });

    private double? ValueOf(Row row) =>
        numbers.IsBlank(row) || (AreScores && numbers.IsMissing(row)) ? null
        : AreScores && numbers.TryMetric(row) < 0
            ? throw table.Fault(
                row,
                Column,
                $"{row[Column]} is negative, and a job with no result scores 0; add a constant that makes the worst useful score positive, "
                    + $"or give {Gaps.Flag("score", Gaps.NoColumn)} if these are no scores"
            )
        : numbers.Amount(row);
}
