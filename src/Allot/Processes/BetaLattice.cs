using MathNet.Numerics;

namespace Allot.Processes;

/// <summary>
/// The chain of Beta posteriors, layer by layer. A chain that is cut short reveals the true rate, which can only help.
/// </summary>
internal static class BetaLattice
{
    /// <summary>The grid onto which a revealed rate is spread.</summary>
    private const int KnownRates = 96;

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
        double[] rates = depth < type.MostPlays ? RateGrid(type, KnownRates) : [];
        int firstKnown = (int)States(type, depth);
        for (int successes = 0; successes <= depth * type.Batch; successes++)
        {
            AddState(process, type, type.Mean(successes, depth), 1);
            if (rates.Length > 0)
                Spread(process, type.Mean(successes, depth), type.Weight(depth), rates, firstKnown);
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
        for (int plays = 0; plays < depth; plays++)
        {
            for (int successes = 0; successes <= plays * type.Batch; successes++)
            {
                AddState(process, type, type.Mean(successes, plays), 1);
                double alpha = type.Alpha + successes;
                double beta = type.Beta + (((double)plays * type.Batch) - successes);
                for (int won = 0; won <= type.Batch; won++)
                {
                    process.AddEdge(
                        StateOf(type, successes + won, plays + 1),
                        Predictive(alpha, beta, type.Batch, won)
                    );
                }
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

    /// <summary>0, 1 and evenly spaced rates over the range that the prior allows.</summary>
    public static double[] RateGrid(BernoulliArmType type, int points)
    {
        double mean = type.Mean(0, 0);
        double reach = 6 * Deviation(mean, type.Weight(0));
        double low = Math.Max(0, mean - reach);
        double high = Math.Min(1, mean + reach);
        return
        [
            .. Enumerable
                .Range(1, points - 2)
                .Select(i => low + ((high - low) * i / (points - 1)))
                .Prepend(0)
                .Append(1)
                .Distinct(),
        ];
    }

    /// <summary>
    /// Adds edges that spread a Beta distribution onto grid points and keep its mean on every interval.
    /// Value is convex in the rate, so the spread can only raise it.
    /// </summary>
    public static void Spread(
        DecisionProcess.Builder process,
        double mean,
        double weight,
        double[] rates,
        int firstState
    )
    {
        double reach = 5 * Deviation(mean, weight);
        double alpha = mean * weight;
        double beta = weight - alpha;
        int last = rates.Length - 1;
        int[] points =
        [
            .. Enumerable
                .Range(0, rates.Length)
                .Where(i => i == 0 || i == last || (rates[i + 1] >= mean - reach && rates[i - 1] <= mean + reach)),
        ];
        double Excess(double x) =>
            x <= 0 ? mean
            : x >= 1 ? 0
            : (mean * (1 - SpecialFunctions.BetaRegularized(alpha + 1, beta, x)))
                - (x * (1 - SpecialFunctions.BetaRegularized(alpha, beta, x)));
        double[] excess = Array.ConvertAll(points, point => Excess(rates[point]));
        double above = 1;
        for (int i = 0; i < points.Length; i++)
        {
            double beyond =
                i + 1 < points.Length
                    ? Math.Clamp((excess[i] - excess[i + 1]) / (rates[points[i + 1]] - rates[points[i]]), 0, above)
                    : 0;
            process.AddEdge(firstState + points[i], above - beyond);
            above = beyond;
        }
    }

    private static double Deviation(double mean, double weight) => Math.Sqrt(mean * (1 - mean) / (weight + 1));

    private static double Predictive(double alpha, double beta, int trials, int successes) =>
        trials == 1 ? (successes == 1 ? alpha : beta) / (alpha + beta) : BetaBinomial(alpha, beta, trials, successes);

    private static double BetaBinomial(double alpha, double beta, int trials, int successes) =>
        Math.Exp(
            SpecialFunctions.BinomialLn(trials, successes)
                + SpecialFunctions.BetaLn(alpha + successes, beta + trials - successes)
                - SpecialFunctions.BetaLn(alpha, beta)
        );
}
