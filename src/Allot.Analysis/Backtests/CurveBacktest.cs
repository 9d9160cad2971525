using Allot.Beliefs.Curves;
using Allot.Simulation;

namespace Allot.Analysis.Backtests;

/// <summary>
/// Replays a tuning plan on seeded sets of real learning curves. Regret is the best loss found less the best anywhere
/// in the set.
/// </summary>
internal static class CurveBacktest
{
    /// <summary>Enough for a mean regret within a few percent.</summary>
    private const int Sets = 1000;

    public static BacktestResult Run(Plan plan, LearningCurves actual)
    {
        Instance instance = plan.Instance;
        int candidates = instance.Units.Count;
        int picks = Math.Min(instance.Exploits, candidates);
        if (candidates > actual.Best.Length)
        {
            throw new AllotException(
                $"--candidates {candidates} is more than the {actual.Best.Length} trials in the actual runs; lower it"
            );
        }

        // A trial that diverged may have any loss, however large. Finding only such counts as finding a bad result.
        double[] finals = [.. actual.Best.Select(best => best[^1]).Where(double.IsFinite).Order()];
        double worst = Math.Min(finals[^1], Math.Max(actual.Poor(), finals[finals.Length / 2]));
        double Top(IEnumerable<double> losses) =>
            losses
                .Select(loss => Math.Min(loss, worst))
                .Concat(Enumerable.Repeat(worst, picks))
                .Order()
                .Take(picks)
                .Average();

        var driver = new Driver(instance, plan.Strategy);
        double[] regrets = new double[1 + TuningRules.All.Length];
        double reward = 0;
        int[] trials = [.. Enumerable.Range(0, actual.Best.Length)];
        for (int set = 0; set < Sets; set++)
        {
            Draws.Shuffle(trials, Draws.Mix((ulong)plan.Seed, set));
            double[][] curves = [.. trials.Take(candidates).Select(trial => actual.Best[trial])];
            double best = Top(curves.Select(curve => curve[^1]));
            reward += driver.Run(new CurveWorld(actual, trials[..candidates]), (ulong)set) / Sets;
            regrets[0] +=
                (Top(driver.Observed.Touched.Select(unit => driver.Observed.Arms.LossOf(unit) ?? worst)) - best) / Sets;
            for (int rule = 0; rule < TuningRules.All.Length; rule++)
            {
                var tuning = new TuningRules(actual.Cost, curves, instance.Workers * instance.Budget);
                TuningRules.All[rule].Apply(tuning);
                regrets[rule + 1] += (Top(tuning.Found) - best) / Sets;
            }
        }

        return new(
            reward,
            plan.Value,
            [.. TuningRules.All.Select((rule, i) => new Baseline(rule.Key, rule.Label, regrets[i + 1]))]
        )
        {
            Plan = plan,
            Regret = regrets[0],
            Rounds = Sets,
        };
    }

    private sealed class CurveWorld(LearningCurves actual, int[] trials) : World
    {
        private readonly double[] trained = new double[trials.Length];

        public override Observation Play(ObservedState observed, in Move move)
        {
            int unit = move.Unit;
            double limit = move.Limit;
            int before = actual.StepAt(trained[unit]);
            int step = actual.StepAt(trained[unit] += limit);
            double loss = step < 0 ? double.PositiveInfinity : actual.Best[trials[unit]][step];
            return new(limit, 0, observed.Arms.StateForLoss(unit, loss))
            {
                Loss = actual.Told(trials[unit], before, step),
            };
        }
    }
}
