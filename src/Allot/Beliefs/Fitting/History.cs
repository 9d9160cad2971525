using Allot.Beliefs.Features;

namespace Allot.Beliefs.Fitting;

/// <summary>
/// Past runs and the work to plan, with their jobs, groups and methods numbered. Past jobs come first. It says which jobs are
/// kin, and cross-validation fills in how far they are trusted.
/// </summary>
internal sealed class History : Kinship
{
    /// <summary>The last edge when every run took no time at all.</summary>
    private const double InstantTop = 1e-3;

    /// <summary>A timeout within this share of the longest finished run was the history's own limit.</summary>
    private const double FullTimeout = 0.9;

    private readonly Dictionary<string, int> numbers = [];
    private readonly int[] runsOfJob;
    private readonly Lazy<NameIndex?> similar;
    private readonly Lazy<Forest?> forest;
    private readonly Lazy<double[][]> profiles;

    public History(IReadOnlyList<PastRun> runs, IReadOnlyList<WorkItem>? work, FitOptions options, Hardware hardware)
    {
        Runs = runs;
        Options = options;
        List<string?> groups = [];
        int Number(string job, string? group)
        {
            if (numbers.TryAdd(job, Names.Count))
            {
                Names.Add(job);
                groups.Add(null);
            }

            int number = numbers[job];
            groups[number] = group ?? groups[number];
            return number;
        }

        JobOfRun = [.. runs.Select(run => Number(run.Job, run.Group))];
        PastJobs = Names.Count;
        Work = work ?? [.. Names.Select(name => new WorkItem(name))];
        JobOfItem = [.. Work.Select(item => Number(item.Name, item.Group))];
        GroupNames = groups;
        Dictionary<string, int> groupNumbers = groups
            .OfType<string>()
            .Distinct()
            .Index()
            .ToDictionary(group => group.Item, group => group.Index);
        Groups = [.. groups.Select(group => group is null ? -1 : groupNumbers[group])];
        Methods = [.. runs.Select(run => run.Method ?? "").Union(options.AddedMethods)];
        runsOfJob = new int[Names.Count];
        foreach (int job in JobOfRun)
            runsOfJob[job]++;

        Features = options.Features?.LevelsOf(Names);
        Prior = FlatPrior(BinsOf());
        similar = new(() => PastJobs <= Constants.MostNamesCompared ? new NameIndex(Names[..PastJobs]) : null);
        profiles = new(() => Fitting.Profiles.Of(this));
        forest = new(() =>
            options.Features is { } known
                ? new([.. Names.Select(known.Rows.GetValueOrDefault)], known.Columns, Profiles, hardware)
                : null
        );
    }

    public IReadOnlyList<PastRun> Runs { get; }

    public IReadOnlyList<WorkItem> Work { get; }

    public FitOptions Options { get; }

    public List<string> Names { get; } = [];

    public List<string?> GroupNames { get; }

    public int PastJobs { get; }

    public int[] JobOfRun { get; }

    public int[] JobOfItem { get; }

    /// <summary>Runs that name none have one whose name is empty.</summary>
    public string[] Methods { get; }

    /// <summary>Whether a job can be drawn more than once, so that it takes cases to say how its draws go together.</summary>
    public bool NeedsCases =>
        Methods.Length > 1 || Options.KeepsBest || Options is { HasTries: true, RewardsFailure: false };

    /// <summary>The odds of every job before any is told from another, and the same in all bins.</summary>
    public Odds Prior { get; }

    /// <inheritdoc cref="Fitting.Profiles.Of"/>
    public double[][] Profiles => profiles.Value;

    public Dictionary<(Level Level, bool IsShared), Trust> Trusts { get; set; } = [];

    public override int[] Groups { get; }

    public override FeatureLevels? Features { get; }

    /// <summary>How often a job has run, with the average method.</summary>
    public double RunsOf(int job) => (double)runsOfJob[job] / Methods.Length;

    /// <summary>The share of its kin's weight that a job's own runs leave.</summary>
    public double NeedOfKin(int job) => Math.Max(0, 1 - (RunsOf(job) / Constants.RunsThatNeedNoKin));

    /// <summary>Past jobs other than itself.</summary>
    public Kin[] Related(Level level, int job) =>
        level == Level.Features
            ? forest.Value?.Alike(job) ?? []
            : similar.Value?.Nearest(Names[job], job < PastJobs ? job : -1) ?? [];

    /// <summary>A job counts as one run, however often it ran, since jobs differ more than runs of one job do.</summary>
    public Kin[] PerRun(Kin[] kin, double share) =>
        Array.ConvertAll(kin, each => each with { Weight = share * each.Weight / Math.Max(1, RunsOf(each.Job)) });

    public override Kin[] KinOf(Level level, int job) =>
        NeedOfKin(job) > 0 ? PerRun(Related(level, job), NeedOfKin(job)) : [];

    public override Trust TrustIn(Level level, int job, int? method) =>
        Trusts.GetValueOrDefault((level, method is null), Trust.None);

    /// <summary>They end at a timeout that is the longest run, and otherwise leave room for a longer run than any seen.</summary>
    private LogBins BinsOf()
    {
        double Longest(bool isStopped) =>
            Runs.Max(run => run.Status == RunStatus.Timeout == isStopped ? run.Duration : 0);
        (double finished, double stopped) = (Longest(false), Longest(true));
        double top =
            stopped > 0 && stopped >= FullTimeout * finished ? Math.Max(stopped, finished)
            : finished > 0 ? Constants.Headroom * finished
            : InstantTop;
        double lists = NeedsCases ? Methods.Length * (double)PastJobs : Math.Min(PastJobs, Work.Count);
        int most = NeedsCases
            ? Math.Clamp(
                Constants.MostStages / Methods.Length / Math.Max(1, Work.Count),
                2 * Constants.FewestBins,
                Constants.MostBins
            )
            : Constants.MostBins;
        return LogBins.Between(
            Runs.Min(run =>
                (run.Progress is [{ Duration: > 0 } first, ..] ? first.Duration : run.Duration) is > 0 and var cost
                    ? cost
                    : top
            ) / 2,
            top,
            (int)Math.Clamp(Constants.MostEntries / lists, Constants.FewestBins, most),
            isWhole: top >= 1 && Runs.All(run => double.IsInteger(run.Duration))
        );
    }

    /// <summary>Half a run each way keeps a chance off 0 and 1, so that a test that never failed is still worth running.</summary>
    private Odds FlatPrior(LogBins bins)
    {
        double finished = Runs.Count(run => run.Status != RunStatus.Timeout);
        double paid = Runs.Count(run => run.Pays(Options.RewardsFailure));
        IEnumerable<double> rewards = Runs.Select(run =>
                Options.KeepsBest ? run.Score : run.Earned(Options.RewardsFailure)
            )
            .Where(reward => reward > 0)
            .DefaultIfEmpty(1);
        var prior = new Odds(bins);
        Array.Fill(
            prior.Hazard,
            Shrinkage.Shrunk(
                Constants.TailHazard / bins.Count,
                1,
                finished,
                Runs.Sum(run => bins.BinOf(run.Duration) + 1.0)
            )
        );
        Array.Fill(
            prior.Pay,
            paid == finished && !Options.RewardsFailure ? 1 : Shrinkage.Shrunk(0.5, 1, paid, finished)
        );
        Array.Fill(prior.Reward, rewards.Min() == rewards.Max() ? rewards.First() : rewards.Average());
        return prior;
    }
}
