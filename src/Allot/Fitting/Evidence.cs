using System.Collections.Concurrent;

namespace Allot.Fitting;

/// <summary>A history, sorted into jobs and groups and ready to be tallied.</summary>
internal sealed class Evidence
{
    private const int MostNamesCompared = 50_000;
    private readonly Dictionary<string, int> jobNumbers = [];
    private readonly Dictionary<string, Mark[]> groups;
    private readonly ConcurrentDictionary<(string?, double), Tally> tallies = new();
    private readonly Lazy<NameIndex?> names;
    private readonly Mark[] marks,
        pool;
    private readonly int[] firstMark;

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
            if (jobNumbers.TryAdd(run.Job, Names.Count))
            {
                Names.Add(run.Job);
                Groups.Add(null);
            }

            jobOfRun[i] = jobNumbers[run.Job];
            Groups[jobOfRun[i]] = run.Group ?? Groups[jobOfRun[i]];
        }

        Bins = new LogBins(runs, binsForJobs(Names.Count));
        (firstMark, marks) = (new int[Names.Count + 1], new Mark[runs.Count]);
        foreach (int job in jobOfRun)
            firstMark[job + 1]++;
        for (int job = 0; job < Names.Count; job++)
            firstMark[job + 1] += firstMark[job];

        int[] later = new int[Names.Count];
        for (int i = runs.Count - 1; i >= 0; i--)
        {
            int job = jobOfRun[i];
            float weight = options.HalfLife is { } halfLife
                ? (float)Math.Max(1e-20, Math.Pow(0.5, later[job] / halfLife))
                : 1;
            bool stopped = runs[i].Status == RunStatus.Timeout,
                pays = runs[i].Pays(options.RewardsFailure);
            marks[firstMark[job + 1] - ++later[job]] = new(
                Bins.PositionOf(runs[i].Duration),
                stopped ? 0 : weight,
                stopped ? weight : 0,
                pays ? weight : 0,
                (float)(weight * runs[i].Earned(options.RewardsFailure))
            );
        }

        pool = Mark.Merge(marks, Bins.Positions);
        groups = Enumerable
            .Range(0, Names.Count)
            .Where(job => Groups[job] is not null)
            .GroupBy(job => Groups[job]!)
            .ToDictionary(group => group.Key, MarksOf);
        names = new(() => Names.Count <= MostNamesCompared ? new NameIndex(Names) : null);
    }

    public LogBins Bins { get; }

    public List<string> Names { get; } = [];

    public List<string?> Groups { get; } = [];

    public int? Find(string name) => jobNumbers.TryGetValue(name, out int job) ? job : null;

    public bool HasGroup(string? group) => group is not null && groups.ContainsKey(group);

    /// <summary>A job's runs, oldest first.</summary>
    public ReadOnlySpan<Mark> Runs(int job) => marks.AsSpan(firstMark[job]..firstMark[job + 1]);

    /// <summary>The runs of a group, or all runs for null.</summary>
    public ReadOnlySpan<Mark> RunsOfGroup(string? group) => group is null ? pool : groups[group];

    /// <summary>The jobs whose names are most like <paramref name="name"/>, itself left out.</summary>
    public (int Job, double Similarity)[] Kin(string name) => names.Value?.Nearest(name, Find(name) ?? -1) ?? [];

    /// <summary>
    /// The pool, sharpened by a group. Cross-validation passes the runs to leave <paramref name="without"/>.
    /// </summary>
    public Tally Family(string? group, FitConstants constants, bool withRewards, ReadOnlySpan<Mark> without = default)
    {
        double width = constants.GroupWidth;
        Tally Whole(string? key) =>
            withRewards
                ? new Tally(Bins, true).Add(RunsOfGroup(key), width)
                : tallies.GetOrAdd((key, width), _ => new Tally(Bins, false).Add(RunsOfGroup(key), width)).Copy();
        Tally all = withRewards
            ? tallies.GetOrAdd((null, -width), _ => Whole(null).Fit(null, 0))
            : Whole(null).Add(without, width, -1).Fit(null, 0);
        return HasGroup(group) ? Whole(group).Add(without, width, -1).Fit(all, constants.GroupStrength) : all;
    }

    /// <summary>
    /// A family's distribution, sharpened by jobs with similar names. Each counts for at most one run.
    /// </summary>
    public Tally WithKin(Tally family, (int Job, double Similarity)[] kin, FitConstants constants)
    {
        if (double.IsPositiveInfinity(constants.KinStrength))
            return family;
        const int Latest = 8;
        var tally = new Tally(Bins, family.Paid.Length > 0);
        foreach ((int job, double similarity) in kin)
        {
            ReadOnlySpan<Mark> runs = Runs(job)[Math.Max(0, Runs(job).Length - Latest)..];
            tally.Add(runs, constants.KinWidth, Math.Pow(similarity, constants.KinPower) / runs.Length);
        }

        return tally.Fit(family, constants.KinStrength);
    }

    private Mark[] MarksOf(IEnumerable<int> jobs)
    {
        Mark[] all = [.. jobs.SelectMany(job => marks[firstMark[job]..firstMark[job + 1]])];
        return all.Length > Bins.Positions ? Mark.Merge(all, Bins.Positions) : all;
    }
}
