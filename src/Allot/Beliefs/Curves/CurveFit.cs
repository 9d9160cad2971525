namespace Allot.Beliefs.Curves;

/// <summary>
/// Fits learning curves as one Markov arm. A state is a rung and a range of ranks, since ranks carry over to another
/// task where values do not. Cashing in pays the distance from a poor loss down to the state's mean.
/// </summary>
internal static class CurveFit
{
    /// <summary>The chance, shared by all bins, of a move that no curve made.</summary>
    private const double Unexpected = 1e-6;

    /// <summary>The neighbours in rank whose futures stand for a trial's.</summary>
    private const int Donors = 7;

    /// <summary>Crowded at the good end, since only the best trial matters.</summary>
    private static readonly double[] Quantiles =
    [
        0.004,
        0.008,
        0.012,
        0.02,
        0.03,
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
        0.9,
    ];

    /// <param name="tasks">The curves of each earlier task; there may be none.</param>
    /// <param name="rungs">Those of the new trials. Null for the same as the longest earlier task's.</param>
    /// <param name="goal">Whether lower or higher values of the new trials are better.</param>
    /// <param name="candidates">The new trials to choose among.</param>
    /// <param name="hardware">What to replay the history on.</param>
    public static MarkovArm Fit(
        IReadOnlyList<LearningCurves> tasks,
        double[]? rungs,
        MetricGoal goal,
        int candidates,
        Hardware hardware
    )
    {
        rungs ??= Rungs.Of(tasks.MaxBy(earlier => earlier.Steps)!);
        bool keepsValues = tasks is [var task] && task.Goal == goal && Rungs.Of(task).SequenceEqual(rungs);
        LearningCurves curves = tasks switch
        {
            [] => UsualCurves.At(rungs),
            [var only] => only.At(rungs),
            _ => Pooled([.. tasks.Select(task => task.At(rungs))]),
        };
        return new("trial", "new", StatesOf(curves, keepsValues ? goal : MetricGoal.None))
        {
            Count = candidates,
            Metric = goal,
            Race = RaceFit.Of(tasks, candidates, hardware),
        };
    }

    /// <summary>Each task is scaled so that its best loss is 0 and a poor one is 1.</summary>
    private static LearningCurves Pooled(LearningCurves[] tasks)
    {
        static IEnumerable<double[]> Scaled(LearningCurves task)
        {
            double lowest = task.Lowest;
            double spread = Math.Max(task.Poor() - lowest, double.Epsilon);
            return task.Best.Select(best => Array.ConvertAll(best, loss => (loss - lowest) / spread));
        }

        return new(tasks[0].Cost, [.. tasks.SelectMany(Scaled)], [.. tasks.SelectMany(task => task.Length)]);
    }

    /// <summary>
    /// With a <paramref name="goal"/>, the new trials may be of this very task, so states keep their values too.
    /// </summary>
    private static ImmutableArray<ArmState> StatesOf(LearningCurves curves, MetricGoal goal)
    {
        Rung[] rungs = [.. Enumerable.Range(0, curves.Cost.Length).Select(step => new Rung(curves, step))];
        double poor = curves.Poor();
        List<ArmState> states =
        [
            new("new")
            {
                Duration = curves.Cost[0],
                Next = Moves(rungs[0], rungs[0].Trials.Select(trial => curves.Best[trial][0])),
            },
        ];
        foreach (Rung rung in rungs)
        {
            Rung? next = rungs.ElementAtOrDefault(rung.Step + 1);
            for (int bin = 0; bin < rung.Bins; bin++)
            {
                states.Add(
                    new(rung.Name(bin))
                    {
                        ExploitReward = Digits.Round(rung.LossesIn(bin).Average(loss => Math.Max(0, poor - loss)), 9),
                        RankLimit = rung.WorstRank(bin),
                        MetricLimit = goal switch
                        {
                            MetricGoal.Minimize => rung.WorstLoss(bin),
                            MetricGoal.Maximize => -rung.WorstLoss(bin),
                            _ => null,
                        },
                        Duration = next is null ? 1 : curves.Cost[next.Step] - curves.Cost[rung.Step],
                        Next = next is null ? [] : Moves(next, Futures(curves, rung, bin, next)),
                    }
                );
            }
        }

        return [.. states];
    }

    /// <summary>
    /// Where a bin's trials may be at the next rung: where the trials nearest in rank got to, which steadies the small
    /// bins at the top. A best-so-far loss cannot rise, so no neighbour drags a trial below its own.
    /// </summary>
    private static IEnumerable<double> Futures(LearningCurves curves, Rung rung, int bin, Rung next)
    {
        int[] ranked = [.. next.Trials.OrderBy(trial => curves.Best[trial][rung.Step])];
        double[] losses = Array.ConvertAll(ranked, trial => curves.Best[trial][rung.Step]);
        foreach (double loss in rung.LossesIn(bin))
        {
            int rank = Array.BinarySearch(losses, loss) is var found && found >= 0 ? found : ~found;
            int first = Math.Clamp(rank - (Donors / 2), 0, Math.Max(0, ranked.Length - Donors));
            foreach (int donor in ranked.Skip(first).Take(Donors))
                yield return Math.Min(loss, curves.Best[donor][next.Step]);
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
        private readonly double steps;
        private readonly double[] losses;

        /// <summary>The worst loss and rank of each bin but the last.</summary>
        private readonly List<(double Loss, double Rank)> limits = [];

        public Rung(LearningCurves curves, int step)
        {
            Step = step;
            steps = curves.Cost[step];
            Trials = [.. Enumerable.Range(0, curves.Best.Length).Where(trial => curves.Length[trial] > step)];
            losses = [.. Trials.Select(trial => curves.Best[trial][step]).Order()];
            foreach (double quantile in Quantiles.Where(quantile => quantile * losses.Length >= 1))
            {
                double loss = losses[(int)(quantile * losses.Length) - 1];
                if (loss < losses[^1] && (limits.Count == 0 || loss > limits[^1].Loss))
                    limits.Add((loss, quantile));
            }
        }

        public int Step { get; }

        /// <summary>The trials that are known to have got this far.</summary>
        public int[] Trials { get; }

        public int Bins => limits.Count + 1;

        public int BinFor(double loss) => limits.Count(limit => limit.Loss < loss);

        public IEnumerable<double> LossesIn(int bin) => losses.Where(loss => BinFor(loss) == bin);

        public double? WorstLoss(int bin) => bin < limits.Count ? limits[bin].Loss : null;

        public double? WorstRank(int bin) => bin < limits.Count ? limits[bin].Rank : null;

        public string Name(int bin) =>
            WorstRank(bin) is { } rank
                ? FormattableString.Invariant($"step {steps}, top {rank * 100:0.#}%")
                : FormattableString.Invariant($"step {steps}, {(bin > 0 ? "the rest" : "any")}");
    }
}
