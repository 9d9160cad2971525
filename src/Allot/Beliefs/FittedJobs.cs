using Allot.Beliefs.Features;
using Allot.Beliefs.Fitting;

namespace Allot.Beliefs;

/// <summary>What a history gives. <paramref name="Unseen"/> counts the jobs that have no run of their own.</summary>
internal sealed record FittedJobs(ImmutableArray<Job> Jobs, ImmutableArray<JobCase> Cases, int Unseen)
{
    /// <summary>Null with no history.</summary>
    public FitChoices? Chosen { get; init; }

    /// <inheritdoc cref="Model.Features"/>
    public ImmutableArray<Feature> Features { get; init; } = [];

    /// <summary>What each feature does. Null without features, or with no history.</summary>
    public Effects? Effects { get; init; }

    /// <summary>Whether past jobs with like features predict more than those effects do.</summary>
    public bool UsesLikeFeatures { get; init; }

    /// <inheritdoc cref="Model.MethodRuns"/>
    public ImmutableDictionary<string, double> MethodRuns { get; init; } = [];

    /// <inheritdoc cref="Model.IsGuessed"/>
    public bool IsGuessed { get; init; }

    /// <inheritdoc cref="Model.Priced"/>
    public ImmutableDictionary<string, bool> Priced { get; init; } = [];

    /// <summary>A history whose runs name their methods gives jobs with methods.</summary>
    public static FittedJobs Of(
        IReadOnlyList<PastRun> runs,
        IReadOnlyList<WorkItem>? work,
        FitOptions options,
        Hardware hardware
    )
    {
        if (runs.Count == 0)
            throw new AllotException("the history is empty; it needs at least one run");

        bool namesMethods = runs.Any(run => run.Method is { Length: > 0 });
        for (int i = 0; i < runs.Count; i++)
        {
            if (FaultOf(runs[i], namesMethods) is { } fault)
                throw new AllotException($"run {i + 1} of the history, job '{runs[i].Job}': {fault}");
        }

        if (namesMethods && options.RewardsFailure)
        {
            throw new AllotException(
                "with methods a failure leaves the job open, so failures cannot pay; fit one method at a time"
            );
        }

        if (namesMethods && runs.DistinctBy(run => run.Method).Count() is > Limits.Methods and var methods)
        {
            throw new AllotException(
                $"the history has {methods} different methods, over the limit of {Limits.Methods}; "
                    + $"check that the column names solvers or settings"
            );
        }

        IEnumerable<string> free = runs.Where(run => run.Duration == 0)
            .Select(run => run.Method ?? "")
            .Distinct()
            .Where(method => runs.All(run => run.Duration == 0 || (run.Method ?? "") != method));
        return new HistoryFit(
            runs,
            work,
            namesMethods ? options : options with { AddedMethods = [] },
            hardware
        ).Jobs() with
        {
            Priced = free.ToImmutableDictionary(method => method, _ => false),
        };
    }

    public Model In(Model settings) =>
        settings with
        {
            Jobs = Jobs,
            Cases = Cases,
            Features = Features,
            MethodRuns = MethodRuns,
            IsGuessed = IsGuessed,
            Priced = settings.IsPot ? Priced : [],
        };

    private static string? FaultOf(PastRun run, bool needsMethod) =>
        !(run.Duration >= 0 && double.IsFinite(run.Duration))
        || run.Reward is not (null or (>= 0 and <= Limits.Reward))
        || run.Progress?.All(point => point is { Duration: >= 0, Reward: >= 0 and <= Limits.Reward }) == false
            ? "its duration and reward must be finite and not negative"
        : run.Status == RunStatus.Retry ? "a retry is no result; leave it out"
        : needsMethod && string.IsNullOrEmpty(run.Method) ? "it names no method; give every run one"
        : null;
}
