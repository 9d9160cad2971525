namespace Allot;

/// <summary>
/// How files become a model. Each setting does what the tool's flag of that name does, and what is left null comes from
/// the file.
/// </summary>
public sealed record LoadOptions
{
    /// <summary>The time that each worker has. A table needs it. Durations of a history are in seconds.</summary>
    public double? Budget { get; init; }

    /// <summary>The number of identical workers, from 1 up.</summary>
    public int? Workers { get; init; }

    /// <summary>What may be done to a running job.</summary>
    public Interrupt? Interrupt { get; init; }

    /// <summary>As <see cref="Model.Tries"/>. A history's rows of one job and method are then tries of it.</summary>
    public int? Tries { get; init; }

    /// <summary>The tries of some methods, in place of <see cref="Tries"/>.</summary>
    public IReadOnlyDictionary<string, int> TriesByMethod { get; init; } = ImmutableDictionary<string, int>.Empty;

    /// <summary>As <see cref="Model.Keep"/>. The default for a history is <see cref="Allot.Keep.Best"/> if it has scores that differ.</summary>
    public Keep? Keep { get; init; }

    /// <summary>As <see cref="Model.Enough"/>.</summary>
    public double? Enough { get; init; }

    /// <summary>How many arms may be cashed in.</summary>
    public int? Exploits { get; init; }

    /// <summary>A file that lists the work to plan, or a folder whose files are the jobs. The default is each job of the history, once.</summary>
    public string? Jobs { get; init; }

    /// <summary>
    /// A table with a job column and what is known of each job before it runs: numbers, categories or empty cells.
    /// </summary>
    public string? Features { get; init; }

    /// <summary>
    /// The status that pays in a history: <see cref="RunStatus.Ok"/>, the default, or <see cref="RunStatus.Failed"/>.
    /// </summary>
    public RunStatus? Reward { get; init; }

    /// <summary>The number of later runs of the same job after which a run counts half.</summary>
    public double? HalfLife { get; init; }

    /// <summary>Whether lower or higher values of learning curves are better. Curves need it.</summary>
    public MetricGoal Goal { get; init; }

    /// <summary>The trials to choose among (100), or the copies of each arm of a transition table (1).</summary>
    public int? Candidates { get; init; }

    /// <summary>
    /// The steps of a whole trial. The default is the length of the history's curves. With it, tuning needs no history.
    /// </summary>
    public int? Steps { get; init; }

    /// <summary>The trials in one play of an A/B variant (1), or the calls of a day.</summary>
    public int? Batch { get; init; }

    /// <summary>The most threads to fit with, from 1 up. The default is one for each core.</summary>
    public int? Threads { get; init; }

    /// <summary>How to read the cells of a table.</summary>
    public ReadOptions Reading { get; init; } = new();

    /// <summary>Told, a line at a time, how the files were read and what was left out.</summary>
    public Action<string>? Note { get; init; }

    /// <summary>
    /// What durations and the budget count, as in <see cref="Model.Unit"/>. The default follows from the file.
    /// </summary>
    public string? Unit { get; init; }

    /// <summary>Whether to leave out the jobs that the history has finished.</summary>
    internal bool SkipsDone { get; init; }

    /// <summary>Whether the history is named but may be empty, as one that a run records into, or that a replay begins without.</summary>
    internal bool HasGrowingHistory { get; init; }

    /// <summary>Files that are themselves the jobs, in place of <see cref="Jobs"/>.</summary>
    internal IReadOnlyList<string> JobFiles { get; init; } = [];

    /// <summary>A file that lists jobs or leads to leave out.</summary>
    internal string? Skip { get; init; }

    /// <summary>The methods to leave out.</summary>
    internal IReadOnlyList<string> Without { get; init; } = [];

    /// <summary>Whether a method that is not named has no command, unless the jobs bring their own.</summary>
    internal bool OnlyNamedMethodsRun { get; init; }

    /// <summary>Whether methods are named to give them commands, as the actions of arms can be too.</summary>
    internal bool NamesCommands { get; init; }

    /// <summary>The methods that the user names. Those that a history lacks are added.</summary>
    internal IReadOnlyList<string> MethodsWithoutHistory { get; init; } = [];

    /// <summary>Whether each batch of an A/B test is shared among its variants. It needs <see cref="Batch"/>.</summary>
    public bool Split { get; init; }

    /// <summary>The least share of every batch of a split for each variant, from 0 to 1.</summary>
    public double? MinShare { get; init; }

    /// <summary>The same for some variants by name, in place of <see cref="MinShare"/>.</summary>
    public IReadOnlyDictionary<string, double> MinShareByVariant { get; init; } =
        ImmutableDictionary<string, double>.Empty;

    /// <summary>The usual rate of an A/B test, between 0 and 1, for a forecast before there are any counts.</summary>
    public double? Rate { get; init; }

    /// <summary>The stages of a log of contacts that win a lead, each with its value. That is 1 if it is null and the lead has none.</summary>
    public IReadOnlyDictionary<string, double?> Won { get; init; } = ImmutableDictionary<string, double?>.Empty;

    /// <summary>The stages that lose a lead.</summary>
    public IReadOnlyList<string> Lost { get; init; } = [];

    /// <summary>What an attempt of such a list usually costs, for all methods and for some by name.</summary>
    internal double? UsualCost { get; init; }

    internal IReadOnlyDictionary<string, double> UsualCostByMethod { get; init; } =
        ImmutableDictionary<string, double>.Empty;

    /// <summary>The share of its attempts that are guessed to pass, likewise.</summary>
    internal double? PassRate { get; init; }

    internal IReadOnlyDictionary<string, double> PassRateByMethod { get; init; } =
        ImmutableDictionary<string, double>.Empty;
}
