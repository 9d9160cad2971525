using System.Collections.Concurrent;
using System.Runtime.CompilerServices;

namespace Allot.Beliefs.Learning;

/// <summary>
/// A fitted model as the prior of tonight's results: the odds of its jobs on one set of bins, and which jobs are alike. No
/// result changes it, so episodes share it. Jobs are numbered as the model lists them.
/// </summary>
internal sealed class ModelPrior
{
    /// <summary>No chance is quite 0 or 1, so that any result can be learned from and no job is hopeless.</summary>
    private const double LeastHazard = 1e-7;
    private const double MostHazard = 0.95;
    private const double LeastPay = 1e-4;

    /// <summary>Their mean is within a few points of that of all jobs.</summary>
    private const int SampledJobs = 32;

    /// <summary>Stages of the predictions that are kept: about a hundred megabytes.</summary>
    private const long MostKept = 4_000_000;

    private readonly ConcurrentDictionary<(PortfolioType, Knowledge), PosteriorPredictive> predictives = new();
    private readonly ConcurrentDictionary<CaseTable, int[]> binsOfStages = new();
    private readonly Kin[]?[] similar;
    private readonly Lazy<NameIndex?> names;
    private readonly Dictionary<string, int> numbers;
    private readonly double[] tailHazards;
    private long kept;

    public ModelPrior(Instance instance)
    {
        Instance = instance;
        ImmutableArray<Job> jobs = instance.Model.Jobs;
        Methods = instance.Model.HasCases ? instance.Model.Methods : [""];
        numbers = jobs.Index().ToDictionary(job => job.Item.Name, job => job.Index);
        similar = new Kin[]?[jobs.Length];
        names = new(() =>
            jobs.Length <= Constants.MostNamesCompared ? new NameIndex([.. jobs.Select(job => job.Name)]) : null
        );

        // The copies of a job that has no group are one.
        Dictionary<string, int> groups = [];
        int GroupOf(Job job) =>
            (job.Group ?? (job.Count > 1 ? job.Name : null)) is not { } key ? -1
            : groups.TryAdd(key, groups.Count) ? groups.Count - 1
            : groups[key];
        Groups = [.. jobs.Select(GroupOf)];
        CopiesInGroup = new double[groups.Count];
        foreach ((Job job, int group) in jobs.Zip(Groups).Where(each => each.Second >= 0))
            CopiesInGroup[group] += job.Count;

        Features = instance.Model.Features.IsEmpty
            ? null
            : new(instance.Model.Features, [.. jobs.Select(job => job.Features)]);

        Bins = BinsOf(instance.Model);
        tailHazards = [.. Bins.Edges.Select((edge, bin) => Tail.HazardOver(bin == 0 ? 1 : edge / Bins.Edges[bin - 1]))];
    }

    public Instance Instance { get; }

    public LogBins Bins { get; }

    /// <summary>Jobs without methods have one whose name is empty.</summary>
    public string[] Methods { get; }

    /// <inheritdoc cref="Kinship.Groups"/>
    public int[] Groups { get; }

    public double[] CopiesInGroup { get; }

    /// <inheritdoc cref="Kinship.Features"/>
    public FeatureLevels? Features { get; }

    /// <summary>By method: how often the model has a first attempt pay within the budget, and its median cost.</summary>
    public (double PassRate, double Cost)[] Usual =>
        field ??= [
            .. Methods
                .Select((_, method) => FirstAttempts(method).ToArray())
                .Select(sample =>
                    (
                        sample.Average(odds => odds.ChanceToPay(Instance.Model.Budget)),
                        sample.Average(odds => odds.MedianCost())
                    )
                ),
        ];

    public WorkType TypeOf(int job) => Instance.Types[Instance.TypeOfItem[job]];

    /// <summary>-1 if the model does not list it.</summary>
    public int NumberOf(string job) => numbers.GetValueOrDefault(job, -1);

    /// <summary>The single jobs whose names are like a job's.</summary>
    public Kin[] SimilarTo(int job) =>
        similar[job] ??= Array.FindAll(names.Value?.Nearest(Instance.Model.Jobs[job].Name, job) ?? [], near =>
            near.Weight >= Constants.LeastKinship * (1 + Instance.Model.SupportOf(Instance.Model.Jobs[near.Job]).Names)
            && Instance.CountOf(near.Job) == 1
        );

    /// <summary>What a job with methods will do, given what is known of it. Null for one that has only stages.</summary>
    public PosteriorPredictive? Predictive(int job, Knowledge known, double[] speed)
    {
        if (TypeOf(job) is not PortfolioType portfolio)
            return null;

        Knowledge inModel = known.Changed(tried => AtStage(portfolio.Table, tried, tried.Age / speed[tried.Method]));
        if (predictives.TryGetValue((portfolio, inModel), out PosteriorPredictive? found))
            return found;

        found = new(portfolio, inModel, PosteriorPredictive.Negligible);
        if (Interlocked.Add(ref kept, portfolio.Table.Width + portfolio.Cases.Length) <= MostKept)
            predictives[(portfolio, inModel)] = found;
        return found;
    }

    /// <summary>The odds of a first attempt at jobs from even steps through the list, which stand for all.</summary>
    public IEnumerable<Odds> FirstAttempts(int method)
    {
        int jobs = Instance.Model.Jobs.Length;
        int sampled = Math.Min(SampledJobs, jobs);
        double[] asListed = Array.ConvertAll(Methods, _ => 1.0);
        return Enumerable
            .Range(0, sampled)
            .Select(place => (int)((place + 0.5) * jobs / sampled))
            .Select(job =>
                Write(
                    job,
                    Predictive(job, Knowledge.Nothing, asListed),
                    Instance.Model.Jobs[job].Cases.IsDefaultOrEmpty ? 0 : method,
                    new(Bins)
                )
            );
    }

