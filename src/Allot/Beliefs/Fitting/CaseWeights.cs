namespace Allot.Beliefs.Fitting;

/// <summary>
/// A job's weights over the past jobs, which are its cases. They are Dirichlet counts: at each <see cref="Level"/> its kin
/// are counted, and shrunk toward the level before. Strengths are chosen by how well they predict past jobs that are held out.
/// </summary>
internal sealed class CaseWeights
{
    /// <summary>The fewest past jobs that stand for a stratum, however little it counts.</summary>
    private const int SmallestSample = 12;

    private readonly History history;
    private readonly int[] byHardness;
    private readonly Dictionary<int, int[]> groups;
    private readonly int mostCases;

    public CaseWeights(History history, Hardware hardware)
    {
        this.history = history;
        byHardness = [.. Enumerable.Range(0, history.PastJobs).OrderBy(job => history.Profiles[job].Sum())];
        groups = byHardness
            .Where(job => history.Groups[job] >= 0)
            .GroupBy(job => history.Groups[job])
            .ToDictionary(group => group.Key, group => group.ToArray());
        mostCases = Math.Clamp(
            Constants.MostStages / 2 / Math.Max(1, history.Work.Count),
            2 * SmallestSample,
            Constants.MostCasesOfJob
        );
        int[] heldOut = Spread(byHardness, Constants.HeldOutRuns / 2);
        double[] broader = new double[heldOut.Length];
        for (Level level = Level.All; level < Level.Own; level++)
            Choose(level, heldOut, broader, hardware);
    }

    /// <summary>By level.</summary>
    public double[] Strengths { get; } = [0, 0, 0, 0, Constants.StrengthBesideOwnCase];

    /// <summary>The likeliest first. They sum to 1.</summary>
    public Kin[] Of(int job)
    {
        Dictionary<int, double> weights = [];
        double left = 1 - Constants.LeastShareOfAll;
        for (Level level = Level.Own; level >= Level.All; level--)
        {
            double strength = Strengths[(int)level];
            Kin[] kin = double.IsFinite(strength) ? KinOf(level, job, left) : [];
            double count = kin.Sum(each => each.Weight);
            if (count == 0)
                continue;

            double share =
                level == Level.All
                    ? left + Constants.LeastShareOfAll
                    : left * Shrinkage.Shrunk(0, strength, count, count);
            foreach (Kin each in kin)
                weights[each.Job] = weights.GetValueOrDefault(each.Job) + (share * each.Weight / count);
            left -= share;
        }

        double total = weights.Values.Sum();
        return [.. weights.OrderByDescending(pair => pair.Value).Select(pair => new Kin(pair.Key, pair.Value / total))];
    }

    /// <summary>At most <paramref name="count"/> jobs at even steps, which stand for the rest better than a random sample.</summary>
    private static int[] Spread(int[] sorted, int count) =>
        sorted.Length <= count
            ? sorted
            : [.. Enumerable.Range(0, count).Select(i => sorted[(int)((i + 0.5) * sorted.Length / count)])];

    /// <summary>A broad stratum is sampled, the more thinly the smaller the <paramref name="share"/> that is left for it.</summary>
    private Kin[] KinOf(Level level, int job, double share)
    {
        if (level == Level.Own)
            return job < history.PastJobs ? [new(job, 1)] : [];
        if (level > Level.Group)
            return history.Related(level, job);

        int[] members = level == Level.All ? byHardness : groups.GetValueOrDefault(history.Groups[job], []);
        int size = level == Level.All && job >= history.PastJobs ? mostCases : (int)(share * mostCases);
        int[] sample = Spread(members, Math.Max(SmallestSample, size));
        return
        [
            .. sample
                .Where(other => other != job)
                .Select(other => new Kin(other, (double)members.Length / sample.Length)),
        ];
    }

    /// <summary><paramref name="broader"/> holds each held-out job's likelihood under the levels so far, and is updated.</summary>
    private void Choose(Level level, int[] heldOut, double[] broader, Hardware hardware)
    {
        var met = new (double Likeness, double Count)[heldOut.Length];
        hardware.For(met.Length, (i, _) =>
        {
            Kin[] kin = KinOf(level, heldOut[i], share: 1);
            double Likeness(Kin each) =>
                each.Weight * Profiles.Likeness(history.Profiles[heldOut[i]], history.Profiles[each.Job]);
            met[i] = (kin.Sum(Likeness), kin.Sum(each => each.Weight));
        });
        double Likelihood(int i, double strength) =>
            met[i].Count > 0 && double.IsFinite(strength)
                ? Shrinkage.Shrunk(broader[i], strength, met[i].Likeness, met[i].Count)
                : broader[i];
        double Score(double strength) =>
            met.Select((_, i) => Math.Log(Constants.LeastLikelihood + Likelihood(i, strength))).Sum();

        if (level > Level.All)
        {
            Strengths[(int)level] = ShrinkageChoice
                .Strength(level, Constants.DurationOfKin.Strength, strengths => Array.ConvertAll(strengths, Score))
                .Choice;
        }

        for (int i = 0; i < met.Length; i++)
            broader[i] = Likelihood(i, Strengths[(int)level]);
    }
}
