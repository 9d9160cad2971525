namespace Allot.Beliefs;

/// <summary>
/// Fits learning curves as one Markov arm. A state is a rung (1, 2, 3, 5, 8, … steps) and a quantile bin of the best
/// loss so far. Cashing in pays the distance from a poor loss down to the bin's mean.
/// </summary>
internal static class CurveFit
{
    /// <summary>Keeps rewards above zero when all curves are flat.</summary>
    private const double LeastSpread = 1e-9;

    /// <summary>Crowded at the good end, since only the best trial matters.</summary>
    private static readonly double[] Quantiles =
    [
        0.004,
        0.008,
        0.012,
        0.02,
        0.028,
        0.04,
        0.055,
        0.075,
        0.1,
        0.13,
        0.17,
        0.22,
        0.3,
        0.4,
        0.55,
        0.75,
    ];

    /// <summary>The chance, shared by all bins, of a move that no curve made.</summary>
    private const double Unexpected = 1e-6;

    /// <summary>The neighbours in rank whose futures stand for a trial's.</summary>
    private const int Donors = 7;

    public static MarkovArm Fit(LearningCurves curves, int candidates)
    {
        Rung[] rungs = [.. RungSteps(curves).Select(step => new Rung(curves, step))];
        double[] first = [.. curves.Best.Select(best => Array.Find(best, double.IsFinite)).Order()];

        // The median first value: a diverged run's loss can be so large that it would drown the differences that
        // matter.
        double poor = first[first.Length / 2];
        poor += 0.01 * Math.Max(poor - curves.Best.Min(best => best[^1]), LeastSpread);

        List<ArmState> states =
        [
            new("new")
            {
                Duration = curves.Cost[rungs[0].Step],
                Next = Moves(rungs[0], rungs[0].Trials.Select(trial => curves.Best[trial][rungs[0].Step])),
            },
        ];
        for (int level = 0; level < rungs.Length; level++)
        {
            Rung rung = rungs[level];
            Rung? next = rungs.ElementAtOrDefault(level + 1);
            for (int bin = 0; bin < rung.Bins; bin++)
            {
                states.Add(
                    new(rung.Name(bin))
                    {
                        ExploitReward = Digits.Round(
                            rung.Trials.Where(trial => rung.BinOf[trial] == bin)
                                .Average(trial => Math.Max(0, poor - curves.Best[trial][rung.Step])),
                            9
                        ),
                        MetricLimit = bin < rung.Limits.Length ? curves.Signed(rung.Limits[bin]) : null,
                        Duration = next is null ? 1 : curves.Cost[next.Step] - curves.Cost[rung.Step],
                        Next = next is null ? [] : Moves(next, Futures(curves, rung, bin, next)),
                    }
                );
            }
        }

        return new("trial", "new", [.. states]) { Count = candidates, Metric = curves.Goal };
    }

    private static IEnumerable<int> RungSteps(LearningCurves curves)
    {
        int last = curves.Length.Max() - 1;
        for (int count = 1, before = 1; count <= 0.8 * last; (count, before) = (count + before, count))
            yield return count - 1;
        yield return last;
    }

    /// <summary>
    /// Where a bin's trials may be at the next rung: where the trials nearest in rank got to, which steadies the small
    /// bins at the top. A best-so-far loss cannot rise, so no neighbour drags a trial below its own.
    /// </summary>
    private static IEnumerable<double> Futures(LearningCurves curves, Rung rung, int bin, Rung next)
    {
        int[] ranked = [.. next.Trials.OrderBy(trial => curves.Best[trial][rung.Step])];
        double[] losses = Array.ConvertAll(ranked, trial => curves.Best[trial][rung.Step]);
        foreach (
            double loss in rung
                .Trials.Where(trial => rung.BinOf[trial] == bin)
                .Select(trial => curves.Best[trial][rung.Step])
        )
        {
            int rank = Array.BinarySearch(losses, loss) is var found && found >= 0 ? found : ~found;
            foreach (
                int donor in ranked
                    .Skip(Math.Clamp(rank - (Donors / 2), 0, Math.Max(0, ranked.Length - Donors)))
                    .Take(Donors)
            )
            {
                yield return Math.Min(loss, curves.Best[donor][next.Step]);
            }
        }
    }

    /// <summary>
    /// Every bin of the next rung keeps a little probability, so that any value that is told has a state.
    /// </summary>
    private static ImmutableArray<Transition> Moves(Rung to, IEnumerable<double> losses)
    {
        double[] weights = new double[to.Bins];
        foreach (double loss in losses)
            weights[to.BinFor(loss)]++;
        double total = weights.Sum() / (1 - Unexpected);
        return
        [
            .. weights.Select(
                (weight, bin) =>
                    new Transition(to.Name(bin), Digits.Round((weight / total) + (Unexpected / to.Bins), 8))
            ),
        ];
    }

    private sealed class Rung
    {
        private readonly string[] names;

        public Rung(LearningCurves curves, int step)
        {
            Step = step;
            Trials = [.. Enumerable.Range(0, curves.Best.Length).Where(trial => curves.Length[trial] > step)];
            double[] losses = [.. Trials.Select(trial => curves.Best[trial][step]).Order()];
            var limits = new List<double>();
            int taken = 0;
            foreach (int rank in Quantiles.Select(quantile => (int)(quantile * losses.Length)))
            {
                if (
                    rank <= taken
                    || losses[rank - 1] >= losses[^1]
                    || (limits.Count > 0 && losses[rank - 1] <= limits[^1])
                )
                {
                    continue;
                }
                limits.Add(losses[rank - 1]);
                taken = rank;
            }

            Limits = [.. limits];
            BinOf = [.. curves.Best.Select(best => BinFor(best[step]))];

            // Names show the limits, with as many digits as it takes to tell them apart.
            string[] Shown(int digits) =>
                [.. Limits.Select(limit => curves.Signed(limit).ToString($"G{digits}", CultureInfo.InvariantCulture))];
            string[] shown = Enumerable
                .Range(3, 15)
                .Select(Shown)
                .First(texts => texts.Distinct().Count() == texts.Length);
            names =
            [
                .. shown
                    .Select(text => $"{(curves.Goal == MetricGoal.Maximize ? '≥' : '≤')} {text}")
                    .Append(shown.Length > 0 ? "worse" : "any")
                    .Select(range => FormattableString.Invariant($"step {curves.Cost[step]}, {range}")),
            ];
        }

        public int Step { get; }

        /// <summary>The trials that are known to have got this far.</summary>
        public int[] Trials { get; }

        public double[] Limits { get; }

        public int[] BinOf { get; }

        public int Bins => Limits.Length + 1;

        public int BinFor(double loss) => Limits.Count(limit => limit < loss);

        public string Name(int bin) => names[bin];
    }
}
