namespace Allot.Cli.Documents;

/// <summary>
/// The data in a report's page. <paramref name="Result"/> is the command's own document, from which the page takes its
/// figures.
/// </summary>
internal sealed record ReportDocument(
    string Command,
    string Source,
    string? Unit,
    JsonElement Result,
    PlanDocument? Plan,
    BaselineLabel[]? Baselines,
    TimelineRow[]? Timeline,
    RunOutline? Run
);

/// <summary>What the report of a run of jobs shows beside the run's own document.</summary>
internal sealed record RunOutline(
    string Ending,
    string? Forecast,
    string[] OpenJobs,
    BudgetGain[] Gains,
    GroupResult[] Groups
);

internal sealed record GroupResult(string Group, int Jobs, int Open, int Attempts, double Spent);

internal sealed record BudgetGain(double Budget, double Gain);

internal sealed record BaselineLabel(string Key, string Label);

internal sealed record TimelineRow(
    string Name,
    double Start,
    double Duration,
    double Reward,
    string Status,
    string? Method,
    int? Worker
);
