using static Allot.Data.Loading.InputKinds;

namespace Allot.Data.Loading;

/// <summary>The kinds of input that each flag applies to. Elsewhere it is refused.</summary>
internal static class FlagScopes
{
    private const InputKinds Jobs = History | List | JobModel;
    private const InputKinds Tables = History | Curves | Counts | Moves | Contacts;
    private const InputKinds Models = JobModel | ArmModel;
    private const InputKinds Tuning = Curves | Trials;
    private const InputKinds Any = Tables | Models | List | Trials;

    public static readonly Scope[] All =
    [
        new("--jobs", options => options.Jobs is not null, History | List | Contacts),
        new("--skip", options => options.Skip is not null, History | List | Contacts),
        new("--skip-done", options => options.SkipsDone, History),
        new("--reward", options => options.Reward is not null, History | List),
        new("--features", options => options.Features is not null, History | List),
        new("--cost", options => options.UsualCost is not null || options.UsualCostByMethod.Count > 0, List),
        new("--pass-rate", options => options.PassRate is not null || options.PassRateByMethod.Count > 0, List),
        new("--half-life", options => options.HalfLife is not null, History),
        new("--methods", options => options.Reading.Methods is not null, History)
        {
            Advice = "name each method with --method",
        },
        new("--cutoff", options => options.Reading.Cutoff is not null, History),
        new("--interrupt", options => options.Interrupt is not null, Jobs),
        new("--tries", options => options.Tries is not null || options.TriesByMethod.Count > 0, Jobs),
        new("--keep", options => options.Keep is not null, Jobs),
        new("--enough", options => options.Enough is not null, Jobs),
        new("--without", options => options.Without.Count > 0, Jobs | Counts),
        new("--method", options => options.MethodsWithoutHistory.Count > 0 && !options.NamesCommands, Jobs),
        new("--exploits", options => options.Exploits is not null, Any & ~(Jobs | Contacts)),
        new("--minimize", options => options.Goal == MetricGoal.Minimize, Tuning | Counts),
        new("--maximize", options => options.Goal == MetricGoal.Maximize, Tuning | Counts),
        new("--candidates", options => options.Candidates is not null, Tuning | Moves),
        new("--steps", options => options.Steps is not null, Tuning),
        new("--batch", options => options.Batch is not null, Counts | Contacts),
        new("--split", options => options.Split, Counts),
        new("--min-share", options => options.MinShare is not null || options.MinShareByVariant.Count > 0, Counts),
        new("--rate", options => options.Rate is not null, Counts),
        new("--totals", options => options.Reading.AreTotalsRunning is not null, Counts),
        new("--won", options => options.Won.Count > 0, Contacts),
        new("--lost", options => options.Lost.Count > 0, Contacts),
        new("--dates", options => options.Reading.DayFirst is not null, History | Contacts | Counts),
        new("--rows", options => options.Reading.Rows is not null, Tables),
        new("--column", options => options.Reading.Columns.Count > 0, Tables | List),
        new("--where", options => options.Reading.Where.Count + options.Reading.WhereNot.Count > 0, Tables | List),
        new("--decimal", options => options.Reading.DecimalMark is not null, Tables | List),
        new("--status", options => options.Reading.Statuses.Count > 0, History | Contacts),
        new("--group-by", options => options.Reading.GroupBy is not null, History | List | Contacts),
        new("--wide", options => options.Reading.Wide, History | Curves),
        new("--encoding", options => options.Reading.Encoding is not null, Any & ~Trials),
    ];

    /// <summary>A history that begins empty takes the flags of both, so that one command serves every night.</summary>
    public static void Check(LoadOptions options, InputKinds kind, string source)
    {
        InputKinds kinds = options.HasGrowingHistory && (kind is History or List) ? History | List : kind;
        if (Array.Find(All, scope => scope.IsSet(options) && (scope.Applies & kinds) == None) is { } idle)
            throw new AllotException($"{source}: {idle.Flag} does not apply to {NameOf(kind)}; {idle.Advice}");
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

    internal sealed record Scope(string Flag, Func<LoadOptions, bool> IsSet, InputKinds Applies)
    {
        public string Advice { get; init; } = "leave it out";
    }
}