    /// <summary>Writes the odds of an attempt, in the model's own time.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Odds Write(int job, PosteriorPredictive? predictive, int method, Odds odds)
    {
        if (predictive is null)
            return Write(((JobType)TypeOf(job)).Outcomes, odds);

        CaseTable table = ((PortfolioType)TypeOf(job)).Table;
        int[] bins = binsOfStages.GetOrAdd(table, static (key, all) => Array.ConvertAll(key.End, all.BinOf), Bins);
        Clear(odds);
        double running = 1;
        for (int stage = table.First[method]; stage < table.First[method + 1]; stage++)
        {
            double ends = running - predictive.Survival[stage];
            Add(
                odds,
                bins[stage],
                ends,
                predictive.Reward[stage] > 0 ? ends - predictive.Failure[stage] : 0,
                predictive.Reward[stage]
            );
            running = predictive.Survival[stage];
        }

        return Normalised(odds, running, Instance.Model.Jobs[job].Weight);
    }

    /// <summary>The same for a list of outcomes.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Odds Write(ImmutableArray<Outcome> outcomes, Odds odds)
    {
        Clear(odds);
        double[] edges = Bins.Edges;
        double never = 0;
        int bin = 0;
        foreach (Outcome outcome in outcomes.AsSpan())
        {
            if (outcome.Duration == Outcome.Never)
            {
                never += outcome.Probability;
                continue;
            }

            // Fitted outcomes are in order, so the bin is most often the next.
            bin =
                edges[bin] == outcome.Duration ? bin
                : bin + 1 < edges.Length && edges[bin + 1] == outcome.Duration ? bin + 1
                : Bins.BinOf(outcome.Duration);
            Add(
                odds,
                bin,
                outcome.Probability,
                outcome.Reward > 0 ? outcome.Probability : 0,
                outcome.Probability * outcome.Reward
            );
        }

        return Normalised(odds, never, usualReward: 1);
    }

    /// <summary>Only the stage matters to the cases, so knowledge that differs within stages is made equal.</summary>
    private static TriedMethod AtStage(CaseTable table, TriedMethod tried, double age)
    {
        int stage = tried.Failed
            ? table.StageOf(tried.Method, age)
            : table.StageAfter(tried.Method, age * Precision.Above) - 1;
        return new(tried.Method, stage >= table.First[tried.Method] ? table.End[stage] : 0, 0, tried.Failed);
    }

    /// <summary>The model's durations, less those too close to tell apart, and then a tail to far beyond the budget.</summary>
    private static LogBins BinsOf(Model model)
    {
        HashSet<double> durations = [];
        foreach (
            ImmutableArray<Outcome> outcomes in model
                .Cases.SelectMany(each => each.Methods, (_, method) => method.Outcomes)
                .Concat(model.Jobs.Select(job => job.Outcomes))
                .Distinct()
        )
        {
            foreach (Outcome outcome in outcomes.AsSpan())
                durations.Add(outcome.Duration);
        }

        List<double> edges = [];
        foreach (double duration in durations.Where(double.IsFinite).OrderDescending())
        {
            if (edges.Count == 0 || duration * (1 + (Constants.NarrowestBin / 2)) < edges[^1])
                edges.Add(duration);
        }

        edges.Reverse();
        if (edges.LastOrDefault() == 0)
            edges.Add(Math.Max(model.Budget, Precision.Tiny));
        while (edges[^1] < model.Budget * SpeedEstimate.Widest)
            edges.Add(edges[^1] * Tail.Growth);
        return new([.. edges]);
    }

    private static void Clear(Odds odds)
    {
        Array.Clear(odds.Hazard);
        Array.Clear(odds.Pay);
        Array.Clear(odds.Reward);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Add(Odds odds, int bin, double ends, double pays, double earns)
    {
        odds.Hazard[bin] += ends;
        odds.Pay[bin] += pays;
        odds.Reward[bin] += earns;
    }

    /// <summary>Turns masses into conditional chances. Where the model says nothing, they are those of the whole job.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private Odds Normalised(Odds odds, double beyond, double usualReward)
    {
        (double[] hazard, double[] pay, double[] reward) = (odds.Hazard, odds.Pay, odds.Reward);
        (double allEnds, double allPays, double allEarns) = (0, 0, 0);
        for (int bin = 0; bin < hazard.Length; bin++)
            (allEnds, allPays, allEarns) = (allEnds + hazard[bin], allPays + pay[bin], allEarns + reward[bin]);

        double usualPay = Math.Clamp(allEnds > Precision.Relative ? allPays / allEnds : 1, LeastPay, 1 - LeastPay);
        usualReward = allPays > Precision.Relative ? allEarns / allPays : usualReward;
        bool isTail = true;
        for (int bin = hazard.Length - 1; bin >= 0; bin--)
        {
            (double ends, double pays) = (hazard[bin], pay[bin]);
            bool canEnd = ends > Precision.Relative;
            isTail &= !canEnd;
            beyond += ends;
            hazard[bin] = isTail ? tailHazards[bin] : Math.Clamp(ends / beyond, LeastHazard, MostHazard);
            pay[bin] = canEnd ? Math.Clamp(pays / ends, LeastPay, 1 - LeastPay) : usualPay;
            reward[bin] = pays > Precision.Relative ? reward[bin] / pays : usualReward;
        }

        return odds;
    }
}
