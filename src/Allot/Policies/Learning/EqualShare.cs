namespace Allot.Policies.Learning;

/// <summary>
/// A short record says little of the best cutoff, and a few long attempts can use up a small budget. So under a clock, a job's first
/// limit leans toward an equal share of the time that is left, as far as tonight's attempts show that such a share pays.
/// </summary>
internal sealed class EqualShare(ObservedState observed)
{
    /// <summary>With this many runs on record, the belief has as much say as equal shares have.</summary>
    private const double RunsOfTrust = 64;

    /// <summary>With more, their say would not move a limit to another cutoff.</summary>
    private const double MostRuns = 4 * RunsOfTrust;

    /// <summary>What a listed job counts for as a run, since a long list can afford to find out.</summary>
    private const double RunsOfJob = 0.5;

    /// <summary>A result after the share, be it a failure, counts for this many passes within it, as short limits hide such results.</summary>
    private const double WeightOfLate = 2;

    /// <summary>The share changes as the run goes on, so only an attempt that took this many times as much is a long one.</summary>
    private const double Long = 1.5;

    private int Jobs => observed.Jobs.ListedWork.Units.Count;

    /// <summary>What becomes of the <paramref name="limit"/> that the belief chose for a first attempt, after so many <paramref name="runs"/>.</summary>
    public double Temper(double limit, double runs)
    {
        if (observed.Instance.Model.IsPot || runs > MostRuns)
            return limit;

        int unseen = Jobs - observed.Jobs.Runs.DistinctBy(run => (run.Name, run.Copy)).Count();
        double share = observed.Remaining * Math.Min(1, observed.Instance.Workers / Math.Max(1.0, unseen));
        double say = SayOf(share, runs);
        return Math.Pow(share, say) * Math.Pow(limit, 1 - say);
    }

    /// <summary>When an attempt first had something to show. Null if it never had.</summary>
    private static double? PaidAt(ObservedRun run) =>
        run.Found?.Progress is [var first, ..] ? first.Duration
        : (run.Found?.Score ?? run.Reward) > 0 ? run.To
        : null;

    /// <summary>The weight of the <paramref name="share"/> in the logarithm of the limit.</summary>
    private double SayOf(double share, double runs)
    {
        List<ObservedRun> tonight = observed.Jobs.Runs;
        double early = tonight.Count(run => PaidAt(run) <= share);
        double late = tonight.Count(run => (PaidAt(run) ?? (run.Finished ? run.To : 0)) > share);
        if (early + late > 0)
        {
            double evidence = runs + (RunsOfJob * Jobs);
            double doubt = evidence > MostRuns ? 0 : 1 / (1 + Math.Pow(evidence / RunsOfTrust, 2));
            return doubt * early / (early + (WeightOfLate * late));
        }

        // Either a few jobs are quick or all are slow. Until something shows which, short and long attempts get the same time.
        double leadOfLong = tonight.Sum(run => run.To > Long * share ? run.To : -run.To);
        return observed.Jobs.ListedWork.Model.PastRuns == 0 && leadOfLong > 0 ? 1 : 0;
    }
}
