using Allot.Beliefs.Features;

namespace Allot.Beliefs.Methods;

/// <summary>
/// A job's weights over the jobs of the history: itself if it has run, then those with like features or similar names,
/// its group and a sample of all. How far to trust each is chosen by how well it predicts the rows of jobs that are
/// held out.
/// </summary>
internal sealed class CaseWeights
{
    /// <summary>The weight of a job's own past. The rest covers a change of solver or of luck.</summary>
    private const double OwnShare = 0.8;

    /// <summary>The pool always keeps this much, so that a job that is unlike its kind still has cases left.</summary>
    private const double LeastPoolShare = 0.03;

    /// <summary>Weights over all jobs, which sets how many cases stand for a group or the pool.</summary>
    private const double MostWeights = 1.5e6;
    private const int SmallestSample = 24;
    private const int LargestSample = 240;

    /// <summary>More held-out jobs hardly change the choice, and with fewer the defaults do better.</summary>
    private const int MostHeldOut = 400;
    private const int FewestHeldOut = 20;

    /// <summary>
    /// The likelihood of a row falls by a factor of e with this much mean squared difference in log time.
    /// </summary>
    private const double Bandwidth = 1.5;

    /// <summary>Keeps one job that is like no other from deciding the score.</summary>
    private const double LeastLikelihood = 1e-4;

    /// <summary>A strength beside which similar names count for nothing.</summary>
    private const double Overwhelming = 1e12;

    private readonly Evidence evidence;
    private readonly Forest? forest;
    private readonly int[] pool;
    private readonly Dictionary<string, int[]> groups;
    private readonly FitConstants constants = new() { NeighbourStrength = 0.3, GroupStrength = 2 };

    public CaseWeights(
        Evidence evidence,
        RunMatrix matrix,
        double[][] completed,
        int planned,
        Forest? forest,
        Hardware hardware
    )
    {
        this.forest = forest;
        this.evidence = evidence;
        int size = (int)Math.Clamp(MostWeights / planned / 2, SmallestSample, LargestSample);
        int[] byHardness = [.. Enumerable.Range(0, matrix.Jobs).OrderBy(job => completed[job].Sum())];
        pool = Spread(byHardness, size);
        groups = byHardness
            .Where(job => evidence.Groups[job] is not null)
            .GroupBy(job => evidence.Groups[job]!)
            .ToDictionary(group => group.Key, group => Spread([.. group], size));
        if (matrix.Jobs < FewestHeldOut)
            return;

        int[] heldOut = Spread(byHardness, MostHeldOut);
        var sources = new Sources[heldOut.Length];
        var likelihoods = new Dictionary<int, double>[heldOut.Length];
        hardware.For(heldOut.Length, (i, _) =>
        {
            sources[i] = SourcesOf(evidence.Names[heldOut[i]], evidence.Groups[heldOut[i]]);
            likelihoods[i] = Weights(sources[i], constants)
                .DistinctBy(weight => weight.Job)
                .ToDictionary(
                    weight => weight.Job,
                    weight =>
                        matrix.Distance(heldOut[i], completed[weight.Job]) is var (squares, cells)
                            ? Math.Exp(-squares / cells / Bandwidth)
                            : 0
                );
        });
        double Score(FitConstants tried) =>
            Enumerable
                .Range(0, heldOut.Length)
                .Sum(i =>
                    Math.Log(
                        LeastLikelihood
                            + Weights(sources[i], tried).Sum(weight => weight.Weight * likelihoods[i][weight.Job])
                    )
                );
        (double[], Func<FitConstants, double, FitConstants>) ofGroup = ([0.1, 0.3, 1, 2, 4, 16, 64], (c, strength) =>
            c with
            {
                GroupStrength = strength,
            }
        );
        FitConstants withNames = CrossValidation.Descend(
            constants,
            hardware,
            Score,
            ([0.001, 0.003, 0.01, 0.03, 0.1, 0.3, 1, 3, 10], (c, strength) => c with { NeighbourStrength = strength }),
            ([1, 2, 3, 4, 6, 8], (c, power) => c with { NeighbourPower = power }),
            ofGroup
        );
        FitConstants without = CrossValidation.Descend(
            constants with
            {
                NeighbourStrength = Overwhelming,
            },
            hardware,
            Score,
            ofGroup
        );
        constants = Score(withNames) > Score(without) + CrossValidation.LeastEarned ? withNames : without;
        if (forest is null)
            return;

        // With features in, names and groups may deserve another weight.
        FitConstants withFeatures = CrossValidation.Descend(
            constants,
            hardware,
            Score,
            (CrossValidation.FeatureShares, (c, share) => c with { FeatureShare = share }),
            ofGroup
        );
        constants = Score(withFeatures) > Score(constants) + CrossValidation.LeastEarned ? withFeatures : constants;
    }

