using Allot.Beliefs.Learning;
using Allot.Beliefs.Scoring;
using Allot.Policies.Methods;

namespace Allot.Policies.Learning;

/// <summary>
/// The options of jobs that keep their best: an attempt earns what it is believed to add. So a job is left once no method is expected
/// to add what its cost would earn elsewhere, which is Weitzman's rule.
/// </summary>
internal sealed class ScoreController(
    ObservedState observed,
    LearningSettings settings,
    Func<Groundwork> groundwork,
    bool learns
) : BeliefController(observed, settings, groundwork, mostReward: observed.Instance.Model.Jobs.Max(job => job.Weight))
{
    /// <summary>A run that ends in a bin does so halfway through it, on average.</summary>
    private const double Early = 0.5;

    /// <summary>
    /// Among many cutoffs some look good by luck, and a stop hides what it lost. So with fewer attempts on record than this, a cutoff
    /// counts for less by the share of the gain that it gives up. With more, that caution fades.
    /// </summary>
    private const double RunsOfCaution = 16;

    private ScoreBelief? belief;

    protected override IMethodRecord Record => Belief;

    private ScoreBelief Belief => belief ??= new(Groundwork.Scores, Observed.Jobs.Runs, learns);

    public override void Reset(ulong seed)
    {
        belief = null;
        base.Reset(seed);
    }

    protected override News CatchUp() => new() { IsForAll = Belief.CatchUp() };

    protected override object? OutlookOf(int unit) =>
        Observed.Jobs.Known(unit).IsNothing ? Instance.JobAt(unit).Group ?? "" : null;

    protected override OptionEnvelope Build(int unit, int? only)
    {
        int job = Units.JobOf(unit);
        if (Groundwork.Scores.Model.Jobs[job].Cases.IsDefaultOrEmpty)
            return Builder.Build();

        Knowledge known = Observed.Jobs.Known(unit);
        Func<int, Prospect> prospectOf = Belief.ProspectsOf(job, Observed.LabelOf(unit), known);
        double[] edges = Groundwork.Scores.Bins.Edges;
        int stages = Groundwork.Scores.Bins.BinOf(Math.Min(Instance.Budget, AllowanceOf(unit))) + 1;
        double ofBestKnown = Hopes.OfFewRuns(Enumerable.Range(0, Groundwork.Scores.Methods.Length).Max(Belief.RunsOf));
        for (int method = 0; method < Groundwork.Scores.Methods.Length; method++)
        {
            if (!known.IsOpen(method, Instance.Interrupt) || method != (only ?? method))
                continue;

            Prospect prospect = prospectOf(method);
            double hope = Hopes.OfFewRuns(Belief.RunsOf(method)) / ofBestKnown;
            Count(
                prospect.Gain.AsSpan(0, stages),
                hope * Instance.JobAt(unit).Weight / Belief.Unit,
                Math.Min(1, RunsOfCaution / (1 + prospect.Evidence))
            );
            Offer(
                new(
                    edges.AsSpan(0, stages),
                    prospect.Survival.AsSpan(0, stages),
                    prospect.Gain.AsSpan(0, stages),
                    Early
                ),
                method,
                progress: 0
            );
        }

        return Builder.Build();
    }

    /// <summary>Turns the gain of each stage into what it counts for. One that is worth no cutoff of its own moves on to the next.</summary>
    private void Count(Span<double> gains, double worth, double caution)
    {
        double total = 0;
        foreach (double gain in gains)
            total += gain;

        // What is left of a pot keeps for a top-up, so it is not spent on a try that can hardly add anything.
        double nextCutoff = Instance.Model.IsPot ? BelievedStages.LeastShareOfChance : 0;
        (double share, double counted) = (0, 0);
        for (int stage = 0; stage < gains.Length && total > 0; stage++)
        {
            share += gains[stage] / total;
            gains[stage] = 0;
            if (share <= nextCutoff && stage < gains.Length - 1)
                continue;

            double byNow = worth * total * share * (1 - (caution * (1 - share)));
            (gains[stage], counted, nextCutoff) = (byNow - counted, byNow, share + BelievedStages.LeastGain);
        }
    }
}
