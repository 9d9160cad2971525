using Allot.Policies;

namespace Allot.Analysis.Backtests;

/// <summary>
/// Real runs of jobs that have one way to be done. A name that comes again is another copy.</summary>
internal sealed class JobReplay : Replay
{
    private readonly Instance instance;
    private readonly (PastRun Run, double Duration, double Reward)[] truth;

    public JobReplay(Instance instance, IReadOnlyList<PastRun> actual, IReadOnlyList<WorkItem> work)
        : base(instance)
    {
        this.instance = instance;
        ILookup<string, PastRun> byName = actual.ToLookup(run => run.Job);
        truth =
        [
            .. work.SelectMany(
                (item, i) =>
                    byName[item.Name]
                        .Take(instance.Units.FirstOfItem[i + 1] - instance.Units.FirstOfItem[i])
                        .Select(run =>
                            (
                                run,
                                run.Status == RunStatus.Timeout ? Outcome.Never : run.Duration,
                                item.Weight * run.Earned(instance.Model.RewardsFailure)
                            )
                        )
            ),
        ];
    }

    protected override (PastRun Run, double Duration, double Reward) Truth(in Move move, int number) =>
        truth[move.Unit];

    public override List<Baseline> Baselines(IReadOnlyList<PastRun> history, long seed)
    {
        List<Baseline> baselines = [];
        if (history.Count == 0)
        {
            return
            [
                new("random", "random order, no timeout", Shuffled(double.MaxValue, seed)),
                new("equalShares", "random order, an equal share of the budget for each", Shuffled(EqualShare, seed)),
                new("hindsight", "hindsight: knowing every run beforehand", InHindsight(truth)),
            ];
        }

        if (instance.Model.RewardsFailure)
        {
            var time = new Dictionary<string, double>();
            var runs = new Dictionary<string, int>();
            var lastFailed = new Dictionary<string, int>();
            for (int i = 0; i < history.Count; i++)
            {
                string job = history[i].Job;
                time[job] = time.GetValueOrDefault(job) + history[i].Duration;
                runs[job] = runs.GetValueOrDefault(job) + 1;
                if (history[i].Status == RunStatus.Failed)
                    lastFailed[job] = i + 1;
            }

            double typical = history.Average(run => run.Duration);
            baselines.Add(new("random", "random order", Shuffled(double.MaxValue, seed)));
            baselines.Add(
                new(
                    "shortestFirst",
                    "shortest first",
                    Sorted(seed, run =>
                        runs.TryGetValue(run.Run.Job, out int count) ? time[run.Run.Job] / count : typical
                    )
                )
            );
            baselines.Add(
                new(
                    "recentlyFailedFirst",
                    "most recently failed first",
                    Sorted(seed, run => -lastFailed.GetValueOrDefault(run.Run.Job))
                )
            );
        }

        double original = history
            .Where(run => run.Status == RunStatus.Timeout)
            .Select(run => run.Duration)
            .DefaultIfEmpty(double.MaxValue)
            .Max();
        baselines.Add(new("originalTimeout", "random order, the history's own timeout", Shuffled(original, seed)));
        baselines.Add(
            new(
                "tunedTimeout",
                "random order, the best single timeout on the history",
                Shuffled(TunedTimeout(history), seed)
            )
        );
        baselines.Add(new("greedy", "greedy: best mean rate first, no timeout", Follow(new GreedyPolicy(), seed)));
        baselines.Add(new("hindsight", "hindsight: knowing every run beforehand", InHindsight(truth)));
        return baselines;
    }

    /// <summary>The timeout with which the history, scaled to this batch, would have earned most.</summary>
    private double TunedTimeout(IReadOnlyList<PastRun> history)
    {
        double budget = instance.Workers * instance.Budget * history.Count / truth.Length;
        double reward = 0;
        double time = 0;
        double most = -1;
        double best = double.MaxValue;
        int longer = history.Count;
        foreach (PastRun run in history.OrderBy(run => run.Duration))
        {
            reward = reward + run.Earned(instance.Model.RewardsFailure);
            time = time + run.Duration;
            longer = longer - 1;
            double earns = reward * Math.Min(1, budget / Math.Max(Precision.Tiny, time + (longer * run.Duration)));
            if (earns > most)
            {
                most = earns;
                best = run.Duration;
            }
        }

        return best;
    }

    private double Shuffled(double timeout, long seed) => Shuffled(new RandomPolicy(instance, timeout), seed);

    /// <summary>Lowest key first with no timeout; ties fall at random.</summary>
    private double Sorted(long seed, Func<(PastRun Run, double Duration, double Reward), double> key)
    {
        int[] units = [.. Enumerable.Range(0, truth.Length)];
        Draws.Shuffle(units, (ulong)seed);
        return Follow(new ListPolicy([.. units.OrderBy(unit => key(truth[unit]))]), seed);
    }
}
