using static Allot.Data.Loading.InputKinds;

namespace Allot.Data.Loading;

/// <summary>
/// The kinds of input that each flag applies to. Elsewhere it is refused, or draws a warning where a release has let it pass.
/// </summary>
internal static class FlagScopes
{
    /// <summary>How a note begins that a program should show, and not merely log.</summary>
    public const string Warning = "Warning: ";

    private const InputKinds Jobs = History | List | JobModel;
    private const InputKinds Tables = History | Curves | Counts | Moves | Contacts;
    private const InputKinds Models = JobModel | ArmModel;
    private const InputKinds Tuning = Curves | Trials;
    private const InputKinds Any = Tables | Models | List | Trials;

    public static readonly Scope[] All =
    [
        new("--jobs", options => options.Jobs is not null, History | List | Contacts),
        new("--skip-done", options => options.SkipsDone, History, List),
        new("--reward", options => options.Reward is not null, History | List),
        new("--features", options => options.Features is not null, History | List),
        new("--cost", options => options.UsualCost is not null || options.UsualCostByMethod.Count > 0, List, History),
        new(
            "--pass-rate",
            options => options.PassRate is not null || options.PassRateByMethod.Count > 0,
            List,
            History
        ),
        new("--half-life", options => options.HalfLife is not null, History, List),
        new("--methods", options => options.Reading.Methods is not null, History, List)
        {
            Hint = "It names a column of a history; name each method with --method.",
        },
        new("--cutoff", options => options.Reading.Cutoff is not null, History, List),
        new("--interrupt", options => options.Interrupt is not null, Jobs, Any & ~Contacts),
        new("--tries", options => options.Tries is not null || options.TriesByMethod.Count > 0, Jobs, Any & ~Contacts),
        new("--keep", options => options.Keep is not null, Jobs),
        new("--enough", options => options.Enough is not null, Jobs),
        new("--without", options => options.Without.Count > 0, Jobs | Counts, Any & ~Contacts),
        new("--method", options => options.MethodsWithoutHistory.Count > 0 && !options.NamesCommands, Jobs, Any),
        new("--exploits", options => options.Exploits is not null, Any & ~(Jobs | Contacts), Any),
        new("--minimize", options => options.Goal == MetricGoal.Minimize, Tuning | Counts, List | Moves),
        new("--maximize", options => options.Goal == MetricGoal.Maximize, Tuning | Counts, List | Moves),
        new("--candidates", options => options.Candidates is not null, Tuning | Moves, List | Counts),
        new("--steps", options => options.Steps is not null, Tuning, List),
        new("--batch", options => options.Batch is not null, Counts | Contacts, List | Tuning | Moves),
        new("--split", options => options.Split, Counts),
        new("--min-share", options => options.MinShare is not null || options.MinShareByVariant.Count > 0, Counts),
        new("--rate", options => options.Rate is not null, Counts),
        new("--won", options => options.Won.Count > 0, Contacts),
        new("--lost", options => options.Lost.Count > 0, Contacts),
        new("--dates", options => options.Reading.DayFirst is not null, History | Contacts | Counts),
        new("--totals", options => options.Reading.AreTotalsRunning is not null, Counts),
        new("--skip", options => options.Skip is not null, History | List | Contacts),
        new("--column", options => options.Reading.Columns.Count > 0, Tables | List, Any),
        new("--where", options => options.Reading.Where.Count + options.Reading.WhereNot.Count > 0, Tables | List, Any),
        new("--decimal", options => options.Reading.DecimalMark is not null, Tables | List, Any),
        new("--status", options => options.Reading.Statuses.Count > 0, History | Contacts, Any),
        new("--group-by", options => options.Reading.GroupBy is not null, History | List | Contacts, Any),
        new("--wide", options => options.Reading.Wide, History | Curves, Any),
        new("--encoding", options => options.Reading.Encoding is not null, Any & ~Trials, Any),
    ];

    /// <summary>A caller that <paramref name="onlyWarns"/> is one that has never refused a flag.</summary>
    public static void Check(LoadOptions options, InputKinds kind, string source, bool onlyWarns = false)
    {
        foreach (Scope scope in All.Where(scope => scope.IsSet(options) && !scope.Applies.HasFlag(kind)))
        {
            if (!onlyWarns && !scope.Tolerated.HasFlag(kind))
                throw new AllotException($"{source}: {scope.Flag} does not apply to {NameOf(kind)}; leave it out");
            options.Note?.Invoke(
                $"{Warning}{scope.Flag} is passed over, since it does not apply to {NameOf(kind)}. {scope.Hint}".TrimEnd()
            );
        }
    }

    public static InputKinds KindOf(TableKind table) =>
        table switch
        {
            TableKind.History => History,
            TableKind.Curves => Curves,
            TableKind.Counts => Counts,
            TableKind.Transitions => Moves,
            _ => Contacts,
        };

    private static string NameOf(InputKinds kind) =>
        kind switch
        {
            History => "a history of runs",
            List => "a list of jobs with no history",
            Curves => "learning curves",
            Trials => "new trials",
            Counts => "the counts of an A/B test",
            Moves => "a table of moves",
            Contacts => "a log of contacts",
            _ => $"a model or plan of {(kind == JobModel ? "jobs" : "arms")}",
        };

    internal sealed record Scope(
        string Flag,
        Func<LoadOptions, bool> IsSet,
        InputKinds Applies,
        InputKinds Tolerated = None
    )
    {
        public string Hint { get; init; } = "";
    }
}
