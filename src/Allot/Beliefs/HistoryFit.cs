using System.Collections.Concurrent;

namespace Allot.Beliefs;

/// <summary>Fits a list of work to a history: job, then similar names, then group, then pool.</summary>
internal sealed class HistoryFit
{
    /// <summary>Finer cutoffs gain nothing measurable.</summary>
    private const int MostBins = 80;

    /// <summary>The least that still leaves a choice of cutoffs.</summary>
    private const int FewestBins = 20;

    /// <summary>With this many runs of its own, a job learns little from similar names.</summary>
    private const int RunsThatNeedNoNeighbours = 3;

    /// <summary>Over all jobs: bins are widened to keep the model within it.</summary>
    private const double MostOutcomes = 2e6;

    private readonly ConcurrentDictionary<string, DurationHistogram> families = new();
    private readonly ConcurrentDictionary<(string?, double), ImmutableArray<Outcome>> ofFamily = new();
    private readonly Evidence evidence;
    private readonly Hardware hardware;
    private readonly IReadOnlyList<WorkItem> work;
    private readonly Features.Forest? forest;
    private readonly PayRates? payRates;
    private readonly double? onlyReward;
    private readonly int runs;

    public HistoryFit(IReadOnlyList<PastRun> runs, IReadOnlyList<WorkItem>? work, FitOptions options, Hardware hardware)
    {
        if (runs.Count == 0)
            throw new AllotException("the history is empty; it needs at least one run");
        this.hardware = hardware;
        this.runs = runs.Count;
        evidence = new Evidence(runs, options, jobs =>
            (int)Math.Clamp(MostOutcomes / Math.Min(jobs, work?.Count ?? jobs), FewestBins, MostBins)
        );
        this.work = work ?? [.. evidence.Names.Select(name => new WorkItem(name))];

        double[] rewards =
        [
            .. runs.Select(run => run.Earned(options.RewardsFailure)).Where(reward => reward > 0).Distinct().Take(2),
        ];
        onlyReward = rewards.Length < 2 ? rewards.FirstOrDefault(1) : null;
        bool someDoNotPay = runs.Any(run => run.Status != RunStatus.Timeout && !run.Pays(options.RewardsFailure));
        payRates = options.RewardsFailure || someDoNotPay ? new PayRates(evidence) : null;

        bool needsNeighbours = this.work.Any(item => NeedsNeighbours(evidence.Find(item.Name)));
        forest = needsNeighbours ? Features.Forest.Grow(options.Features, evidence, evidence.Hardness, hardware) : null;
        Constants = options.Constants ?? CrossValidation.Choose(evidence, needsNeighbours, forest, hardware);
        Constants = options.Constants ?? payRates?.Tune(Constants, options, hardware) ?? Constants;
    }

    public FitConstants Constants { get; }

    /// <summary>How many jobs of the work have no run of their own.</summary>
    public int Unseen => work.Count(item => evidence.Find(item.Name) is null);

    public ImmutableArray<Job> Jobs()
    {
        var jobs = new Job[work.Count];
        hardware.For(jobs.Length, (i, _) => jobs[i] = Fit(work[i]));
        return [.. jobs];
    }

    private bool NeedsNeighbours(int? job) => job is null || evidence.Runs(job.Value).Length < RunsThatNeedNoNeighbours;

    private Job Fit(WorkItem item)
    {
        int? job = evidence.Find(item.Name);
        string? group = item.Group ?? (job is null ? null : evidence.Groups[job.Value]);
        string? knownGroup = evidence.HasGroup(group) ? group : null;
        DurationHistogram family = families.GetOrAdd(knownGroup ?? "", _ =>
            evidence.Family(knownGroup, Constants, true)
        );
        DurationHistogram fitted = family;
        (int, double)[]? neighbours =
            NeedsNeighbours(job) && double.IsFinite(Constants.NeighbourStrength)
                ? evidence.Neighbours(item.Name)
                : null;
        if (neighbours is not null)
            fitted = evidence.WithNeighbours(family, neighbours, Constants);
        if (NeedsNeighbours(job) && Constants.FeatureShare > 0 && forest is not null)
            fitted = evidence.WithFeatures(fitted, forest.Alike(item.Name), Constants);
        if (job is { } seen)
        {
            fitted = new DurationHistogram(evidence.Bins, true)
                .Add(evidence.Runs(seen), Constants.OwnWidth)
                .Fit(fitted, Constants.OwnStrength);
        }
        ImmutableArray<Outcome> Build()
        {
            var ends = payRates is null
                ? Endings.AsFitted(fitted)
                : Endings.WithPayRate(
                    fitted,
                    family,
                    job is { } known ? evidence.Runs(known) : [],
                    payRates.Of(job, knownGroup, Constants)
                );
            return ends.Outcomes(evidence.Bins.Edges, item.Weight, onlyReward);
        }

        ImmutableArray<Outcome> outcomes =
            fitted == family && job is null ? ofFamily.GetOrAdd((knownGroup, item.Weight), _ => Build()) : Build();
        return new(item.Name, outcomes)
        {
            Count = item.Count,
            Group = group,
            Command = item.Command,
            Evidence = runs,
            Support = evidence.SupportOf(job is { } own ? evidence.Runs(own).Length : 0, group, neighbours, Constants),
        };
    }
}
