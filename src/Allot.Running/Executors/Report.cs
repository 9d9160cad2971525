namespace Allot.Running.Executors;

/// <summary>What an attempt said of itself. Its <paramref name="Status"/> is null unless it gave one.</summary>
internal readonly record struct Report(RunStatus? Status, RunResult Figures)
{
    public static Report None => new(null, new(RunStatus.Ok));

    /// <summary>Why it cannot be told whether the attempt passed, or what it earned. Its cost still counts.</summary>
    public string? Fault { get; init; }

    public Report With(IReadOnlyList<ScorePoint> progress) =>
        this with
        {
            Figures = Figures with { Progress = progress },
        };

    public RunResult Or(RunStatus otherwise) => Figures with { Status = Status ?? otherwise };
}
