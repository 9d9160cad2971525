using Allot.Bounds.Relaxations;
using Allot.Simulation;

namespace Allot.Analysis.Backtests;

/// <summary>A real run, and the outcome that it stands for. One that timed out never finishes.</summary>
internal readonly record struct RecordedRun(PastRun Run, Outcome Outcome);

/// <summary>
/// Real runs as a world. Only their names and groups reach the plan. The runs of one job and method are its copies or its
/// tries, in order. A method that has no run on a job never finishes it.
/// </summary>
internal sealed class Replay : World
{
    /// <summary>Random orders to average over: fewer for a large batch, whose orders differ less.</summary>
    private const int MostShuffles = 200;

    private const int FewestShuffles = 4;
    private const int ShuffledRuns = 2_000_000;

    /// <summary>By unit, method and try.</summary>
    private readonly RecordedRun[][][] truth;

    private List<TimelineEntry>? timeline;

    public Replay(Instance instance, IReadOnlyList<PastRun> actual, IReadOnlyList<WorkItem> work)
    {
        Instance = instance;
        Methods = instance.Model.HasCases ? instance.Model.Methods : [""];
        ILookup<(string, string), PastRun> runs = actual.ToLookup(run =>
            (run.Job, instance.HasPortfolios ? run.Method ?? "" : "")
        );
        RecordedRun[] TriesOf(WorkItem item, int copy, string method) =>
            [
                .. runs[(item.Name, method)]
                    .Skip(copy)
                    .Take(instance.Model.TriesOf(method))
                    .DefaultIfEmpty(new(item.Name, 0, RunStatus.Timeout) { Method = method })
                    .Select(run => new RecordedRun(
                        run,
                        instance.Model.KeepsBest
                            ? run.AsOutcome()
                            : new(
                                run.Status == RunStatus.Timeout ? Outcome.Never : run.Duration,
                                item.Weight * run.Earned(instance.Model.RewardsFailure),
                                1
                            )
                    )),
            ];
        truth =
        [
            .. instance.Units.Item.Select(
                (item, unit) =>
                    Array.ConvertAll(Methods, method => TriesOf(work[item], instance.Units.Copy(unit) - 1, method))
            ),
        ];
    }

    public Instance Instance { get; }

    /// <summary>Jobs without methods have one whose name is empty.</summary>
    public string[] Methods { get; }

    private Continuation Start =>
        Continuation.None with
        {
            TriesOnRecord = (unit, method) => truth[unit][method].Length,
        };

    /// <summary>
    /// The jobs of <paramref name="actual"/>, a copy for each row that is no method and no try, with the groups and weights of
    /// <paramref name="listed"/>.
    /// </summary>
    public static List<WorkItem> WorkOf(
        IReadOnlyList<PastRun> actual,
        IReadOnlyList<WorkItem>? listed,
        bool hasTries = false
    )
    {
        Dictionary<string, WorkItem> known = listed?.ToDictionary(item => item.Name) ?? [];
        return
        [
            .. actual
                .GroupBy(run => run.Job)
                .Select(runs => new WorkItem(runs.Key)
                {
                    Count = runs.First().Method is null && !hasTries ? runs.Count() : 1,
                    Group = known.GetValueOrDefault(runs.Key)?.Group ?? runs.First().Group,
                    Weight = known.GetValueOrDefault(runs.Key)?.Weight ?? 1,
                }),
        ];
    }

    public override Observation Play(ObservedState observed, in Move move)
    {
        (PastRun run, Outcome outcome) = truth[move.Unit][move.Action][
            observed.Jobs.Known(move.Unit).TryOf(move.Action)
        ];
        Observation seen = observed.Jobs.RunOf(move, outcome);
        RunStatus status = seen.IsStopped ? RunStatus.Timeout : run.Status;
        timeline?.Add(new(run.Job, observed.Now, seen.Cost, seen.Reward, status) { Method = run.Method });
        return seen;
    }

    public double Follow(Policy policy, long seed, List<TimelineEntry>? record = null)
    {
        timeline = record;
        double reward = new Driver(Instance, policy, Start).Run(this, (ulong)seed);
        timeline = null;
        return reward;
    }

    /// <summary>
    /// Each job with the run that pays most for its cost, the best true rate first, on whichever worker is free first, skipping
    /// what cannot fit. With equal rewards on one worker nothing does better. Hindsight stops earlier tries at once.
    /// </summary>
    public double InHindsight()
    {
        if (Instance.Model.KeepsBest)
            return ScoresInHindsight();

        static double Cost(Outcome run) => run.Duration / run.Reward;
        IEnumerable<Outcome> best = truth.Select(runs =>
            runs.SelectMany(tries => tries, (_, run) => run.Outcome)
                .Where(run => run.Reward > 0)
                .DefaultIfEmpty()
                .MinBy(Cost)
        );
        PriorityQueue<double, double> free = new(Enumerable.Repeat((0.0, 0.0), Instance.Workers));
        double earned = 0;
        foreach ((double duration, double reward, _) in best.Where(run => run.Reward > 0).OrderBy(Cost))
        {
            double end = free.Peek() + duration;
            if (end > Instance.Deadline)
                continue;

            free.DequeueEnqueue(end, end);
            earned += reward;
        }

        return earned;
    }

    /// <summary>Each job's scores at their least cost, the best rate of gain first. The last may be had in part, so nothing does better.</summary>
    private double ScoresInHindsight()
    {
        IEnumerable<(double Time, double Reward)> StepsOf(RecordedRun[][] runs, int unit)
        {
            ImmutableArray<ScorePoint> frontier = Findings.Improvements(
                runs.SelectMany(tries => tries)
                    .SelectMany(run => run.Outcome.Progress.Add(new(run.Outcome.Duration, run.Outcome.Reward)))
                    .Where(point => point.Duration <= Instance.Deadline),
                Instance.Deadline
            );
            double weight = Instance.JobAt(unit).Cases.IsEmpty ? 0 : Instance.JobAt(unit).Weight;
            return RewardCurve.Hull(
                frontier.Zip(frontier.Insert(0, default), (point, before) =>
                    (point.Duration - before.Duration, weight * (point.Reward - before.Reward))
                )
            );
        }

        (double left, double earned) = (Instance.Workers * Instance.Deadline, 0);
        foreach ((double time, double reward) in truth.SelectMany(StepsOf).OrderBy(step => step.Time / step.Reward))
        {
            earned += time <= left ? reward : reward * Math.Max(0, left) / time;
            left -= time;
        }

        return earned;
    }

    /// <summary>The mean over a policy's random orders, or over a <paramref name="share"/> of the usual number.</summary>
    public double Shuffled(Policy policy, long seed, double share = 1)
    {
        var driver = new Driver(Instance, policy, Start);
        int shuffles = Math.Max(
            FewestShuffles,
            (int)(share * Math.Min(ShuffledRuns / Instance.Units.Count, MostShuffles))
        );
        return Enumerable.Range(0, shuffles).Average(shuffle => driver.Run(this, Draws.Mix((ulong)seed, shuffle)));
    }
}
