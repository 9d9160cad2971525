namespace Allot.Processes;

/// <summary>
/// The chain of Beta posteriors, layer by layer. A chain that is cut short reveals the true rate, which can only help.
/// </summary>
internal static class BetaLattice
{
    /// <summary>The grid onto which a revealed rate is spread.</summary>
    private const int KnownRates = 96;

    /// <summary>
    /// The incomplete Beta function loses digits as the evidence grows, and beyond this too many for a bound.
    /// </summary>
    private const double MostEvidence = 1e5;

    public static int StateOf(BernoulliArmType type, int successes, int plays) =>
        checked((int)States(type, plays - 1) + successes);

    /// <summary>The states with at most <paramref name="depth"/> plays.</summary>
    public static double States(BernoulliArmType type, int depth) =>
        (depth + 1.0) * (1 + (type.Batch * (double)depth / 2));

    /// <summary>
    /// The greatest depth whose process has about <paramref name="size"/> states and edges, or the whole chain.
    /// </summary>
    public static int DepthFor(BernoulliArmType type, double size)
    {
        int depth = 0;
        while (
            depth < type.MostPlays
            && (States(type, depth) * (type.Batch + 2)) + ((depth + 1.0) * type.Batch * 2) <= size
        )
        {
            depth++;
        }
        return depth;
    }

    /// <summary>Exact for <paramref name="depth"/> plays; one more reveals the rate.</summary>
    public static DecisionProcess Build(BernoulliArmType type, int depth)
    {
        depth = Math.Min(depth, type.MostPlays);
        DecisionProcess.Builder process = Layers(type, depth);
        double[] rates = depth < type.MostPlays ? BetaSpread.RateGrid(type, KnownRates) : [];
        int firstKnown = (int)States(type, depth);
        for (int successes = 0; successes <= depth * type.Batch; successes++)
        {
            AddState(process, type, type.Mean(successes, depth), 1);
            if (rates.Length > 0)
            {
                BetaSpread.AddEdges(
                    process,
                    type.Mean(successes, depth),
                    type.Weight(depth),
                    rates,
                    firstKnown,
                    MostEvidence
                );
            }
        }

        foreach (double rate in rates)
        {
            AddState(process, type, rate, 1);
            process.AddEdge(process.States - 1, 1);
        }

        return process.Build();
    }

    /// <summary>
    /// The states with fewer than <paramref name="depth"/> plays. Their edges expect the next layer to follow.
    /// </summary>
    public static DecisionProcess.Builder Layers(BernoulliArmType type, int depth)
    {
        var process = new DecisionProcess.Builder();
        double[] chances = new double[depth > 0 ? type.Batch + 1 : 0];
        for (int plays = 0; plays < depth; plays++)
        {
            for (int successes = 0; successes <= plays * type.Batch; successes++)
            {
                AddState(process, type, type.Mean(successes, plays), 1);
                double alpha = type.Alpha + successes;
                double beta = type.Beta + (((double)plays * type.Batch) - successes);
                Predict(alpha, beta, chances);
                for (int won = 0; won <= type.Batch; won++)
                    process.AddEdge(StateOf(type, successes + won, plays + 1), chances[won]);
            }
        }

        return process;
    }

    public static void AddState(DecisionProcess.Builder process, BernoulliArmType type, double mean, int plays) =>
        process.AddState(
            (double)plays * type.Batch,
            type.Exploits ? 0 : mean * plays * type.Batch,
            type.Exploits ? mean : 0
        );

    /// <summary>
    /// The chance of each count of successes. Ratios of neighbours lose nothing to a heavy prior, where differences of
    /// log-Gamma functions lose everything. They start from the mean, so that only negligible counts underflow.
    /// </summary>
    private static void Predict(double alpha, double beta, Span<double> chances)
    {
        int trials = chances.Length - 1;
        double Ratio(int won) => (trials - won) / (won + 1.0) * ((alpha + won) / (beta + (trials - won - 1)));
        int start = (int)Math.Round(trials * (alpha / (alpha + beta)));
        double total = chances[start] = 1;
        for (int won = start; won < trials; won++)
            total += chances[won + 1] = chances[won] * Ratio(won);
        for (int won = start - 1; won >= 0; won--)
            total += chances[won] = chances[won + 1] / Ratio(won);
        foreach (ref double chance in chances)
            chance /= total;
    }
}
