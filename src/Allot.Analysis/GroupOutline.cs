namespace Allot.Analysis;

/// <summary>
/// What a plan's typical course does with one group of jobs. The <paramref name="Cutoff"/> is the median, and null for
/// none; <paramref name="Reward"/> is what is expected by the cutoffs.
/// </summary>
internal sealed record GroupOutline(
    string? Name,
    double Jobs,
    int Started,
    double? Start,
    double? Cutoff,
    double Reward
)
{
    /// <summary>In the order in which they start; those that are skipped come last, the largest first.</summary>
    public static GroupOutline[] Of(Plan plan)
    {
        ILookup<string?, PlannedRun> runs = plan.Order.ToLookup(run => run.Job.Group);
        return
        [
            .. plan
                .Model.Jobs.GroupBy(job => job.Group)
                .Select(group => Of(group, [.. runs[group.Key]], plan.Model.Budget))
                .OrderBy(group => group.Start ?? double.PositiveInfinity)
                .ThenByDescending(group => group.Jobs),
        ];
    }

    /// <summary>What one copy is expected to earn by its cutoff.</summary>
    private static double RewardOf(PlannedRun run, double budget) =>
        run
            .Job.Outcomes.Where(outcome => outcome.Duration <= (run.Cutoff ?? budget - run.Start) * Precision.Above)
            .Sum(outcome => outcome.Probability * outcome.Reward);

    private static GroupOutline Of(IGrouping<string?, Job> jobs, PlannedRun[] runs, double budget) =>
        new(
            jobs.Key,
            jobs.Sum(job => (double)job.Count),
            runs.Sum(run => run.Copies),
            runs.FirstOrDefault()?.Start,
            runs.OrderBy(run => run.Cutoff ?? double.MaxValue).ElementAtOrDefault(runs.Length / 2)?.Cutoff,
            runs.Sum(run => run.Copies * RewardOf(run, budget))
        );
}
