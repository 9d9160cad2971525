using Allot.Beliefs.Methods;

namespace Allot.Beliefs;

/// <summary>What a history gives. <paramref name="Unseen"/> counts the jobs that have no run of their own.</summary>
internal sealed record FittedJobs(ImmutableArray<Job> Jobs, ImmutableArray<JobCase> Cases, int Unseen)
{
    /// <summary>What cross-validation chose. Null with no history.</summary>
    public FitConstants? Constants { get; init; }

    /// <summary>A history whose runs name their methods gives jobs with methods.</summary>
    public static FittedJobs Of(
        IReadOnlyList<PastRun> runs,
        IReadOnlyList<WorkItem>? work,
        FitOptions options,
        Hardware hardware
    )
    {
        if (runs is [{ Method: not null }, ..])
            return MethodFit.Of(runs, work, options, hardware);

        // Tries of one job are alike, which takes cases to say. Their one method has no name.
        if (options is { HasTries: true, RewardsFailure: false })
            return MethodFit.Of([.. runs.Select(run => run with { Method = "" })], work, options, hardware);

        var fit = new HistoryFit(runs, work, options, hardware);
        return new(fit.Jobs(), [], fit.Unseen) { Constants = fit.Constants };
    }

    public Model In(Model settings) => settings with { Jobs = Jobs, Cases = Cases };
}