    public FitConstants Constants => constants;

    public bool UsesNames => constants.NeighbourStrength < Overwhelming;

    /// <summary>The likeliest first. They sum to 1.</summary>
    public (int Job, double Weight)[] Of(string name, string? group)
    {
        Sources sources = SourcesOf(name, group);
        Dictionary<int, double> weights = sources.Own >= 0 ? new() { [sources.Own] = OwnShare } : [];
        double rest = sources.Own >= 0 ? 1 - OwnShare : 1;
        foreach ((int job, double weight) in Weights(sources, constants))
            weights[job] = weights.GetValueOrDefault(job) + (rest * weight);

        double total = weights.Values.Sum();
        return [.. weights.OrderByDescending(pair => pair.Value).Select(pair => (pair.Key, pair.Value / total))];
    }

    /// <summary>
    /// At most <paramref name="count"/> jobs at even steps, which stand for the rest better than a random sample.
    /// </summary>
    private static int[] Spread(int[] sorted, int count) =>
        sorted.Length <= count
            ? sorted
            : [.. Enumerable.Range(0, count).Select(i => sorted[(int)((i + 0.5) * sorted.Length / count)])];

    private static IEnumerable<(int Job, double Weight)> Weights(Sources sources, FitConstants constants)
    {
        double near = sources.Neighbours.Sum(neighbour => Math.Pow(neighbour.Similarity, constants.NeighbourPower));
        double byFeatures = sources.Alike.Length > 0 ? constants.FeatureShare : 0;
        foreach ((int job, double weight) in sources.Alike)
            yield return (job, (1 - LeastPoolShare) * byFeatures * weight);

        double total = (near + constants.NeighbourStrength) / (1 - LeastPoolShare) / (1 - byFeatures);
        foreach ((int job, double similarity) in sources.Neighbours)
            yield return (job, Math.Pow(similarity, constants.NeighbourPower) / total);

        double broad = constants.NeighbourStrength / total;
        double ofMember = broad / (sources.Group.Length + constants.GroupStrength);
        foreach (int job in sources.Group)
            yield return (job, ofMember);
        foreach (int job in sources.Pool)
            yield return (job, (LeastPoolShare + (ofMember * constants.GroupStrength)) / sources.Pool.Length);
    }

    private Sources SourcesOf(string name, string? group)
    {
        int own = evidence.Find(name) ?? -1;
        int[] Others(int[] jobs) => jobs.Contains(own) ? Array.FindAll(jobs, job => job != own) : jobs;
        return new(
            own,
            forest?.Alike(name) ?? [],
            evidence.Neighbours(name),
            Others(groups.GetValueOrDefault(group ?? "") ?? []),
            Others(pool)
        );
    }

    /// <summary>
    /// The jobs that a job learns from. It is itself, as <paramref name="Own"/>, in none of the lists.
    /// </summary>
    private sealed record Sources(
        int Own,
        (int Job, double Weight)[] Alike,
        (int Job, double Similarity)[] Neighbours,
        int[] Group,
        int[] Pool
    );
}
