using System.Collections.Concurrent;

namespace Allot.Beliefs;

/// <summary>A history, sorted into jobs and groups and ready to be put in histograms.</summary>
internal sealed class Evidence
{
    /// <summary>Keeps the oldest run's weight above zero in single precision.</summary>
    private const double LeastWeight = 1e-20;

    /// <summary>Beyond this, comparing names takes longer than the rest of the fit.</summary>
    private const int MostNamesCompared = 50_000;

    private readonly Dictionary<string, int> jobNumbers = [];
    private readonly Dictionary<string, WeightedRun[]> groups;
    private readonly ConcurrentDictionary<(string?, double), DurationHistogram> histograms = new();
    private readonly Lazy<NameIndex?> names;
    private readonly WeightedRun[] weightedRuns;
    private readonly WeightedRun[] pool;
    private readonly int[] firstRun;
    private readonly Dictionary<string, int> jobsOfGroup;

    public Evidence(IReadOnlyList<PastRun> runs, FitOptions options, Func<int, int> binsForJobs)
    {
        int[] jobOfRun = new int[runs.Count];
        for (int i = 0; i < runs.Count; i++)
        {
            PastRun run = runs[i];
            if (
                !(run.Duration >= 0 && double.IsFinite(run.Duration))
                || run.Reward is not (null or (>= 0 and <= Limits.Reward))
            )
            {
                throw new AllotException(
                    $"run {i + 1} of the history, job '{run.Job}': "
                        + $"its duration and reward must be finite and not negative"
                );
            }
            if (run.Status == RunStatus.Retry)
            {
                throw new AllotException(
                    $"run {i + 1} of the history, job '{run.Job}': a retry is no result; leave it out"
                );
            }

            if (jobNumbers.TryAdd(run.Job, Names.Count))
            {
                Names.Add(run.Job);
                Groups.Add(null);
            }

            jobOfRun[i] = jobNumbers[run.Job];
            Groups[jobOfRun[i]] = run.Group ?? Groups[jobOfRun[i]];
        }

        Bins = new LogBins(runs, binsForJobs(Names.Count));
        firstRun = new int[Names.Count + 1];
        weightedRuns = new WeightedRun[runs.Count];
        foreach (int job in jobOfRun)
            firstRun[job + 1]++;
        for (int job = 0; job < Names.Count; job++)
            firstRun[job + 1] += firstRun[job];

        int[] later = new int[Names.Count];
        for (int i = runs.Count - 1; i >= 0; i--)
        {
            int job = jobOfRun[i];
            float weight = options.HalfLife is { } halfLife
                ? (float)Math.Max(LeastWeight, Math.Pow(0.5, later[job] / halfLife))
                : 1;
            bool stopped = runs[i].Status == RunStatus.Timeout;
            bool pays = runs[i].Pays(options.RewardsFailure);
            weightedRuns[firstRun[job + 1] - ++later[job]] = new(
                Bins.PositionOf(runs[i].Duration),
                stopped ? 0 : weight,
                stopped ? weight : 0,
                pays ? weight : 0,
                (float)(weight * runs[i].Earned(options.RewardsFailure))
            );
        }

        pool = WeightedRun.Merge(weightedRuns, Bins.Positions);
        groups = Enumerable
            .Range(0, Names.Count)
            .Where(job => Groups[job] is not null)
            .GroupBy(job => Groups[job]!)
            .ToDictionary(group => group.Key, RunsOf);
        jobsOfGroup = Groups.OfType<string>().CountBy(group => group).ToDictionary();
        names = new(() => Names.Count <= MostNamesCompared ? new NameIndex(Names) : null);
    }

    public LogBins Bins { get; }

    public List<string> Names { get; } = [];

    public List<string?> Groups { get; } = [];

    public int? Find(string name) => jobNumbers.TryGetValue(name, out int job) ? job : null;

    public bool HasGroup(string? group) => group is not null && groups.ContainsKey(group);

    /// <summary>A job's runs, oldest first.</summary>
    public ReadOnlySpan<WeightedRun> Runs(int job) => weightedRuns.AsSpan(firstRun[job]..firstRun[job + 1]);

    /// <summary>The runs of a group, or all runs for null.</summary>
    public ReadOnlySpan<WeightedRun> RunsOfGroup(string? group) => group is null ? pool : groups[group];

