namespace Allot.Beliefs.Features;

/// <summary>
/// One of Geurts, Ernst and Wehenkel's extremely randomised trees: at each node, the best of a few splits that are
/// drawn at random. It is used only to say which jobs share a leaf. It follows Geurts, Ernst and Wehenkel's "Extremely
/// randomized trees" (2006).
/// </summary>
internal sealed class RandomTree
{
    /// <summary>The fewest jobs in a leaf.</summary>
    private const int SmallestLeaf = 2;

    /// <summary>
    /// A third of the features are tried at a node, as is usual for regression, but no more than this.
    /// </summary>
    private const int MostTried = 16;

    /// <summary>Draws may hit features that are constant here, so a node gets this many times as many.</summary>
    private const int DrawsPerTry = 4;

    /// <summary>Deeper than any balanced tree, and shallow enough for the stack.</summary>
    private const int MostDepth = 60;

    private readonly double[]?[] rows;
    private readonly double[][] targets;
    private readonly bool[] isCategory;
    private readonly DrawStream draws;
    private readonly Node root;

    public RandomTree(double[]?[] rows, double[][] targets, bool[] isCategory, int[] jobs, ulong seed)
    {
        this.rows = rows;
        this.targets = targets;
        this.isCategory = isCategory;
        draws = new DrawStream().From(seed);
        root = Grow(jobs, 0);
    }

    public int[] Leaf(double[] row)
    {
        Node node = root;
        while (node.Split is { } split)
            node = GoesLeft(split, row) ? node.Left! : node.Right!;
        return node.Jobs;
    }

    /// <summary>
    /// Each split puts the categories in an order of its own, so a threshold picks a random subset of them.
    /// </summary>
    private double Value(int feature, ulong order, double[] row) =>
        isCategory[feature] && !double.IsNaN(row[feature]) ? Draws.Uniform(order, (long)row[feature]) : row[feature];

    private bool GoesLeft(in Split split, double[] row) =>
        Value(split.Feature, split.Order, row) is var value && double.IsNaN(value)
            ? split.EmptyGoesLeft
            : value <= split.Threshold;

    private Node Grow(int[] jobs, int depth)
    {
        double[] total = Sum(jobs);
        Split? best = null;
        double most = 0;
        int wanted = Math.Clamp((isCategory.Length + 2) / 3, 1, MostTried);
        bool canSplit = jobs.Length >= 2 * SmallestLeaf && depth < MostDepth;
        for (int draw = 0, tried = 0; canSplit && tried < wanted && draw < DrawsPerTry * wanted; draw++)
        {
            Split split = Draw(jobs);
            int[] left = Array.FindAll(jobs, job => GoesLeft(split, rows[job]!));
            int right = jobs.Length - left.Length;
            if (left.Length < SmallestLeaf || right < SmallestLeaf)
                continue;

            // The fall in squared error, up to a constant.
            tried++;
            double gain = Sum(left)
                .Select((sum, i) => (sum * sum / left.Length) + (Math.Pow(total[i] - sum, 2) / right))
                .Sum();
            if (best is null || gain > most)
            {
                best = split;
                most = gain;
            }
        }

        return best is not { } chosen
            ? new(jobs)
            : new(
                [],
                chosen,
                Grow(Array.FindAll(jobs, job => GoesLeft(chosen, rows[job]!)), depth + 1),
                Grow(Array.FindAll(jobs, job => !GoesLeft(chosen, rows[job]!)), depth + 1)
            );
    }

    /// <summary>
    /// The threshold lies between the values of two of the jobs, so it does not matter whether a feature is a size or
    /// its logarithm.
    /// </summary>
    private Split Draw(int[] jobs)
    {
        int feature = (int)(draws.NextDouble() * isCategory.Length);
        ulong order = (ulong)(draws.NextDouble() * long.MaxValue);
        double Any() => Value(feature, order, rows[jobs[(int)(draws.NextDouble() * jobs.Length)]]!);
        return new(feature, order, (Any() + Any()) / 2, draws.NextDouble() < 0.5);
    }

    private double[] Sum(int[] jobs)
    {
        double[] sums = new double[targets[0].Length];
        foreach (int job in jobs)
        {
            double[] target = targets[job];
            for (int i = 0; i < sums.Length; i++)
                sums[i] += target[i];
        }

        return sums;
    }

    private readonly record struct Split(int Feature, ulong Order, double Threshold, bool EmptyGoesLeft);

    private sealed record Node(int[] Jobs, Split? Split = null, Node? Left = null, Node? Right = null);
}
