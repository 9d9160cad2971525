using Allot.Simulation;
using Allot.Simulation.Kinds;

namespace Allot.Analysis;

/// <summary>
/// A step of what a group's jobs usually get: the most common method at that turn, its median limit, and how often it
/// pays.
/// </summary>
internal sealed record ScheduleStep(string Method, double? Limit, double Chance);

/// <summary>What a group's jobs are given, in turn, and how many are expected to be started and finished.</summary>
internal sealed record GroupSchedule(string Name, double Jobs, double Started, double Finished, ScheduleStep[] Steps);

/// <summary>
/// What a method adds, as means over runs. It earned <paramref name="Alone"/> where no other method would have paid in
/// the same time.
/// </summary>
internal sealed record MethodShare(string Name, double Attempts, double Spent, double Reward, double Alone);

/// <summary>Watches simulated episodes to see what a policy does with each method. It works for any policy.</summary>
internal sealed class MethodUsage : World
{
    /// <summary>The turns of a schedule that a line has room for.</summary>
    private const int Turns = 3;

    /// <summary>A turn that fewer of a group's started jobs get is not part of its usual schedule.</summary>
    private const double UsualShare = 0.02;

    /// <summary>The cost of all episodes, in the policy's steps: about half a second.</summary>
    private const double Work = 3e7;
    private const int MostRuns = 400;

    private readonly Instance instance;
    private readonly ModelWorld world;
    private readonly List<Seen> attempts = [];
    private readonly int runs;

    public MethodUsage(Plan plan)
    {
        instance = plan.Instance;
        world = new(instance, null);
        var driver = new Driver(instance, plan.Strategy);
        for (double work = 0; runs < MostRuns && work < plan.Leisure * Work; runs++)
        {
            world.At(Draws.Mix((ulong)plan.Seed, ~runs));
            driver.Run(this, (ulong)runs);
            work += (1 + driver.Observed.Steps) * Math.Max(plan.Strategy.StepCost, instance.Portfolios[0].Cases.Length);
        }
    }

    /// <summary>The method that earns most first. Those that are never used are listed too.</summary>
    public MethodShare[] Methods()
    {
        ILookup<string, Seen> byMethod = attempts.ToLookup(attempt => attempt.Method);
        MethodShare ShareOf(string method) =>
            new(
                method,
                byMethod[method].Count() / (double)runs,
                byMethod[method].Sum(attempt => attempt.Spent) / runs,
                byMethod[method].Sum(attempt => attempt.Reward) / runs,
                byMethod[method].Sum(attempt => attempt.IsAlone ? attempt.Reward : 0) / runs
            );
        return [.. instance.Model.Methods.Select(ShareOf).OrderByDescending(share => share.Reward)];
    }

    /// <summary>A job that has no group stands for itself. The group that finishes most comes first.</summary>
    public GroupSchedule[] Groups()
    {
        ImmutableArray<Job> jobs = instance.Model.Jobs;
        ILookup<string, Seen> byGroup = attempts.ToLookup(attempt =>
            jobs[attempt.Item].Group ?? jobs[attempt.Item].Name
        );
        return
        [
            .. jobs.GroupBy(job => job.Group ?? job.Name)
                .Select(group => ScheduleOf(group, [.. byGroup[group.Key]]))
                .OrderByDescending(schedule => schedule.Finished),
        ];
    }

    public override Observation Play(ObservedState observed, in Move move)
    {
        Observation seen = world.Play(observed, move);
        PortfolioType job = instance.PortfolioOf(move.Unit);
        double whole = observed.Progress(move) + move.Limit;
        bool isAlone = seen.Reward > 0;
        for (int other = 0; isAlone && other < job.Methods; other++)
        {
            isAlone =
                other == move.Action
                || ((JobLuck)world.Luck).OutcomeOf(move.Unit, other) is var outcome
                    && (outcome.Reward == 0 || outcome.Duration > whole);
        }

        double limit = move.Limit < observed.Remaining ? whole : double.PositiveInfinity;
        attempts.Add(
            new(
                instance.Units.Item[move.Unit],
                observed[move.Unit].Plays,
                job.Table.Methods[move.Action],
                limit,
                seen.Cost,
                seen.Reward,
                isAlone
            )
        );
        return seen;
    }

    private static ScheduleStep StepOf(IEnumerable<Seen> turn)
    {
        Seen[] usual =
        [
            .. turn.GroupBy(attempt => attempt.Method).MaxBy(same => same.Count())!.OrderBy(attempt => attempt.Limit),
        ];
        double limit = usual[usual.Length / 2].Limit;
        return new(
            usual[0].Method,
            double.IsFinite(limit) ? limit : null,
            usual.Average(attempt => attempt.Reward > 0 ? 1 : 0)
        );
    }

    private GroupSchedule ScheduleOf(IGrouping<string, Job> group, Seen[] seen)
    {
        double started = seen.Count(attempt => attempt.Turn == 0);
        IEnumerable<IGrouping<int, Seen>> turns = seen.Where(attempt => attempt.Turn < Turns)
            .GroupBy(attempt => attempt.Turn)
            .OrderBy(turn => turn.Key)
            .TakeWhile(turn => turn.Count() >= UsualShare * started);
        return new(
            group.Key,
            group.Sum(job => (double)job.Count),
            started / runs,
            seen.Count(attempt => attempt.Reward > 0) / (double)runs,
            [.. turns.Select(StepOf)]
        );
    }

    private readonly record struct Seen(
        int Item,
        int Turn,
        string Method,
        double Limit,
        double Spent,
        double Reward,
        bool IsAlone
    );
}
