using System.Runtime.InteropServices;

namespace Allot.Beliefs.Learning;

/// <summary>
/// What is believed of a fitted model's jobs, given the results so far: the model, at a speed that is learned,
/// corrected by all jobs, then by the group, then by jobs with similar names. Beliefs are a function of the lessons
/// alone. They are worked out only when asked for, so replaying a journal costs little.
/// </summary>
internal sealed class Learner
{
    /// <summary>
    /// The finishes that the model counts for in each circle, with no history behind it and with a long one.
    /// </summary>
    private const double BareBatchTrust = 2;
    private const double BareGroupTrust = 0.4;
    private const double BareNameTrust = 0.25;
    private const double BatchTrust = 20;
    private const double GroupTrust = 4;
    private const double NameTrust = 3;

    /// <summary>A history of this many runs is trusted halfway between the two.</summary>
    private const double HalfTrustedRuns = 30;

    /// <summary>A similar job's result counts as its similarity to this power, if that is not too little.</summary>
    private const double SimilarityPower = 2;
    private const double LeastWeight = 0.05;

    /// <summary>Beyond this, comparing names would be most of the cost of a decision.</summary>
    private const int MostNamesCompared = 20_000;

    private readonly ObservedState observed;
    private readonly Instance instance;
    private readonly int methods;
    private readonly double history;
    private readonly List<Lesson> lessons;
    private readonly List<Exposure?> exposures = [];
    private readonly List<PriorStage> scratch = [];
    private readonly SpeedEstimate speeds = new();
    private readonly Circle batch = new();
    private readonly Dictionary<string, Circle> groups = [];
    private readonly Circle?[] similar;
    private readonly Dictionary<string, (int Item, double Similarity)[]> nearest = [];
    private readonly PriorRuns?[] priors;
    private readonly HashSet<int> changed = [];
    private bool allChanged = true;
    private int spread;
    private int timed;
    private double speed = 1;

    public Learner(ObservedState observed)
    {
        this.observed = observed;
        instance = observed.Instance;
        methods = Math.Max(1, instance.Model.Methods.Length);
        double runs = instance.Model.Jobs.Average(job => job.Evidence ?? 0);
        history = runs / (runs + HalfTrustedRuns);
        similar = new Circle?[instance.Units.Count];
        priors = new PriorRuns?[instance.Units.Count];
        for (int unit = 0; unit < priors.Length; unit++)
        {
            batch.Members.Add(unit);
            GroupOf(JobOf(unit), observed.LabelOf(unit).Name)?.Members.Add(unit);
        }

        lessons = observed.Lessons;
    }

    /// <summary>The jobs' names, and the place of each in the model. Null if there are too many.</summary>
    private (NameIndex Index, Dictionary<string, int> Items)? Names =>
        field ??= instance.TypeOfItem.Length > MostNamesCompared ? null : IndexNames();

    /// <summary>Notes that an attempt at a unit has ended.</summary>
    public void Touch(int unit) => changed.Add(unit);

    /// <summary>
    /// Takes in the lessons that are due. Returns the units whose beliefs have changed since the last call; null for
    /// all.
    /// </summary>
    public int[]? CatchUp()
    {
        for (; spread < lessons.Count; spread++)
            Spread(spread);

        if (allChanged)
        {
            for (; timed < batch.TakenCount; timed++)
            {
                if (lessons[timed] is { Before.IsNothing: true } lesson)
                    speeds.Add(lesson, new(lesson.Job, lesson.Type, Knowledge.Nothing, 1));
            }

            if (speeds.Factor is var factor && factor != speed)
            {
                speed = factor;
                CollectionsMarshal.AsSpan(exposures).Clear();
            }

            foreach (Circle group in groups.Values)
                group.Correction = null;
        }

        int[]? units = allChanged ? null : [.. changed];
        allChanged = false;
        changed.Clear();
        return units;
    }

    /// <summary>What the model expects of a unit as it stands, and the correction to that.</summary>
    public (PriorRuns Prior, Correction Correction) BeliefOf(int unit)
    {
        Knowledge known = observed.Known(unit);
        if (priors[unit] is not { } prior || prior.Speed != speed || !prior.Known.Equals(known))
            priors[unit] = prior = new(JobOf(unit), instance.TypeOf(unit), known, speed);

        Correction correction = batch.Correction ??= Refined(new(methods), batch, Trust(BareBatchTrust, BatchTrust));
        if (GroupOf(JobOf(unit), observed.LabelOf(unit).Name) is { TakenCount: > 0 } group)
            correction = group.Correction ??= Refined(correction, group, Trust(BareGroupTrust, GroupTrust));
        if (similar[unit] is { } near)
            correction = Refined(correction, near, Trust(BareNameTrust, NameTrust));
        return (prior, correction);
    }

    private Job JobOf(int unit) => instance.Model.Jobs[instance.Units.Item[unit]];

    private double Trust(double bare, double full) => bare + (history * (full - bare));

    /// <summary>The copies of a job that has no group are one.</summary>
    private Circle? GroupOf(Job job, string name)
    {
        if ((job.Group ?? (job.Count > 1 ? name : null)) is not { } key)
            return null;
        return groups.TryGetValue(key, out Circle? group) ? group : groups[key] = new();
    }

    private void Spread(int number)
    {
        Lesson lesson = lessons[number];
        exposures.Add(null);
        allChanged |= batch.Add(number);
        if (GroupOf(lesson.Job, lesson.Name) is { } group && group.Add(number) && !allChanged)
            changed.UnionWith(group.Members);

        if (Names is not var (index, items))
            return;
        if (!nearest.TryGetValue(lesson.Name, out (int, double)[]? neighbours))
            nearest[lesson.Name] = neighbours = index.Nearest(lesson.Name, items.GetValueOrDefault(lesson.Name, -1));
        foreach ((int item, double similarity) in neighbours)
        {
            int unit = instance.Units.FirstOfItem[item];
            double weight = Math.Pow(similarity, SimilarityPower);
            if (weight < LeastWeight || instance.CountOf(item) > 1)
                continue;
            if ((similar[unit] ??= new()).Add(number, weight))
                changed.Add(unit);
        }
    }

    private (NameIndex, Dictionary<string, int>) IndexNames()
    {
        List<string> names = [.. instance.Units.FirstOfItem[..^1].Select(unit => observed.LabelOf(unit).Name)];
        return (
            new(names),
            names.Index().DistinctBy(name => name.Item).ToDictionary(name => name.Item, name => name.Index)
        );
    }

    private Correction Refined(Correction broader, Circle circle, double trust)
    {
        var counts = new Correction.Counts(methods);
        foreach ((int number, double weight) in circle.Taken)
        {
            Lesson lesson = lessons[number];
            counts.Add(
                exposures[number] ??= new(
                    lesson,
                    new(lesson.Job, lesson.Type, lesson.Before, speed),
                    instance.Deadline,
                    scratch
                ),
                weight
            );
        }

        return broader.Refined(counts, trust);
    }
}
