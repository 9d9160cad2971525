using Allot.Policies;
using Allot.Simulation;

namespace Allot.Analysis.Backtests;

/// <summary>
/// Real runs as a world. Only their names and groups reach the plan; a run that timed out never finishes here.
/// </summary>
internal sealed class Replay : World
{
    /// <summary>Random orders to average over.</summary>
    private const int Shuffles = 200;

    private readonly Instance instance;
    private readonly (PastRun Run, double Duration, double Reward)[] truth;
    private List<TimelineEntry>? timeline;

    public Replay(Instance instance, IReadOnlyList<PastRun> actual, IReadOnlyList<WorkItem> work)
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

    /// <summary>
    /// The jobs of <paramref name="actual"/>, a copy for each row, with the groups and weights of
    /// <paramref name="listed"/>.
    /// </summary>
    public static List<WorkItem> WorkOf(IReadOnlyList<PastRun> actual, IReadOnlyList<WorkItem>? listed)
    {
        Dictionary<string, WorkItem> known = listed?.ToDictionary(item => item.Name) ?? [];
        return
        [
            .. actual
                .GroupBy(run => run.Job)
                .Select(runs => new WorkItem(runs.Key)
                {
                    Count = runs.Count(),
                    Group = known.GetValueOrDefault(runs.Key)?.Group ?? runs.First().Group,
                    Weight = known.GetValueOrDefault(runs.Key)?.Weight ?? 1,
                }),
        ];
    }

    public override Observation Play(ObservedState observed, in Move move)
    {
        int unit = move.Unit;
        Observation seen = observed.RunOf(move, truth[unit].Duration, truth[unit].Reward);
        timeline?.Add(
            new(
                truth[unit].Run.Job,
                observed.Now,
                seen.Duration,
                seen.Reward,
                seen.Next == Observation.Stopped ? RunStatus.Timeout : truth[unit].Run.Status
            )
        );
        return seen;
    }

    public double Follow(Policy policy, long seed, List<TimelineEntry>? record = null)
    {
        timeline = record;
        double reward = new Driver(instance, policy).Run(this, (ulong)seed);
        timeline = null;
        return reward;
    }

    public List<Baseline> Baselines(IReadOnlyList<PastRun> history, long seed)
    {
        List<Baseline> baselines = [];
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
        baselines.Add(new("hindsight", "hindsight: knowing every run beforehand", Hindsight()));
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

    private double Shuffled(double timeout, long seed)
    {
        var driver = new Driver(instance, new RandomPolicy(instance, timeout));
        return Enumerable
            .Range(0, Math.Clamp(2_000_000 / truth.Length, 4, Shuffles))
            .Average(shuffle => driver.Run(this, Draws.Mix((ulong)seed, shuffle)));
    }

    /// <summary>Lowest key first with no timeout; ties fall at random.</summary>
    private double Sorted(long seed, Func<(PastRun Run, double Duration, double Reward), double> key)
    {
        int[] units = [.. Enumerable.Range(0, truth.Length)];
        Draws.Shuffle(units, (ulong)seed);
        return Follow(new ListPolicy([.. units.OrderBy(unit => key(truth[unit]))], _ => 0), seed);
    }

    /// <summary>
    /// Best true reward rate first, skipping what cannot fit. With equal rewards on one worker nothing does better.
    /// </summary>
    private double Hindsight() =>
        Follow(
            new ListPolicy(
                [
                    .. Enumerable
                        .Range(0, truth.Length)
                        .Where(unit => truth[unit].Reward > 0)
                        .OrderBy(unit => truth[unit].Duration / truth[unit].Reward),
                ],
                unit => truth[unit].Duration
            ),
            0
        );

    /// <summary>Like the random order, it starts nothing once the budget is gone.</summary>
    private sealed class ListPolicy(int[] order, Func<int, double> needs) : Policy
    {
        public override PolicySettings Settings =>
            throw new NotSupportedException("A baseline of a backtest is never saved.");

        public override Controller NewController(ObservedState observed) => new InOrder(observed, order, needs);

        private sealed class InOrder(ObservedState observed, int[] order, Func<int, double> needs)
            : Controller(observed)
        {
            private int cursor;

            public override Move Choose()
            {
                while (
                    cursor < order.Length
                    && (Observed[order[cursor]].Status != UnitStatus.Fresh || needs(order[cursor]) > Observed.Left)
                )
                {
                    cursor++;
                }
                return cursor < order.Length && Observed.Remaining > 0
                    ? new(order[cursor], Observed.Remaining, "")
                    : Move.None;
            }
        }
    }
}
