namespace Allot.Simulation;

/// <summary>
/// How far a real run of fitted jobs may end from its value. Luck adds each job's own variance. Jobs that were estimated
/// from the same past runs also err together: under a Bayesian bootstrap of n runs, two jobs that draw on them have a
/// correlation of 1 / (n + 1).
/// </summary>
internal static class Doubt
{
    /// <summary>
    /// The model takes jobs to be independent, but related ones share their luck. Smoothing also puts a fit off by a share
    /// of its value, however long the history. Both constants are what real solver batches show.
    /// </summary>
    private const double Overdispersion = 1.5;
    private const double Misfit = 0.01;

    /// <summary>The standard deviation of the reward.</summary>
    /// <param name="instance">The jobs that were simulated.</param>
    /// <param name="deviations">By unit, from <see cref="Surpluses"/>.</param>
    /// <param name="scale">How many jobs each of these stands for.</param>
    /// <param name="value">What all of them are expected to earn.</param>
    public static double Of(Instance instance, double[] deviations, double scale, double value)
    {
        double Shared(Func<Job, string?> stratum, Func<Job, double> correlation, double jobs) =>
            Enumerable
                .Range(0, deviations.Length)
                .GroupBy(
                    unit => stratum(instance.JobAt(unit)),
                    unit => deviations[unit] * Math.Sqrt(correlation(instance.JobAt(unit)))
                )
                .Sum(parts => Math.Pow(jobs * parts.Sum(), 2) - (jobs * parts.Sum(part => part * part)));

        double luck = scale * deviations.Sum(deviation => deviation * deviation);
        double ofCopies = scale * Shared(job => job.Name, job => (1 - Borrowed(job)) / (1 + job.SupportOrUsual.Own), 1);
        double ofGroups = Shared(
            job => job.Group,
            job => job.Group is null ? 0 : Borrowed(job) / (1 + job.SupportOrUsual.Group),
            scale
        );
        // A job leans most on the past runs that are most like it, and each of those stands for as many jobs as any other.
        double jobsPerRun =
            scale * instance.Model.Jobs.Sum(job => job.Count * Borrowed(job)) / (1 + instance.Model.PastRuns);
        double ofAll =
            jobsPerRun
            * scale
            * deviations.Select((deviation, unit) => deviation * deviation * Borrowed(instance.JobAt(unit))).Sum();

        // The runs of a group are among all runs, so these two overlap.
        return Math.Sqrt(
            (Overdispersion * luck) + Math.Max(0, ofCopies) + Math.Max(ofGroups, ofAll) + Math.Pow(Misfit * value, 2)
        );
    }

    /// <summary>The share of a job's estimate that comes from the runs of other jobs.</summary>
    private static double Borrowed(Job job) => 1 / (1 + job.SupportOrUsual.Own);
}
