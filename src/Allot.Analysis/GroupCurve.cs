namespace Allot.Analysis;

/// <summary>
/// For a group, or a job that has none: the mean chance of finishing by each time, and the median timeout.
/// </summary>
internal sealed record GroupCurve(
    string Name,
    double Jobs,
    int Started,
    double? Timeout,
    double[] Times,
    double[] Chances
)
{
    /// <summary>Keeps the report's page small.</summary>
    private const int MostGroups = 120;

    /// <summary>As many as a fitted job has bins.</summary>
    private const int Points = 80;

    /// <summary>The mean over more of a group's jobs would look the same.</summary>
    private const int MostJobs = 500;

    /// <summary>The largest groups first.</summary>
    public static IEnumerable<GroupCurve> Of(Plan plan)
    {
        ImmutableArray<Job> jobs = plan.Model.Jobs;
        ILookup<int, PlannedRun> runsOfItem = plan.Order.ToLookup(run => run.Item);
        return Enumerable
            .Range(0, jobs.Length)
            .GroupBy(item => jobs[item].Group ?? jobs[item].Name)
            .OrderByDescending(group => group.Sum(item => (double)jobs[item].Count))
            .Take(MostGroups)
            .Select(group =>
                Of(
                    plan.Instance,
                    group,
                    [.. group.SelectMany(item => runsOfItem[item]).OrderBy(run => run.Cutoff ?? double.MaxValue)]
                )
            );
    }

    private static GroupCurve Of(Instance instance, IGrouping<string, int> items, PlannedRun[] runs)
    {
        JobType[] types = [.. items.Take(MostJobs).Select(item => instance.Jobs[instance.TypeOfItem[item]])];
        double[] ends = [.. types.SelectMany(type => type.End).Distinct().Order()];
        double[] times =
            ends.Length <= Points
                ? ends
                : [.. Enumerable.Range(0, Points).Select(i => ends[(int)(i * (ends.Length - 1L) / (Points - 1))])];
        double ChanceBy(double time) => Math.Round(types.Average(type => 1 - type.Reaches(type.StagesWithin(time))), 4);
        return new(
            items.Key,
            items.Sum(item => (double)instance.CountOf(item)),
            runs.Sum(run => run.Copies),
            runs.Length == 0 ? null : runs[runs.Length / 2].Cutoff,
            times,
            Array.ConvertAll(times, ChanceBy)
        );
    }
}
