namespace Allot.Campaigns;

/// <summary>How one list of jobs and methods differs from an earlier one. Odds do not count, since a history grows.</summary>
internal sealed class WorkChange(Model before, Model after)
{
    public string[] AddedJobs { get; } = [.. Names(after).Except(Names(before))];

    public string[] DroppedJobs { get; } = [.. Names(before).Except(Names(after))];

    public string[] AddedMethods { get; } = [.. NamedMethods(after).Except(NamedMethods(before))];

    public string[] DroppedMethods { get; } = [.. NamedMethods(before).Except(NamedMethods(after))];

    public bool IsEmpty =>
        AddedMethods.Length + DroppedMethods.Length == 0
        && before.Enough == after.Enough
        && Listed(before).SetEquals(Listed(after))
        && NamedMethods(after).DefaultIfEmpty("").All(method => before.TriesOf(method) == after.TriesOf(method));

    private static IEnumerable<string> Names(Model model) => model.Jobs.Select(job => job.Name);

    private static string[] NamedMethods(Model model) => model.NamesMethods ? model.Methods : [];

    private static HashSet<(string, int, string?, string?, double?)> Listed(Model model) =>
        [.. model.Jobs.Select(job => (job.Name, job.Count, job.Command, job.Group, WeightOf(job)))];

    /// <summary>A plain job has its weight in its rewards. It cannot be told from them if they vary.</summary>
    private static double? WeightOf(Job job) =>
        job.MostListedReward is var most
        && (job.Outcomes.IsDefaultOrEmpty || job.Outcomes.All(outcome => outcome.Reward is 0 || outcome.Reward == most))
            ? most
            : null;
}
