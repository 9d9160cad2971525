using System.Runtime.InteropServices;
using Allot.Beliefs.Features;

namespace Allot.Beliefs;

/// <summary>
/// The one estimator. It observes runs, each held against its job's prior, and predicts by how much a job's odds differ from
/// that prior. Each <see cref="Level"/> refines the one before it. A history is observed against a flat prior, and tonight's
/// results against the model that the history gave.
/// </summary>
internal sealed class Belief(LogBins bins, int methods, Kinship kinship)
{
    private readonly List<Exposure> runs = [];

    /// <summary>A job's runs are chained, latest first. Both hold one more than the number of a run, or 0.</summary>
    private readonly int[] latestOfJob = new int[kinship.Groups.Length];
    private readonly List<int> earlier = [];

    private readonly Dictionary<int, Stratum> groups = [];
    private readonly Factors ones = Factors.Ones(bins, methods);
    private Stratum all = new();

    /// <summary>What the jobs' features were found to do. Null if there are none.</summary>
    public Effects? Effects { get; private set; }

    /// <summary>What all jobs share.</summary>
    public Factors Common => all.Factors ??= Refined(ones, Level.All, job: 0);

    public ReadOnlySpan<Exposure> Runs => CollectionsMarshal.AsSpan(runs);

    /// <summary>A run counts for its job's narrow kin at once, and for the rest once it is taken in.</summary>
    public void Observe(in Exposure run)
    {
        all.Runs.Add(runs.Count);
        if (kinship.Groups[run.Job] is >= 0 and var group)
            (CollectionsMarshal.GetValueRefOrAddDefault(groups, group, out _) ??= new()).Runs.Add(runs.Count);
        earlier.Add(latestOfJob[run.Job]);
        runs.Add(run);
        latestOfJob[run.Job] = runs.Count;
    }

    /// <summary>Takes in the runs so far, for all jobs and every group.</summary>
    public void TakeIn()
    {
        foreach (int group in groups.Keys)
            TakeIn(group);
        all = new(all.Runs);
        Effects = null;
        if (kinship.Features is not { } features)
            return;

        // Features explain what all jobs together leave over, and then the latter is estimated given the features.
        Effects = new(features, TotalsByJob());
        all = new(all.Runs);
    }

    /// <summary>Takes in the runs so far for one group.</summary>
    public void TakeIn(int group) => groups[group] = new(groups[group].Runs);

    /// <summary>What is believed of a job, going by the levels up to the <paramref name="narrowest"/>.</summary>
    public PosteriorFactors Predict(int job, Level narrowest = Level.Own)
    {
        Factors factors = Common;
        if (narrowest >= Level.Group && groups.TryGetValue(kinship.Groups[job], out Stratum? group))
            factors = group.Factors ??= Refined(factors, Level.Group, job);
        for (Level level = Level.Names; level <= narrowest; level++)
            factors = Refined(factors, level, job);
        return new(factors, EffectOn(job));
    }

    public Effect EffectOn(int job) => Effects?.On(job) ?? Effect.None;

    /// <summary>By method, the runs of a job's stratum. Its own are those <paramref name="before"/> a run.</summary>
    public Counts?[] Tally(Level level, int job, int? before = null)
    {
        var tally = new Counts?[methods];
        if (level == Level.Own)
        {
            AddOwn(tally, job, before ?? runs.Count);
        }
        else if (level is Level.Names or Level.Features)
        {
            foreach (Kin kin in kinship.KinOf(level, job))
                AddJob(tally, kin.Job, kin.Weight);
        }
        else if ((level == Level.All ? all : groups.GetValueOrDefault(kinship.Groups[job])) is { } stratum)
        {
            foreach (int run in CollectionsMarshal.AsSpan(stratum.Runs)[..stratum.Taken])
                Add(tally, run, 1);
        }

        return tally;
    }

    /// <summary>A weight of -1 takes a job's runs out of a tally.</summary>
    public void AddJob(Counts?[] tally, int job, double weight)
    {
        for (int run = latestOfJob[job] - 1; run >= 0; run = earlier[run] - 1)
            Add(tally, run, weight);
    }

    private Factors Refined(Factors broader, Level level, int job) =>
        kinship.TrustIn(level, job, null).IsNone && kinship.TrustIn(level, job, 0).IsNone
            ? broader
            : broader.Refined(Tally(level, job), method => kinship.TrustIn(level, job, method));

    /// <summary>Of the method that is held out, only earlier runs count. The job's other methods all do.</summary>
    private void AddOwn(Counts?[] tally, int job, int before)
    {
        double decay = Math.Pow(0.5, 1 / kinship.HalfLife);
        Span<double> weights = stackalloc double[methods];
        weights.Fill(1);
        for (int run = latestOfJob[job] - 1; run >= 0; run = earlier[run] - 1)
        {
            int method = Runs[run].Method;
            if ((run >= before && method == Runs[before].Method) || weights[method] < Constants.LeastLikelihood)
                continue;

            Add(tally, run, weights[method]);
            weights[method] *= decay;
        }
    }

    private void Add(Counts?[] tally, int number, double weight)
    {
        ref readonly Exposure run = ref Runs[number];
        (tally[run.Method] ??= new(bins)).Add(run, EffectOn(run.Job), weight);
    }

    /// <summary>For each job that has run: by aspect, its counts under what all jobs share.</summary>
    private List<(int Job, Window[] Totals)> TotalsByJob()
    {
        List<(int, Window[])> totals = [];
        for (int job = 0; job < latestOfJob.Length; job++)
        {
            if (latestOfJob[job] == 0)
                continue;

            var sum = new Counts(bins);
            foreach ((int method, Counts? counts) in Tally(Level.Own, job).Index())
                counts?.AddTo(sum, Common.Of(method));
            totals.Add((job, [sum.Total(Aspect.Duration), sum.Total(Aspect.Pay), sum.Total(Aspect.Reward)]));
        }

        return totals;
    }

    /// <summary>The numbers of a stratum's runs, of which it has taken in those that it was made with.</summary>
    private sealed class Stratum(List<int>? runs = null)
    {
        public List<int> Runs { get; } = runs ?? [];

        public int Taken { get; } = runs?.Count ?? 0;

        public Factors? Factors { get; set; }
    }
}