    /// <summary>The jobs whose names are most like <paramref name="name"/>, itself left out.</summary>
    public (int Job, double Similarity)[] Neighbours(string name) => names.Value?.Nearest(name, Find(name) ?? -1) ?? [];

    /// <summary>
    /// What stands behind a job's estimate. Another job counts as one run, however often it ran, since jobs differ more
    /// than runs of one job do. <paramref name="neighbours"/> is null where names were not used.
    /// </summary>
    public Support SupportOf(
        int ownRuns,
        string? group,
        (int Job, double Similarity)[]? neighbours,
        FitConstants constants
    )
    {
        const int KeptDigits = 3;
        double inGroup = constants.GroupStrength + jobsOfGroup.GetValueOrDefault(group ?? "");
        double? byNames = neighbours?.Sum(near => Math.Pow(near.Similarity, Learning.Priors.SimilarityPower));
        return new(inGroup, Digits.Round(byNames ?? Support.Usual(Names.Count).Names, KeptDigits), ownRuns);
    }

    /// <summary>
    /// The pool, sharpened by a group. Cross-validation passes the runs to leave <paramref name="without"/>.
    /// </summary>
    public DurationHistogram Family(
        string? group,
        FitConstants constants,
        bool withRewards,
        ReadOnlySpan<WeightedRun> without = default
    )
    {
        double width = constants.GroupWidth;
        DurationHistogram Whole(string? key) =>
            withRewards
                ? new DurationHistogram(Bins, true).Add(RunsOfGroup(key), width)
                : histograms
                    .GetOrAdd((key, width), _ => new DurationHistogram(Bins, false).Add(RunsOfGroup(key), width))
                    .Copy();
        DurationHistogram all = withRewards
            ? histograms.GetOrAdd((null, -width), _ => Whole(null).Fit(null, 0))
            : Whole(null).Add(without, width, -1).Fit(null, 0);
        return HasGroup(group) ? Whole(group).Add(without, width, -1).Fit(all, constants.GroupStrength) : all;
    }

    /// <summary>
    /// A family's distribution, sharpened by jobs with similar names. Each counts for at most one run.
    /// </summary>
    public DurationHistogram WithNeighbours(
        DurationHistogram family,
        (int Job, double Similarity)[] neighbours,
        FitConstants constants
    ) =>
        double.IsPositiveInfinity(constants.NeighbourStrength)
            ? family
            : Sharpened(
                family,
                neighbours.Select(near => (near.Job, Math.Pow(near.Similarity, constants.NeighbourPower))),
                constants.NeighbourWidth,
                constants.NeighbourStrength
            );

    /// <summary>A distribution mixed with that of the jobs whose features are <paramref name="alike"/>.</summary>
    public DurationHistogram WithFeatures(
        DurationHistogram prior,
        (int Job, double Weight)[] alike,
        FitConstants constants
    ) =>
        constants.FeatureShare == 0
            ? prior
            : Sharpened(prior, alike, constants.FeatureWidth, (1 / constants.FeatureShare) - 1);

    /// <summary>
    /// A job's mean place among the bins, which is its log duration up to scale. A timeout counts as longer than it was
    /// seen to be.
    /// </summary>
    public double[] Hardness(int job)
    {
        const double BeyondTimeout = 0.1;
        double sum = 0;
        foreach (WeightedRun run in Runs(job))
            sum += run.Position + (run.Stopped > 0 ? BeyondTimeout * Bins.Positions : 0);
        return [sum / Runs(job).Length];
    }

    private DurationHistogram Sharpened(
        DurationHistogram prior,
        IEnumerable<(int Job, double Weight)> jobs,
        double width,
        double strength
    )
    {
        // A job's latest runs stand for it.
        const int Latest = 8;
        var histogram = new DurationHistogram(Bins, prior.Paid.Length > 0);
        foreach ((int job, double weight) in jobs)
        {
            ReadOnlySpan<WeightedRun> runs = Runs(job)[Math.Max(0, Runs(job).Length - Latest)..];
            histogram.Add(runs, width, weight / runs.Length);
        }

        return histogram.Fit(prior, strength);
    }

    private WeightedRun[] RunsOf(IEnumerable<int> jobs)
    {
        WeightedRun[] all = [.. jobs.SelectMany(job => weightedRuns[firstRun[job]..firstRun[job + 1]])];
        return all.Length > Bins.Positions ? WeightedRun.Merge(all, Bins.Positions) : all;
    }
}
