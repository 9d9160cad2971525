using Allot.Simulation;

namespace Allot.Analysis;

/// <summary>A step of what a group's jobs usually get: a method, its median limit, and how often it pays.</summary>
internal sealed record UsualAttempt(string Method, double? Limit, double Chance);

/// <summary>What a group's jobs are given, in turn, and how many are expected to be started and finished.</summary>
internal sealed record GroupSchedule(string Name, double Jobs, double Started, double Finished, UsualAttempt[] Steps)
{
    /// <summary>Where jobs keep their best, the mean of that.</summary>
    public double? MeanScore { get; init; }

    /// <summary>The score from which its jobs are seldom tried again. Null if they are seldom tried again at all.</summary>
    public double? LeftAt { get; init; }
}

/// <summary>
/// What a method adds, as means over runs. It earned <paramref name="Alone"/> where no other method would have paid in
/// the same time.
/// </summary>
internal sealed record MethodShare(string Name, double Attempts, double Spent, double Reward, double Alone);

/// <summary>Reads from simulated episodes what a policy does with each method. It works for any policy.</summary>
internal sealed class MethodUsage(Plan plan)
{
    /// <summary>The turns of a schedule that a line has room for.</summary>
    private const int Turns = 3;

    /// <summary>A turn that fewer of a group's started jobs get is not part of its usual schedule.</summary>
    private const double UsualShare = 0.02;

    /// <summary>A step that pays less often is no advice: it only makes use of what is left over.</summary>
    private const double LeastChance = 0.05;

    /// <summary>The share of further tries that come at a lower score than the one at which a job is said to be left.</summary>
    private const double TriedBelow = 0.9;

    private readonly Instance instance = plan.Instance;

    /// <summary>The attempts that one job had in one run.</summary>
    private readonly TrajectoryStep[][] courses =
    [
        .. plan.Trajectories.SelectMany(run =>
            run.Attempts.GroupBy(attempt => attempt.Move.Unit, (_, course) => course.ToArray())
        ),
    ];

    private double? usualChance;

    private double Runs => plan.Trajectories.Count;

    /// <summary>How often a job that is started finishes, over all groups.</summary>
    private double UsualChance => usualChance ??= (double)Finished(courses) / courses.Length;

    /// <summary>The method that earns most first. Those that are never used are listed too.</summary>
    public MethodShare[] Methods()
    {
        ILookup<string, TrajectoryStep> byMethod = courses.SelectMany(course => course).ToLookup(MethodOf);
        MethodShare ShareOf(string method) =>
            new(
                method,
                byMethod[method].Count() / Runs,
                byMethod[method].Sum(attempt => attempt.Seen.Cost) / Runs,
                byMethod[method].Sum(attempt => attempt.Seen.Reward) / Runs,
                byMethod[method].Sum(attempt => attempt.IsAlone ? attempt.Seen.Reward : 0) / Runs
            );
        return
        [
            .. instance
                .Model.Methods.Where(method => method.Length > 0)
                .Select(ShareOf)
                .OrderByDescending(share => share.Reward),
        ];
    }

    /// <summary>
    /// Jobs that have no group are put together by the method that they usually get first, since a row for each would
    /// differ mostly by noise. The row that finishes most comes first.
    /// </summary>
    public GroupSchedule[] Groups()
    {
        ImmutableArray<Job> jobs = instance.Model.Jobs;
        ILookup<int, TrajectoryStep[]> byItem = courses.ToLookup(course => instance.Units.Item[course[0].Move.Unit]);
        Dictionary<int, string> firstOfType = courses
            .GroupBy(course => instance.Units.Type[course[0].Move.Unit], course => course[0])
            .ToDictionary(type => type.Key, type => MethodOf(Commonest(type, MethodOf)[0]));
        string NameOf(int[] items) =>
            jobs[items[0]].Group ?? jobs[items[0]].Name + (items.Length > 1 ? $" and {items.Length - 1:N0} more" : "");

        return
        [
            .. Enumerable
                .Range(0, jobs.Length)
                .GroupBy(item =>
                    (
                        jobs[item].Group,
                        jobs[item].Group is null ? firstOfType.GetValueOrDefault(instance.TypeOfItem[item]) : null
                    )
                )
                .Select(items =>
                    ScheduleOf(
                        NameOf([.. items]),
                        items.Sum(item => (double)jobs[item].Count),
                        [.. items.SelectMany(item => byItem[item])]
                    )
                )
                .OrderByDescending(schedule => schedule.Finished),
        ];
    }

    private static T[] Commonest<T>(IEnumerable<T> items, Func<T, string> key) =>
        [.. items.GroupBy(key).MaxBy(same => same.Count()) ?? Enumerable.Empty<T>()];

    private string MethodOf(TrajectoryStep attempt) =>
        instance.PortfolioOf(attempt.Move.Unit).Table.Methods[attempt.Move.Action];

    private static int Finished(TrajectoryStep[][] started) =>
        started.Count(course => course.Any(attempt => attempt.Seen.Reward > 0));

    /// <summary>Where no step pays nearly as often as is usual, the jobs only get leftovers, and none is shown.</summary>
    private GroupSchedule ScheduleOf(string name, double jobs, TrajectoryStep[][] started)
    {
        UsualAttempt[] steps = [.. UsualSteps(started)];
        bool isAdvice = steps.Any(step => step.Chance >= LeastChance * UsualChance);
        var schedule = new GroupSchedule(
            name,
            jobs,
            started.Length / Runs,
            Finished(started) / Runs,
            isAdvice ? steps : []
        );
        if (!instance.Model.KeepsBest)
            return schedule;

        static double BestOf(IEnumerable<TrajectoryStep> attempts) =>
            attempts.Max(attempt => attempt.Seen.Found!.Score);
        double[] triedAgainAt =
        [
            .. started
                .SelectMany(course => Enumerable.Range(1, course.Length - 1).Select(turn => BestOf(course.Take(turn))))
                .Order(),
        ];
        return schedule with
        {
            MeanScore = started.Sum(BestOf) / Runs / jobs,
            LeftAt =
                triedAgainAt.Length > UsualShare * started.Length
                    ? triedAgainAt[(int)(TriedBelow * triedAgainAt.Length)]
                    : null,
        };
    }

    /// <summary>
    /// Each step is the commonest among the jobs that took the steps before, with no shorter limits than are shown. So the
    /// steps are a course that a job really takes.
    /// </summary>
    private IEnumerable<UsualAttempt> UsualSteps(TrajectoryStep[][] started)
    {
        TrajectoryStep[][] going = started;
        for (int turn = 0; turn < Turns; turn++)
        {
            going = Commonest(going.Where(course => course.Length > turn), course => MethodOf(course[turn]));
            double chance = going.Count(course => course[turn].Seen.Reward > 0) / (double)going.Length;
            if (going.Length == 0 || (turn > 0 && (going.Length < UsualShare * started.Length || chance < LeastChance)))
                yield break;

            double limit = going.Select(course => course[turn].Cutoff).Order().ElementAt(going.Length / 2);
            yield return new(MethodOf(going[0][turn]), double.IsFinite(limit) ? limit : null, chance);
            going = Array.FindAll(going, course => course[turn].Cutoff >= limit);
        }
    }
}
