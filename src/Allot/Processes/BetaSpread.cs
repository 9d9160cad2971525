using MathNet.Numerics;

namespace Allot.Processes;

/// <summary>
/// A Beta distribution spread onto a grid of rates, with its mean kept. Value is convex in the rate, so the spread can
/// only raise it.
/// </summary>
internal static class BetaSpread
{
    /// <summary>Deviations to each side of the mean that a grid covers, and that one spread uses of it.</summary>
    private const double GridReach = 6;
    private const double SpreadReach = 5;

    /// <summary>A smaller parameter leaves the incomplete Beta function nothing to tell apart.</summary>
    private const double LeastParameter = 1e-9;

    /// <summary>0, 1 and evenly spaced rates over the range that the prior allows.</summary>
    public static double[] RateGrid(BernoulliArmType type, int points)
    {
        double mean = type.Mean(0, 0);
        double reach = GridReach * Deviation(mean, type.Weight(0));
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
    /// Adds an edge to each rate, from <paramref name="firstState"/> on. The chances are the kinks of a convex function
    /// that is nowhere below E[(rate − x)⁺]. Past <paramref name="mostWeight"/> only the mean and variance are used.
    /// </summary>
    public static void AddEdges(
        DecisionProcess.Builder process,
        double mean,
        double weight,
        double[] rates,
        int firstState,
        double mostWeight
    )
    {
        double deviation = Deviation(mean, weight);
        double alpha = mean * weight;
        double beta = (1 - mean) * weight;
        bool isAccurate = weight <= mostWeight && Math.Min(alpha, beta) >= LeastParameter;
        List<(int Point, double Excess)> hull = [(0, mean)];
        double Fall((int Point, double Excess) from, (int Point, double Excess) to) =>
            (from.Excess - to.Excess) / (rates[to.Point] - rates[from.Point]);
        for (int point = 1; point < rates.Length; point++)
        {
            bool isLast = point == rates.Length - 1;
            if (
                !isLast
                && (
                    rates[point + 1] < mean - (SpreadReach * deviation)
                    || rates[point - 1] > mean + (SpreadReach * deviation)
                )
            )
            {
                continue;
            }

            double rate = rates[point];
            double excess =
                isLast ? 0
                : isAccurate ? BetaExcess(alpha, beta, rate)
                : MostExcess(mean, deviation, rate);
            (int, double) next = (point, Math.Max(excess, Math.Max(0, mean - rate)));
            while (hull.Count > 1 && Fall(hull[^2], hull[^1]) <= Fall(hull[^1], next))
                hull.RemoveAt(hull.Count - 1);
            hull.Add(next);
        }

        double above = 1;
        for (int i = 0; i < hull.Count; i++)
        {
            double beyond = i + 1 < hull.Count ? Math.Min(above, Fall(hull[i], hull[i + 1])) : 0;
            process.AddEdge(firstState + hull[i].Point, above - beyond);
            above = beyond;
        }
    }

    private static double Deviation(double mean, double weight) => Math.Sqrt(mean * (1 - mean) / (weight + 1));

    /// <summary>E[(rate − x)⁺].</summary>
    private static double BetaExcess(double alpha, double beta, double x) =>
        (alpha / (alpha + beta) * (1 - SpecialFunctions.BetaRegularized(alpha + 1, beta, x)))
        - (x * (1 - SpecialFunctions.BetaRegularized(alpha, beta, x)));

    /// <summary>Scarf's limit on that, for any distribution with this mean and deviation.</summary>
    private static double MostExcess(double mean, double deviation, double x) =>
        Math.Min(
            mean * (1 - x),
            x > mean
                ? deviation * deviation / (2 * (double.Hypot(deviation, x - mean) + x - mean))
                : (double.Hypot(deviation, x - mean) + mean - x) / 2
        );
}
