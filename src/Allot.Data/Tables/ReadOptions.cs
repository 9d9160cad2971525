namespace Allot;

/// <summary>How to read a table. Each setting does what the tool's flag of that name does.</summary>
public sealed record ReadOptions
{
    /// <summary>The header to use for a role, such as "duration", or the column's position, from 1.</summary>
    public IReadOnlyDictionary<string, string> Columns { get; init; } = new Dictionary<string, string>();

    /// <summary>What a status word means: "ok", "failed", "timeout" or "skipped".</summary>
    public IReadOnlyDictionary<string, string> Statuses { get; init; } = new Dictionary<string, string>();

    /// <summary>Rows must have one of the values given for each column.</summary>
    public IReadOnlyList<(string Column, string Value)> Where { get; init; } = [];

    /// <summary>Rows must have none of these values.</summary>
    internal IReadOnlyList<(string Column, string Value)> WhereNot { get; init; } = [];

    /// <summary>Whether a column that looks like one of methods is taken for that without being named.</summary>
    internal bool WantsMethods { get; init; }

    /// <summary>A column, "dirname", or a regular expression over the job's name.</summary>
    public string? GroupBy { get; init; }

    /// <summary>The column that names each run's method. Without it, methods are pooled.</summary>
    public string? Methods { get; init; }

    /// <summary>The place in nested JSON that holds the rows, such as "suites.tests".</summary>
    internal string? Rows { get; init; }

    /// <summary>A point or a comma, where a file leaves it open.</summary>
    public char? DecimalMark { get; init; }

    /// <summary>Whether dates such as 03/04/2025 have the day first, where a file leaves it open.</summary>
    public bool? DayFirst { get; init; }

    /// <summary>The kind of table that the user's flags call for, as --won calls for a log of contacts.</summary>
    internal TableKind? Wanted { get; init; }

    /// <summary>Whether an A/B test's counts are running totals, where a file leaves it open.</summary>
    internal bool? AreTotalsRunning { get; init; }

    /// <summary>The encoding of the text. By default it is detected.</summary>
    public string? Encoding { get; init; }

    /// <summary>Whether the first column names the job or step, and each other one is a method or trial.</summary>
    public bool Wide { get; init; }

    /// <summary>A duration at or above this is a timeout at this time, as with penalty values.</summary>
    public double? Cutoff { get; init; }

    /// <summary>Whether a table of counts may hold several tests, as one that is replayed does.</summary>
    internal bool TakesManyTests { get; init; }

    /// <summary>What the budget counts, which settles whether a history's times, dollars or tokens are read.</summary>
    internal string? Unit { get; init; }

    /// <summary>Gives the names in the list of jobs, if there is one.</summary>
    internal Func<IReadOnlySet<string>>? ListedJobs { get; init; }

    /// <summary>Whether the user has said that jobs keep their best, so that a partial score is no failure.</summary>
    internal bool KeepsBest { get; init; }

    /// <summary>Whether a list may be empty or name a job twice, as a list of those to skip may.</summary>
    internal bool IsListToSkip { get; init; }

    /// <summary>Which metric of a training log is wanted.</summary>
    internal MetricGoal Goal { get; init; }
}
