namespace Allot.Processes;

/// <summary>
/// A Bernoulli arm in a few thousand states, for policies only: exact at first, then rungs of several plays over a grid
/// of posterior means. It is an approximation, so no bound may rest on it.
/// </summary>
internal sealed class AggregatedBetaProcess
{
    /// <summary>The incomplete Beta function loses its accuracy beyond this.</summary>
    private const double MostWeight = 1e8;

    /// <summary>A chain with no more states and edges is kept whole.</summary>
    private const int WholeSize = 16_000;

    /// <summary>Otherwise this much of it is kept, before the rungs begin.</summary>
    private const int ExactSize = 6_000;

    /// <summary>The grid of posterior means on each rung.</summary>
    private const int Means = 96;

    /// <summary>Each rung adds this share of the plays so far.</summary>
    private const double RungGrowth = 0.3;

    private readonly BernoulliArmType type;
    private readonly int depth;
    private readonly double[] means = [];
    private readonly int[] rungs = [];

    public AggregatedBetaProcess(BernoulliArmType type)
    {
        this.type = type;
        depth = BetaLattice.DepthFor(type, type.Detail * type.Detail * WholeSize);
        if (depth == type.MostPlays)
        {
            Process = BetaLattice.Build(type, depth);
            return;
        }

        depth = type.Batch == 1 ? BetaLattice.DepthFor(type, type.Detail * type.Detail * ExactSize) : 0;
        means = BetaSpread.RateGrid(type, (int)(type.Detail * Means));
        var starts = new List<int>();
        for (int plays = NextRung(depth); starts.Count == 0 || starts[^1] < type.MostPlays; plays = NextRung(plays))
            starts.Add(plays);
        rungs = [.. starts];

        DecisionProcess.Builder process = BetaLattice.Layers(type, depth);
        for (int successes = 0; successes <= depth; successes++)
            AddRungState(process, type.Mean(successes, depth), depth, 0);
        for (int rung = 0; rung < rungs.Length; rung++)
        {
            foreach (double mean in means)
                AddRungState(process, mean, rungs[rung], rung + 1);
        }

        Process = process.Build();
    }

    public DecisionProcess Process { get; }

    public int StateOf(int successes, int plays)
    {
        if (plays <= depth)
            return BetaLattice.StateOf(type, successes, plays);
        if (rungs.Length == 0)
            return Process.States - 1;
        int found = Array.BinarySearch(rungs, plays);
        int rung = found >= 0 ? found : Math.Max(0, ~found - 1);
        double mean = type.Mean(successes, plays);
        found = Array.BinarySearch(means, mean);
        int above = Math.Clamp(found >= 0 ? found : ~found, 1, means.Length - 1);
        return FirstState(rung) + (mean - means[above - 1] < means[above] - mean ? above - 1 : above);
    }

    private int NextRung(int plays) => plays + Math.Max(1, (int)(plays * RungGrowth / Math.Sqrt(type.Detail)));

    private int FirstState(int rung) => (int)BetaLattice.States(type, depth) + (rung * means.Length);

    private void AddRungState(DecisionProcess.Builder process, double mean, int plays, int nextRung)
    {
        int stride = NextRung(plays) - plays;
        BetaLattice.AddState(process, type, mean, stride);
        if (nextRung == rungs.Length)
            return;

        // The next posterior mean has the posterior's variance times the share of the evidence that is new.
        double weight = type.Weight(plays);
        double newShare = 1 - (weight / type.Weight(plays + stride));
        if (mean is > 0 and < 1)
        {
            BetaSpread.AddEdges(
                process,
                mean,
                Math.Min(MostWeight, ((weight + 1) / newShare) - 1),
                means,
                FirstState(nextRung),
                MostWeight
            );
        }
        else
        {
            process.AddEdge(FirstState(nextRung) + (mean <= 0 ? 0 : means.Length - 1), 1);
        }
    }
}
