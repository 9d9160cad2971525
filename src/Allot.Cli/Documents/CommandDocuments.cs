using System.Text.Json.Serialization;
using Allot.Analysis.Backtests;
using Allot.Beliefs.Learning;
using Allot.Campaigns;

namespace Allot.Cli.Documents;

/// <summary>What 'bound' prints. An explicit LP has only the first three keys.</summary>
internal sealed record BoundDocument(double? Bound, double Objective, string Relaxation)
{
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public double? Lower { get; init; }

    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public string? StopReason { get; init; }

    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public long? Ticks { get; init; }

    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public int? Sweeps { get; init; }
}

internal sealed record CompareDocument(ComparedPolicy[] Policies, ComparedBound[] Bounds, LeftOut[] Skipped);

internal sealed record ComparedPolicy : PlanFigures
{
    public ComparedPolicy(Planned planned)
        : base(planned.Plan) => Guarantee = planned.Rounded?.Guarantee;

    [JsonPropertyOrder(-2)]
    public string Name => Policy;

    public double? Guarantee { get; }
}

internal sealed record ComparedBound(string Name, double? Bound, double Objective);

internal sealed record LeftOut(string Name, string Reason);

internal sealed record BacktestDocument(
    double Reward,
    double? Predicted,
    double[]? Range,
    double? Bound,
    [property: JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)] double? Regret,
    int Rounds,
    Dictionary<string, double> Baselines
)
{
    /// <inheritdoc cref="PlanFigures.PriorOnly"/>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)]
    public bool PriorOnly { get; init; }

    public static BacktestDocument Of(BacktestResult result) =>
        new(
            result.Reward,
            result.IsPriorOnly ? null : result.Predicted,
            result is { IsPriorOnly: false, Range: { } range } ? [range.Low, range.High] : null,
            result.IsPriorOnly ? null : result.Plan?.Bound.Value,
            result.Regret,
            result.Rounds,
            result.Baselines.ToDictionary(baseline => baseline.Key, baseline => baseline.Value)
        )
        {
            PriorOnly = result.IsPriorOnly,
        };
}

/// <summary>No proof covers the value, and <paramref name="ValueChecked"/> says so.</summary>
internal sealed record VerifyDocument(
    bool Valid,
    double? Bound,
    double? Claimed,
    string Method,
    string Reason,
    bool ValueChecked = false
);

internal sealed record RunDocument(
    double Reward,
    double Spent,
    string StopReason,
    double? Predicted,
    double Budget,
    int Ok,
    int Failed,
    int Timeout,
    string Logs,
    CashedArm[] CashedIn,
    Drift? Drift,
    string? Advice,
    FailedAttempt[] Failures,
    string? Trouble,
    int Retries,
    int Overspent,
    int Guessed
)
{
    /// <summary>Null for arms, as are the open ones.</summary>
    public int? Solved { get; init; }

    public long? Open { get; init; }

    public MethodTally[] Methods { get; init; } = [];

    /// <summary>Only where jobs keep their best.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public ScoreAtCost[]? Scores { get; init; }

    /// <inheritdoc cref="Tally.Unconfirmed"/>
    public FailedAttempt[] Unconfirmed { get; init; } = [];

    /// <inheritdoc cref="PlanFigures.PriorOnly"/>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)]
    public bool PriorOnly => Predicted is null;

    public static RunDocument OfNoWork =>
        new(0, 0, "finished", 0, 0, 0, 0, 0, "", [], null, null, [], null, 0, 0, 0) { Solved = 0, Open = 0 };
}

internal sealed record FailedAttempt(
    int Id,
    string Name,
    int Copy,
    string? Method,
    int? ExitCode,
    int? Signal,
    string? Log,
    bool OutOfMemory
)
{
    public static FailedAttempt Of(Attempt attempt) =>
        new(
            attempt.Decision.Id,
            attempt.Decision.Name,
            attempt.Decision.Copy,
            attempt.Decision.Method,
            attempt.Process?.ExitCode,
            attempt.Process?.Signal,
            attempt.Process?.Log,
            attempt.Process?.IsOutOfMemory == true
        );
}

/// <summary>What 'status' prints. <paramref name="Failures"/> are the latest, and a worker counts from 1.</summary>
internal sealed record StatusDocument(
    double Reward,
    double Spent,
    double Budget,
    double? Predicted,
    double? OnCourseFor,
    int Attempts,
    int Ok,
    int Failed,
    int Timeout,
    bool InUse,
    OpenAttempt[] Running,
    FailedAttempt[] Failures
)
{
    public MethodTally[] Methods { get; init; } = [];

    /// <inheritdoc cref="PlanFigures.PriorOnly"/>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)]
    public bool PriorOnly => Predicted is null;
}

internal sealed record OpenJobsDocument(string[] Open);

internal sealed record DryRunDocument(PlannedCommand[] Commands);

internal sealed record PlannedCommand(string Job, string? Method, double Limit, string[] Arguments);

internal sealed record OpenAttempt(
    int Id,
    string Name,
    int Copy,
    string? Method,
    int Worker,
    double Elapsed,
    double Limit
);

internal sealed record CashedArm(string Name, int Copy, string? State, double? Value);

internal sealed record ExamplesDocument(ListedExample[] Examples);

internal sealed record ListedExample(string Name, string About);
