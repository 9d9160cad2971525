using System.Runtime.InteropServices;

namespace Allot.Beliefs.Learning;

/// <summary>
/// What is believed of a fitted model's jobs, given the results so far: the model, at a speed that is learned,
/// corrected by all jobs, then by the group, then by jobs with similar names. In each stratum a result of tonight is
/// weighed against the past runs that the fit had there. Beliefs are a function of the observed runs alone. They are worked
/// out only when asked for, so replaying a journal costs little.
/// </summary>
internal sealed class Belief
{
    /// <summary>The finishes that the model counts for in each stratum before any run stands behind it.</summary>
    private const double BatchPrior = 2;
    private const double GroupPrior = 0.4;
    private const double NamePrior = 0.25;

    /// <summary>About this share of a stratum's runs finish near any one duration, and so bear on its hazard.</summary>
    private const double NearShare = 0.3;

    /// <summary>The past counts for no more runs than this, since tonight may be unlike it.</summary>
    private const double MostPastRuns = 60;

    private readonly ObservedState observed;
    private readonly Instance instance;
    private readonly Priors priors;
    private readonly int methods;
    private readonly double batchTrust;
    private readonly bool[] isUntested;
    private readonly List<ObservedRun> observedRuns;
    private readonly List<Exposure?> exposures = [];
    private readonly List<PriorStage> scratch = [];
    private readonly Speeds speeds;
    private readonly Stratum batch = new();
    private readonly Dictionary<string, Stratum> groups = [];
    private readonly Stratum?[] similar;
    private readonly PriorRuns?[] priorOfUnit;
    private readonly HashSet<int> changed = [];
    private bool allChanged = true;
    private int timed;

    /// <summary>One that does not <paramref name="learns"/> keeps to the model.</summary>
    public Belief(ObservedState observed, Priors priors, bool learns = true)
    {
        this.observed = observed;
        this.priors = priors;
        instance = observed.Instance;
        methods = Math.Max(1, instance.Model.Methods.Length);
        batchTrust = Trust(BatchPrior, instance.Model.PastRuns);
        isUntested = [.. instance.Model.Methods.Select(instance.Model.Untested.Contains)];
        speeds = new(instance.Model, methods);
        observedRuns = learns ? observed.ObservedRuns : [];
        timed = learns ? observed.ObservedRunsInModel : 0;
        FirstObservedRun = timed;
        exposures.AddRange(Enumerable.Repeat<Exposure?>(null, timed));
        similar = new Stratum?[instance.Units.Count];
        priorOfUnit = new PriorRuns?[instance.Units.Count];
        for (int unit = 0; unit < similar.Length; unit++)
        {
            batch.Members.Add(unit);
            GroupOf(unit)?.Members.Add(unit);
        }
    }

    /// <summary>By method: how many times what the model says its attempts now cost.</summary>
    public double[] Speed => speeds.Factors;

    /// <summary>The correction that all jobs share.</summary>
    public Correction Common => batch.Correction ??= Refined(new(methods), batch, batchTrust);

    /// <summary>The observed runs that the model does not hold already.</summary>
    public IEnumerable<ObservedRun> ObservedRuns => observedRuns.Skip(FirstObservedRun);

    private int FirstObservedRun { get; }

    /// <summary>Notes that an attempt at a unit has ended.</summary>
    public void Touch(int unit) => changed.Add(unit);

    /// <summary>
    /// Takes in the observed runs that are due. Returns the units whose beliefs have changed since the last call; null for
    /// all.
    /// </summary>
    public int[]? CatchUp()
    {
        while (exposures.Count < observedRuns.Count)
            Spread(exposures.Count);

        if (allChanged)
        {
            for (; timed < FirstObservedRun + batch.TakenCount; timed++)
                speeds.Add(observedRuns[timed], priors);
            if (speeds.Update())
                CollectionsMarshal.AsSpan(exposures).Clear();
            foreach (Stratum group in groups.Values)
                group.Correction = null;
        }

        int[]? units = allChanged ? null : [.. changed];
        allChanged = false;
        changed.Clear();
        return units;
    }

    /// <summary>What the model expects of a unit as it stands, and the correction to that.</summary>
    public (PriorRuns Prior, Correction Correction) Of(int unit)
    {
        Knowledge known = observed.Known(unit);
        if (priorOfUnit[unit] is not { } prior || prior.Speed != Speed || !prior.Known.Equals(known))
            priorOfUnit[unit] = prior = priors.Of(instance.JobAt(unit), instance.TypeOf(unit), known, Speed);

        Support support = instance.JobAt(unit).SupportOrUsual;
        Correction correction = Common;
        if (GroupOf(unit) is { TakenCount: > 0 } group)
        {
            double pastRuns = instance.JobAt(group.Members[0]).SupportOrUsual.Group;
            correction = group.Correction ??= Refined(correction, group, Trust(GroupPrior, pastRuns));
        }

        if (similar[unit] is { } near)
            correction = Refined(correction, near, Trust(NamePrior, support.Names));
        return (prior, correction);
    }

    private static double Trust(double prior, double pastRuns) =>
        prior + (NearShare * pastRuns / (1 + (pastRuns / MostPastRuns)));

    private Stratum? GroupOf(int unit) => GroupOf(instance.JobAt(unit), observed.LabelOf(unit).Name);

    /// <summary>The copies of a job that has no group are one.</summary>
    private Stratum? GroupOf(Job job, string name)
    {
        if ((job.Group ?? (job.Count > 1 ? name : null)) is not { } key)
            return null;
        return groups.TryGetValue(key, out Stratum? group) ? group : groups[key] = new();
    }

    private void Spread(int number)
    {
        ObservedRun observedRun = observedRuns[number];
        exposures.Add(null);
        allChanged |= batch.Add(number);
        if (GroupOf(observedRun.Job, observedRun.Name) is { } group && group.Add(number) && !allChanged)
            changed.UnionWith(group.Members);

        foreach ((int unit, double weight) in priors.SimilarTo(observedRun.Name, observed))
        {
            if ((similar[unit] ??= new()).Add(number, weight))
                changed.Add(unit);
        }
    }

    private Correction Refined(Correction broader, Stratum stratum, double trust)
    {
        var counts = new Correction.Counts(methods);
        foreach ((int number, double weight) in stratum.Taken)
        {
            ObservedRun observedRun = observedRuns[number];
            exposures[number] ??= new(
                observedRun,
                priors.Of(observedRun.Job, observedRun.Type, observedRun.Before, Speed),
                instance.Deadline,
                scratch
            );
            counts.Add(exposures[number]!, weight);
        }

        return broader.Refined(counts, trust, method => isUntested[method] ? Math.Min(trust, BatchPrior) : trust);
    }
}
