using Allot.Beliefs.Learning;

namespace Allot.Campaigns;

/// <summary>What one method's attempts came to.</summary>
internal sealed record MethodTally(string Name, int Attempts, int Solved, int Failed, int Stopped, double Spent)
{
    /// <summary>Where jobs keep their best: the mean score of its attempts, and what they added to the reward.</summary>
    public double? MeanScore { get; init; }

    /// <inheritdoc cref="MeanScore"/>
    public double? Added { get; init; }

    /// <summary>Null where the odds were given, and not learned.</summary>
    public BelievedRate? Believed { get; init; }

    /// <summary>Of the attempts that had a result. Null if none had.</summary>
    public double? PassRate => Solved + Failed + Stopped > 0 ? (double)Solved / (Solved + Failed + Stopped) : null;

    /// <summary>All that it spent, for each pass. Null if it had none.</summary>
    public double? CostOfPass => Solved > 0 ? Spent / Solved : null;
}

/// <summary>Where the jobs of a campaign stand. It needs all attempts, so not a journal that was skimmed.</summary>
internal sealed class Tally
{
    private readonly Campaign campaign;
    private readonly HashSet<(string Name, int Copy)> solved;

    public Tally(Campaign campaign)
    {
        this.campaign = campaign;
        // With no score that is enough, a job is never done. The ones to tell apart are then those that have no score at all.
        bool countsAnyScore = campaign.Work is { KeepsBest: true, Enough: null };
        solved =
        [
            .. Runs.Where(run => countsAnyScore ? run.Result.Score > 0 : run.HasSolved(campaign.Work)).Select(LabelOf),
        ];
    }

    /// <summary>Those that are no longer listed count too.</summary>
    public int Solved => solved.Count;

    /// <summary>The listed jobs that are not solved, each with the number of its copies that are not.</summary>
    public (string Name, int Copies)[] Open
    {
        get
        {
            ILookup<string, int> copies = solved.ToLookup(label => label.Name, label => label.Copy);
            return field ??= [
                .. campaign
                    .Work.Jobs.Select(job =>
                        (job.Name, Copies: job.Count - copies[job.Name].Count(copy => copy <= job.Count))
                    )
                    .Where(job => job.Copies > 0),
            ];
        }
    }

    public long OpenCount => Open.Sum(job => (long)job.Copies);

    /// <summary>A method that failed at a job which another then solved is no failure of the job.</summary>
    public Attempt[] Failures =>
        [.. Runs.Where(run => run.HasFailed && (run.HasSolved(campaign.Work) || !solved.Contains(LabelOf(run))))];

    /// <summary>The provisional failures of open jobs that nothing has confirmed or cleared since, oldest first.</summary>
    public Attempt[] Unconfirmed
    {
        get
        {
            Dictionary<((string, int), string?), Attempt> latest = [];
            foreach (Attempt run in Runs.Where(run => run.Result.IsProvisional || run.Result.Status != RunStatus.Retry))
                latest[(LabelOf(run), run.Decision.Method)] = run;
            Attempt[] left =
            [
                .. latest.Values.Where(run => run.Result.IsProvisional && !solved.Contains(LabelOf(run))),
            ];
            HashSet<string> listed = left.Length == 0 ? [] : [.. campaign.Work.Jobs.Select(job => job.Name)];
            return
            [
                .. left.Where(run => run.Decision.Job is null || listed.Contains(run.Decision.Name))
                    .OrderBy(run => run.Decision.Id),
            ];
        }
    }

    /// <summary>The one that solved most comes first. Empty unless methods have names.</summary>
    public MethodTally[] Methods =>
        field ??= [
            .. Runs.Where(run => run.Decision is { Job: not null, Method: not null })
                .GroupBy(run => run.Decision.Method!)
                .Select(runs => new MethodTally(
                    runs.Key,
                    runs.Count(),
                    runs.Count(run => run.Result.Status == RunStatus.Ok),
                    runs.Count(run => run.Result.Status == RunStatus.Failed),
                    runs.Count(run => run.Result.Status == RunStatus.Timeout),
                    runs.Sum(run => run.Result.Spent!.Value)
                )
                {
                    Believed = Believed.GetValueOrDefault(runs.Key),
                    MeanScore = runs.Average(run => run.Result.Score),
                    Added = campaign.Work.KeepsBest ? runs.Sum(run => run.Earned) : null,
                })
                .OrderByDescending(method => method.Solved),
        ];

    private Dictionary<string, BelievedRate> Believed => field ??= BelievedRate.Of(campaign.Observed);

    private IEnumerable<Attempt> Runs =>
        campaign.Attempts.Where(attempt => attempt.Decision.Action == DecisionKind.Run);

    public bool HasSolved(string name) => solved.Contains((name, 1));

    private static (string, int) LabelOf(Attempt attempt) => (attempt.Decision.Name, attempt.Decision.Copy);
}
