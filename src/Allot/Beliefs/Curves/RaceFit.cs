namespace Allot.Beliefs.Curves;

/// <summary>
/// Chooses a race's settings by replaying it on earlier tasks, one setting at a time. A few curves or one task would
/// mislead it, so a setting leaves its default only as far as the gain outweighs a penalty.
/// </summary>
internal static class RaceFit
{
    /// <summary>With fewer whole curves, a task says more about its few best trials than about racing.</summary>
    private const int FewestTrials = 50;

    /// <summary>Larger sets would take longer to replay and show no more.</summary>
    private const int MostCandidates = 100;

    /// <summary>
    /// Sets that held most of a task's trials would all be won by the same one, and the settings would suit only that.
    /// </summary>
    private const int TrialsPerCandidate = 4;

    /// <summary>The share of the regret that one notch must save, for a history of 500 trials.</summary>
    private const double NotchPenalty = 0.006;
    private const double UsualTrials = 500;

    /// <summary>
    /// The regret at the larger budget can be next to nothing, so it counts beside this share of the other.
    /// </summary>
    private const double RegretFloor = 0.1;

    /// <summary>
    /// Budgets in whole trials, and the sets of candidates replayed at each. Together about a second.
    /// </summary>
    private static readonly (double Trials, int Sets)[] Budgets = [(2, 500), (6, 150)];

    private static readonly int[] Notches = [-2, -1, 1, 2];

    /// <summary>A notch is about as far as the best setting differs from one task to the next.</summary>
    private static readonly Func<RaceSettings, int, RaceSettings>[] Dials =
    [
        (race, notches) => race with { Breadth = Turned(race.Breadth, 1.27, notches) },
        (race, notches) => race with { Doubt = Turned(race.Doubt, 1.57, notches) },
        (race, notches) => race with { RankGain = Turned(race.RankGain, 2.1, notches) },
        (race, notches) => race with { SlopeGain = Turned(race.SlopeGain, 1.8, notches) },
        (race, notches) => race with { Fatigue = Math.Round(race.Fatigue + (0.3 * notches), 2) },
    ];

    public static RaceSettings Of(IEnumerable<LearningCurves> history, int candidates, Hardware hardware)
    {
        Replayed[] tasks =
        [
            .. history
                .Select(curves => new Replayed(curves, Math.Min(candidates, MostCandidates)))
                .Where(task => task.Trials >= FewestTrials),
        ];
        if (tasks.Length == 0)
            return new();

        var chosen = new RaceSettings { FirstStepsMislead = tasks.Any(task => task.FirstStepsMislead()) };
        double[][] usual = Array.ConvertAll(tasks, task => task.Regrets(chosen, tasks.Length));
        if (!usual.Any(regrets => regrets[0] > 0))
            return chosen;

        double Score(RaceSettings race) =>
            tasks
                .Index()
                .Where(task => usual[task.Index][0] > 0)
                .Average(task => Relative(task.Item.Regrets(race, tasks.Length), usual[task.Index]));

        double penalty = NotchPenalty * UsualTrials / tasks.Sum(task => task.Trials);
        double lowest = Score(chosen);
        foreach (Func<RaceSettings, int, RaceSettings> dial in Dials)
        {
            RaceSettings from = chosen;
            double[] scores = new double[Notches.Length];
            hardware.For(Notches.Length, (i, _) => scores[i] = Score(dial(from, Notches[i])));
            double Penalised(int i) => scores[i] + (penalty * Notches[i] * Notches[i]);
            int best = Enumerable.Range(0, Notches.Length).MinBy(Penalised);
            if (Penalised(best) < lowest)
            {
                chosen = dial(from, Notches[best]);
                lowest = scores[best];
            }
        }

        return chosen;
    }

    private static double Turned(double value, double factor, int notches) =>
        Digits.Round(value * Math.Pow(factor, notches), 3);

    private static double Relative(double[] regrets, double[] usual) =>
        regrets.Zip(usual, (regret, before) => regret / (before + (RegretFloor * usual[0]))).Average();

    /// <summary>An earlier task's whole curves, at its own rungs.</summary>
    private sealed class Replayed
    {
        private readonly double[] rungs;
        private readonly double[][] curves;
        private readonly double poor;
        private readonly int setSize;

        public Replayed(LearningCurves task, int candidates)
        {
            rungs = Rungs.Of(task);
            LearningCurves read = task.At(rungs);
            double[][] whole =
            [
                .. Enumerable
                    .Range(0, read.Length.Length)
                    .Where(trial => read.Length[trial] == rungs.Length)
                    .Select(trial => task.ToldAt(trial, rungs)),
            ];

            // The trials that a pruner let finish are no sample of all trials.
            curves = 2 * whole.Length >= read.Best.Length ? whole : [];
            poor = task.Poor();
            setSize = Math.Min(candidates, curves.Length / TrialsPerCandidate);
        }

        public int Trials => curves.Length;

        /// <summary>The race's own probe, on many more trials than a race could afford.</summary>
        public bool FirstStepsMislead()
        {
            var standings = new Standings(rungs.Length);
            foreach (double[] curve in curves.Take(MostCandidates))
            {
                Standing? trial = null;
                foreach (double loss in curve)
                    trial = standings.Record(trial, loss);
            }

            return Race.HaveCrossed(new(standings, rungs, CurveConstants.Usual), standings.Trials.Count);
        }

        /// <summary>The mean regret at each budget. Several <paramref name="tasks"/> share the work of one.</summary>
        public double[] Regrets(RaceSettings settings, int tasks)
        {
            int[] order = [.. Enumerable.Range(0, Trials)];
            return Array.ConvertAll(Budgets, budget => Enumerable
                    .Range(0, Math.Max(1, budget.Sets / tasks))
                    .Average(set =>
                    {
                        Draws.Shuffle(order, Draws.Mix(0, set));
                        double[][] drawn = [.. order.Take(setSize).Select(trial => curves[trial])];
                        return Math.Min(poor, BestFound(settings, drawn, budget.Trials * rungs[^1]))
                            - Math.Min(poor, drawn.Min(curve => curve.Min()));
                    }));
        }

        private double BestFound(RaceSettings settings, double[][] drawn, double left)
        {
            var standings = new Standings(rungs.Length);
            var ready = new Standing?[drawn.Length];
            var race = new Race(settings, rungs, standings, left);
            for (int started = 0; ; started = standings.Trials.Count)
            {
                bool canStart = started < drawn.Length && rungs[0] <= left;
                RaceChoice? choice = race.Choose(
                    ready.AsSpan(0, started),
                    started,
                    canStart,
                    left,
                    workers: 1,
                    isLikeHistory: true
                );
                if (choice is null)
                    return standings.Losses.Count > 0 ? standings.Losses[0] : poor;

                int trial = choice.Value.Position ?? started;
                int rung = (ready[trial]?.Rung ?? -1) + 1;
                double cost = rungs[rung] - (rung == 0 ? 0 : rungs[rung - 1]);
                Standing? moved = cost <= left ? standings.Record(ready[trial], drawn[trial][rung]) : null;
                ready[trial] = rung + 1 < rungs.Length ? moved : null;
                left -= moved is null ? 0 : cost;
            }
        }
    }
}
