using Allot.Policies.Methods;

namespace Allot.Analysis.Backtests;

/// <summary>
/// Real runs of jobs with methods. A method that has no run on a job never finishes it, and of several runs the first
/// counts.
/// </summary>
internal sealed class MethodReplay : Replay
{
    private readonly Instance instance;
    private readonly (PastRun Run, double Duration, double Reward)[][] truth;

    public MethodReplay(Instance instance, IReadOnlyList<PastRun> actual, IReadOnlyList<WorkItem> work)
        : base(instance)
    {
        this.instance = instance;
        var runs = actual.DistinctBy(run => (run.Job, run.Method)).ToDictionary(run => (run.Job, run.Method!));
        (PastRun, double, double) TruthOf(WorkItem item, string method)
        {
            PastRun run = runs.GetValueOrDefault(
                (item.Name, method),
                new(item.Name, 0, RunStatus.Timeout) { Method = method }
            );
            return (
                run,
                run.Status == RunStatus.Timeout ? Outcome.Never : run.Duration,
                item.Weight * run.Earned(rewardsFailure: false)
            );
        }

        string[] methods = instance.Model.Methods;
        truth = [.. work.Select(item => Array.ConvertAll(methods, method => TruthOf(item, method)))];
    }

    public override List<Baseline> Baselines(IReadOnlyList<PastRun> history, long seed)
    {
        var hindsight = new Baseline("hindsight", "hindsight: knowing every run beforehand", Hindsight());
        if (history.Count == 0)
        {
            int methods = truth[0].Length;
            var inTurn = new SchedulePolicy([
                .. Enumerable.Range(0, methods).Select(method => (method, EqualShare / methods)),
            ]);
            return
            [
                new("inTurn", "the methods in turn, with equal shares of the budget", Shuffled(inTurn, seed)),
                hindsight,
            ];
        }

        var rules = new Schedules(instance);
        SchedulePolicy single = rules.BestSingle();
        SchedulePolicy schedule = rules.Greedy();
        string best = instance.Model.Methods[single.Schedule[0].Method];
        return
        [
            new("bestSingle", $"the best single method: {best}, with its best timeout", Shuffled(single, seed)),
            new("fixedSchedule", "one fixed schedule: the same runs in turn for every job", Shuffled(schedule, seed)),
            new(
                "greedy",
                "greedy: best mean rate first, no timeout",
                Follow(new MethodPolicy(instance, blend: null), seed)
            ),
            hindsight,
        ];
    }

    protected override (PastRun Run, double Duration, double Reward) Truth(in Move move) =>
        truth[move.Unit][move.Action];

    /// <summary>Each job with its best method, the best true rate first.</summary>
    private double Hindsight()
    {
        static double Cost((PastRun, double Duration, double Reward) run) =>
            run.Reward > 0 ? run.Duration / run.Reward : double.PositiveInfinity;
        int[] best = Array.ConvertAll(truth, runs => runs.Index().MinBy(run => Cost(run.Item)).Index);
        int[] order =
        [
            .. Enumerable
                .Range(0, truth.Length)
                .Where(unit => truth[unit][best[unit]].Reward > 0)
                .OrderBy(unit => Cost(truth[unit][best[unit]])),
        ];
        return Follow(new ListPolicy(order, unit => truth[unit][best[unit]].Duration, best), 0);
    }
}
