namespace Allot.Beliefs.Features;

/// <summary>
/// Finds the past jobs whose features are like a job's in the ways that bear on duration: those with which it shares
/// leaves of <see cref="RandomTree"/>s. A past job is judged only by the trees that did not see it, so cross-validation
/// can tell useful features from noise.
/// </summary>
internal sealed class Forest
{
    private const int Trees = 160;

    /// <summary>The share of the jobs that each tree sees, and the most.</summary>
    private const double SeenShare = 0.75;
    private const int MostSeen = 3000;

    /// <summary>With fewer past jobs, nothing could tell whether features help.</summary>
    private const int FewestJobs = 20;

    /// <summary>The jobs that are returned. Further ones weigh next to nothing.</summary>
    private const int MostAlike = 48;

    private readonly JobFeatures features;
    private readonly Evidence evidence;
    private readonly (RandomTree Tree, HashSet<int> Seen)[] trees = new (RandomTree, HashSet<int>)[Trees];

    private Forest(JobFeatures features, Evidence evidence)
    {
        this.features = features;
        this.evidence = evidence;
    }

    /// <summary>
    /// <paramref name="targets"/> gives each past job's log durations. Null if too few have features.
    /// </summary>
    public static Forest? Grow(JobFeatures? features, Evidence evidence, Func<int, double[]> targets, Hardware hardware)
    {
        if (features is null)
            return null;
        double[]?[] rows = [.. evidence.Names.Select(features.Rows.GetValueOrDefault)];
        int[] known = [.. Enumerable.Range(0, rows.Length).Where(job => rows[job] is not null)];
        if (known.Length < FewestJobs)
            return null;

        double[][] values = [.. Enumerable.Range(0, rows.Length).Select(targets)];
        var forest = new Forest(features, evidence);
        hardware.For(Trees, (tree, _) =>
        {
            int[] seen = [.. known];
            Draws.Shuffle(seen, Draws.Mix(0, tree));
            seen = seen[..(int)Math.Min(MostSeen, SeenShare * seen.Length)];
            forest.trees[tree] = (new(rows, values, features.IsCategory, seen, Draws.Mix(1, tree)), [.. seen]);
        });
        return forest;
    }

    /// <summary>Past jobs other than itself, with weights that sum to 1. None if it has no features.</summary>
    public (int Job, double Weight)[] Alike(string name)
    {
        if (!features.Rows.TryGetValue(name, out double[]? row))
            return [];
        int own = evidence.Find(name) ?? -1;
        Dictionary<int, double> shared = [];
        foreach ((RandomTree tree, _) in trees.Where(tree => !tree.Seen.Contains(own)))
        {
            int[] leaf = tree.Leaf(row);
            foreach (int job in leaf.AsSpan(0, Math.Min(leaf.Length, MostAlike)))
                shared[job] = shared.GetValueOrDefault(job) + (1.0 / Math.Min(leaf.Length, MostAlike));
        }

        KeyValuePair<int, double>[] nearest = [.. shared.OrderByDescending(pair => pair.Value).Take(MostAlike)];
        double total = nearest.Sum(pair => pair.Value);
        return Array.ConvertAll(nearest, pair => (pair.Key, pair.Value / total));
    }
}
