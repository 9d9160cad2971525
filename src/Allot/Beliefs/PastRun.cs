namespace Allot;

/// <summary>One row of a history.</summary>
/// <param name="Job">The name of the job that ran.</param>
/// <param name="Duration">How long it ran, from 0 up. After a timeout, the true duration is longer.</param>
/// <param name="Status">How it ended.</param>
public readonly record struct PastRun(string Job, double Duration, RunStatus Status = RunStatus.Ok)
{
    /// <summary>The family of similar jobs that it belongs to, if any.</summary>
    public string? Group { get; init; }

    /// <summary>The solver, setting or agent that it ran with. Only <see cref="Fitter.FitMethods"/> reads it.</summary>
    public string? Method { get; init; }

    /// <summary>What it earned, if its status pays. The default is 1. Where a job keeps its best, this is its score, whatever its status.</summary>
    public double? Reward { get; init; }

    /// <summary>The scores that it found on its way. Only <see cref="Fitter.FitScores"/> reads them.</summary>
    public IReadOnlyList<ScorePoint>? Progress { get; init; }

    internal double Score =>
        Math.Max(
            Reward ?? (Status == RunStatus.Ok && Progress is not [_, ..] ? 1 : 0),
            Progress is [_, ..] ? Progress.Max(point => point.Reward) : 0
        );

    /// <summary>One of tonight's scored attempts, as a row of a history.</summary>
    internal static PastRun Of(Episodes.ObservedRun run) =>
        new(run.Name, run.To, run.Finished ? RunStatus.Ok : RunStatus.Timeout)
        {
            Group = run.Group,
            Method = run.Method,
            Reward = run.Found!.Score,
            Progress = run.Found.Progress,
        };

    /// <summary>A scored run. One that was stopped never finishes, and its last point is where it was last seen.</summary>
    internal Outcome AsOutcome()
    {
        double duration = Duration;
        ImmutableArray<ScorePoint> earlier = Findings
            .Improvements(Progress ?? [], duration)
            .RemoveAll(point => point.Duration == duration);
        return Status == RunStatus.Timeout
            ? new(Outcome.Never, 0, 1) { Progress = earlier.Add(new(duration, Score)) }
            : new(duration, Score, 1) { Progress = earlier };
    }

    internal bool Pays(bool rewardsFailure) =>
        Status == (rewardsFailure ? RunStatus.Failed : RunStatus.Ok) && Reward != 0;

    internal double Earned(bool rewardsFailure) => Pays(rewardsFailure) ? Reward ?? 1 : 0;
}

/// <summary>A job to plan, whether or not the history has seen it.</summary>
/// <param name="Name">A name that no other item has.</param>
public sealed record WorkItem(string Name)
{
    /// <summary>Its family of similar jobs. The default is the one that it has in the history, if any.</summary>
    public string? Group { get; init; }

    /// <summary>The number of independent copies, from 1 up. The default is 1.</summary>
    public int Count { get; init; } = 1;

    /// <summary>What its rewards are multiplied by, from 0 up. The default is 1.</summary>
    public double Weight { get; init; } = 1;

    internal string? Command { get; init; }

    /// <summary>A fitted job with no odds yet, behind which stand so many past runs.</summary>
    internal Job AsJob(double evidence) =>
        new(Name, [])
        {
            Count = Count,
            Group = Group,
            Command = Command,
            Evidence = evidence,
        };

    /// <summary>Gives its job cases. A job with cases must pay something, so one of no weight never finishes instead.</summary>
    internal Job Weigh(Job job, ImmutableArray<CaseWeight> cases) =>
        Weight > 0 ? job with { Cases = cases, Weight = Weight } : job with { Outcomes = [new(Outcome.Never, 0, 1)] };
}
