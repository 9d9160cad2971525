namespace Allot.Beliefs.Fitting;

/// <summary>
/// The cases of jobs that keep their best. A score's spread and growth have no usual shape, so a past job's outcomes are its
/// recorded attempts as they were, with their costs put on the history's bins.
/// </summary>
internal sealed class RecordedCases(History history)
{
    private readonly ILookup<(int Job, string Method), PastRun> runs = history
        .Runs.Index()
        .ToLookup(run => (history.JobOfRun[run.Index], run.Item.Method ?? ""), run => run.Item);

    private readonly LogBins bins = history.Prior.Bins;

    public ImmutableArray<MethodOutcomes> Of(int job) =>
        [.. history.Methods.Select(method => new MethodOutcomes(method, OutcomesOf(AttemptsOf(job, method))))];

    /// <summary>
    /// A method that was not run on a job does what it did on the job most like it, or else what the job's other methods did. A lone
    /// attempt does not show that the next would score the same, so it is joined by another job's.
    /// </summary>
    private PastRun[] AttemptsOf(int job, string method)
    {
        PastRun[] own = [.. runs[(job, method)]];
        if (own.Length > (history.Options.HasTries ? 1 : 0))
            return own;

        int[] donors =
        [
            .. Enumerable.Range(0, history.PastJobs).Where(other => other != job && runs.Contains((other, method))),
        ];
        double Likeness(int other) => Profiles.Likeness(history.Profiles[job], history.Profiles[other]);
        return donors.Length == 0
                ? (own.Length > 0 ? own : [.. history.Methods.SelectMany(other => runs[(job, other)])])
            : own.Length == 0 ? [.. runs[(donors.MaxBy(Likeness), method)]]
            : [own[0], runs[(donors[(int)(Draws.Uniform(0, job) * donors.Length)], method)].First()];
    }

    private ImmutableArray<Outcome> OutcomesOf(PastRun[] attempts) =>
        [.. attempts.Select(run => OnBins(run.AsOutcome() with { Probability = 1.0 / attempts.Length }))];

    private Outcome OnBins(Outcome outcome)
    {
        double duration = double.IsFinite(outcome.Duration) ? Nearest(outcome.Duration) : outcome.Duration;
        return outcome with
        {
            Duration = duration,
            Progress =
            [
                .. outcome
                    .Progress.GroupBy(
                        point => Nearest(point.Duration),
                        (edge, points) => points.Last() with { Duration = edge }
                    )
                    .Where(point => point.Duration < duration),
            ],
        };
    }

    private double Nearest(double cost) =>
        bins.BinOf(cost) is var bin && bin > 0 && cost * cost < bins.Edges[bin - 1] * bins.Edges[bin]
            ? bins.Edges[bin - 1]
            : bins.Edges[bin];
}
