using Allot.Simulation;

namespace Allot.Planning;

/// <summary>
/// What a policy does when jobs take about their expected time. Each gets a duration that it can really have, chosen so
/// that the running total tracks the expected one.
/// </summary>
internal sealed class TypicalCourse : World
{
    private readonly List<PlannedRun> runs = [];
    private double behind;

    public static ImmutableArray<PlannedRun> Of(Plan plan)
    {
        if (plan.Instance.HasPortfolios)
            return FirstAttempts(plan);
        var course = new TypicalCourse();
        if (plan.Instance.HasJobs)
            new Driver(plan.Instance, plan.Strategy.AsPlanned).Run(course, (ulong)plan.Seed);
        return [.. course.runs];
    }

    public override Observation Play(ObservedState observed, in Move move)
    {
        Instance instance = observed.Instance;
        JobType job = instance.JobOf(move.Unit);
        double? cutoff = move.Limit < observed.Remaining ? move.Limit : null;
        int stages = job.StagesWithin(cutoff * Precision.Above ?? observed.Left);
        double mean = job.TimeUpTo(move.Limit);
        double start = Math.Max(0, observed.Now + (behind / instance.Workers));
        int item = instance.Units.Item[move.Unit];
        if (runs is [.., var last] && last.Item == item && last.Cutoff == cutoff)
        {
            last.Copies++;
        }
        else
        {
            runs.Add(
                new(instance.Model.Jobs[item], item)
                {
                    Cutoff = cutoff,
                    Chance = 1 - job.Reaches(stages),
                    ChanceToPay = ChanceToPay(job.Outcomes, cutoff ?? observed.Left),
                    Start = start,
                }
            );
        }
        runs[^1].End = start + mean;

        double wanted = mean + behind;
        bool mayBeStopped = job.Reaches(stages) > 0 && (cutoff is not null || stages == 0);
        double duration = job
            .End.Take(stages)
            .Concat(mayBeStopped ? [move.Limit] : [])
            .MinBy(end => Math.Abs(end - wanted));
        behind = wanted - duration;
        return new(duration, 0, Ending.Finished);
    }

    private static double ChanceToPay(ImmutableArray<Outcome> outcomes, double limit) =>
        outcomes.Sum(outcome =>
            outcome.Reward > 0 && outcome.Duration <= limit * Precision.Above ? outcome.Probability : 0
        );

    /// <summary>
    /// With methods no course is typical of every job, so this is one simulated run, with each job's first attempt.
    /// </summary>
    private static ImmutableArray<PlannedRun> FirstAttempts(Plan plan)
    {
        Instance instance = plan.Instance;
        var fresh = new ObservedState(instance);
        PlannedRun RunOf(TrajectoryStep attempt)
        {
            int item = instance.Units.Item[attempt.Move.Unit];
            fresh.Now = attempt.Start;
            (_, double time, double finishes) = fresh.Expected(attempt.Move);
            PortfolioType job = instance.PortfolioOf(attempt.Move.Unit);
            double Pays(int row, double weight) =>
                weight * ChanceToPay(job.Table.Outcomes[row][attempt.Move.Action], attempt.Move.Limit);
            return new(instance.Model.Jobs[item], item)
            {
                Method = instance.TypeOf(attempt.Move.Unit).ActionName(0, attempt.Move.Action),
                Cutoff = double.IsFinite(attempt.Cutoff) ? attempt.Move.Limit : null,
                Chance = finishes,
                ChanceToPay = job.Cases.Zip(job.CasesGiven(job.Start), Pays).Sum(),
                Start = attempt.Start,
                End = attempt.Start + time,
            };
        }

        var run = Trajectory.OfChoices(instance, plan.Strategy.AsPlanned, (ulong)plan.Seed);
        return [.. run.Attempts.Where(attempt => attempt.Turn == 0).Select(RunOf)];
    }
}
