namespace Allot.Bounds.Relaxations;

/// <summary>
/// A bound for a job that keeps its best and is shown its case. At a price of time, each try has a reservation value z: the most
/// over all limits at which its expected excess over z still pays for its time. Whatever its limit, a try then costs at least that
/// excess, so no strategy nets more than the expected best of the scores, each capped at its z. This is the argument of Kleinberg,
/// Waggoner and Weyl's "Descending price optimally coordinates search" (2016).
/// </summary>
internal static class RevealedScores
{
    /// <summary>The true value is convex in the price, so a chord between two prices bounds it. These are so close that it adds under 1%.</summary>
    private const double PriceStep = 1.3;

    /// <summary>The prices run down from the one at which nothing pays, over this many steps.</summary>
    private const int Prices = 64;

    public static RewardCurve Curve(CaseTable table, int row, Knowledge known, Interrupt interrupt)
    {
        Method[] methods =
        [
            .. Enumerable
                .Range(0, table.Methods.Length)
                .Where(method => known.IsOpen(method, interrupt))
                .Select(method => new Method(
                    table,
                    table.Outcomes[row][method],
                    table.Tries[method] - known.TryOf(method)
                )),
        ];
        double[] levels =
        [
            .. methods
                .SelectMany(method => method.Scores)
                .Where(score => score > known.Best)
                .Prepend(known.Best)
                .Distinct()
                .Order(),
        ];
        double[][] noneAbove = Array.ConvertAll(methods, method => Array.ConvertAll(levels, method.NoneAbove));
        double ValueAt(double price)
        {
            (double Cap, int Method)[] capped =
            [
                .. methods.Select((method, number) => (method.Reservation(price), number)).OrderDescending(),
            ];
            double value = 0;
            for (int level = 0; level < levels.Length - 1; level++)
            {
                // Going down through the interval, one method after another may still exceed the score.
                (double top, double none) = (levels[level + 1], 1);
                foreach ((double cap, int method) in capped)
                {
                    double bottom = Math.Clamp(cap, levels[level], top);
                    value += (top - bottom) * (1 - none);
                    (top, none) = (bottom, none * noneAbove[method][level]);
                }

                value += (top - levels[level]) * (1 - none);
            }

            return value;
        }

        double highest = methods.Select(method => method.BestRate(known.Best)).DefaultIfEmpty().Max();
        double[] prices =
        [
            .. Enumerable.Range(0, highest > 0 ? Prices : 0).Select(step => highest / Math.Pow(PriceStep, step)),
            0,
        ];
        return ThroughPoints([.. prices.Select(price => (price, ValueAt(price)))]);
    }

    /// <summary>The pieces whose value is the lower convex hull of some points, by falling price. Above the first, it stays level.</summary>
    private static RewardCurve ThroughPoints((double Price, double Value)[] points)
    {
        List<(double Price, double Value, double Time)> hull = [(points[0].Price, points[0].Value, 0)];
        foreach ((double price, double value) in points.Skip(1))
        {
            double Time() => Math.Max(0, value - hull[^1].Value) / (hull[^1].Price - price);
            while (hull.Count > 1 && Time() <= hull[^1].Time)
                hull.RemoveAt(hull.Count - 1);
            hull.Add((price, value, Time()));
        }

        return new([
            (0, points[0].Value),
            .. hull.Zip(hull.Skip(1), (above, below) =>
                (below.Time - above.Time, above.Price * (below.Time - above.Time))
            ),
        ]);
    }

    /// <summary>One method's tries in the case.</summary>
    private sealed class Method
    {
        private readonly Outcome[] outcomes;
        private readonly int tries;

        /// <summary>For each limit and each k: the chance of its k best scores, what they add up to, and the limit's expected time.</summary>
        private readonly List<(double Chance, double Sum, double Time)> tops = [];

        public Method(CaseTable table, ImmutableArray<Outcome> listed, int tries)
        {
            double total = listed.Sum(outcome => outcome.Probability);
            outcomes =
            [
                .. listed
                    .Where(outcome => outcome.Probability > 0)
                    .Select(outcome => outcome with { Probability = outcome.Probability / total }),
            ];
            this.tries = tries;
            double[] limits =
            [
                .. outcomes
                    .SelectMany(outcome => outcome.Progress.Select(point => point.Duration).Append(outcome.Duration))
                    .Where(table.IsWithinBudget)
                    .Distinct()
                    .Order(),
            ];
            Scores = Array.ConvertAll(outcomes, outcome =>
                limits.Length > 0 ? Findings.ScoreBy(outcome, limits[^1]) : 0
            );
            foreach (double limit in limits)
            {
                double time = outcomes.Sum(outcome => outcome.Probability * Math.Min(limit, outcome.Duration));
                (double chance, double sum) = (0, 0);
                foreach (
                    (double score, double share) in outcomes
                        .Select(outcome => (Findings.ScoreBy(outcome, limit), outcome.Probability))
                        .OrderDescending()
                )
                {
                    tops.Add((chance += share, sum += share * score, time));
                }
            }
        }

        /// <summary>By outcome, the most that it finds within the budget.</summary>
        public double[] Scores { get; }

        /// <summary>The chance that no try scores more than this.</summary>
        public double NoneAbove(double level) =>
            Math.Pow(
                Math.Max(
                    0,
                    1 - outcomes.Where((_, place) => Scores[place] > level).Sum(outcome => outcome.Probability)
                ),
                tries
            );

        public double Reservation(double price)
        {
            double most = 0;
            foreach ((double chance, double sum, double time) in tops)
                most = Math.Max(most, (sum - (price * time)) / chance);
            return most;
        }

        /// <summary>The highest price at which a try that takes time can pay, beside a score that is had.</summary>
        public double BestRate(double best) =>
            tops.Where(top => top.Time > 0)
                .Select(top => (top.Sum - (top.Chance * best)) / top.Time)
                .DefaultIfEmpty()
                .Max();
    }
}
