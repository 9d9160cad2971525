using Allot.Beliefs;
using Allot.Beliefs.Curves;

namespace Allot;

/// <summary>Turns past runs into jobs that can be planned.</summary>
public static class Fitter
{
    /// <summary>
    /// Estimates each job's outcomes from its own runs, then from jobs with similar names, its group and all runs, in
    /// that order of trust. Timeouts count as censored. How much to smooth and shrink is chosen by cross-validation on
    /// the history.
    /// </summary>
    /// <param name="history">At least one run.</param>
    /// <param name="work">The jobs to plan. The default is each job of the history, once.</param>
    /// <exception cref="AllotException">
    /// The history is empty, or holds a duration or reward that is negative or not finite.
    /// </exception>
    public static ImmutableArray<Job> Fit(IEnumerable<PastRun> history, IEnumerable<WorkItem>? work = null) =>
        FitJobs(history, work, new());

    /// <summary>
    /// Like <see cref="Fit"/>, but it is failing runs that pay, as when tests are run to find failures. Recent runs
    /// count for more. Set <see cref="Model.RewardsFailure"/> in the model too.
    /// </summary>
    /// <param name="history">At least one run, oldest first.</param>
    /// <param name="work">The jobs to plan. The default is each job of the history, once.</param>
    /// <exception cref="AllotException">
    /// The history is empty, or holds a duration or reward that is negative or not finite.
    /// </exception>
    public static ImmutableArray<Job> FitFailures(IEnumerable<PastRun> history, IEnumerable<WorkItem>? work = null) =>
        FitJobs(history, work, new(RewardsFailure: true));

    /// <summary>
    /// Fits jobs that can be done in several ways. Every past job becomes a case, and need not have been run with every
    /// method.
    /// </summary>
    /// <param name="history">At least one run. Each names its <see cref="PastRun.Method"/>.</param>
    /// <param name="budget">The budget of the model that is returned.</param>
    /// <param name="work">The jobs to plan. The default is each job of the history, once.</param>
    /// <exception cref="AllotException">
    /// The history is empty, or holds a run with no method or an impossible number.
    /// </exception>
    public static Model FitMethods(IEnumerable<PastRun> history, double budget, IEnumerable<WorkItem>? work = null)
    {
        ArgumentNullException.ThrowIfNull(history);
        List<PastRun> runs = [.. history];
        return runs is [{ Method: null } bare, ..]
            ? throw new AllotException(
                $"run 1 of the history, job '{bare.Job}': it names no method; give every run one"
            )
            : FittedJobs.Of(runs, work?.ToList(), new(), Hardware.All).In(new() { Budget = budget });
    }

    /// <summary>
    /// Fits jobs that keep the best score of their attempts. A run's <see cref="PastRun.Reward"/> is its score, and runs of one job and
    /// method are tries of it.
    /// </summary>
    /// <param name="history">At least one run. All name a method, or none does.</param>
    /// <param name="budget">The budget of the model that is returned.</param>
    /// <param name="tries">Its <see cref="Model.Tries"/>.</param>
    /// <param name="work">The jobs to plan. The default is each job of the history, once.</param>
    /// <exception cref="AllotException">The history is empty, or holds an impossible number.</exception>
    public static Model FitScores(
        IEnumerable<PastRun> history,
        double budget,
        int tries = 1,
        IEnumerable<WorkItem>? work = null
    )
    {
        ArgumentNullException.ThrowIfNull(history);
        return FittedJobs
            .Of([.. history], work?.ToList(), new() { KeepsBest = true, HasTries = tries > 1 }, Hardware.All)
            .In(
                new()
                {
                    Budget = budget,
                    Tries = tries,
                    Keep = Keep.Best,
                }
            );
    }

    /// <summary>
    /// Fits past learning curves as an arm with a copy for each new trial. Plan it with one exploit and a budget in
    /// steps, and tell each play's <see cref="RunResult.Metric"/>.
    /// </summary>
    /// <param name="history">At least one finite value. NaN marks a trial that diverged.</param>
    /// <param name="goal">Whether lower or higher is better.</param>
    /// <param name="candidates">The trials to choose among, from 1 up.</param>
    /// <exception cref="AllotException">No value is finite, or a step is negative or not finite.</exception>
    public static MarkovArm FitCurves(
        IEnumerable<(string Trial, double Step, double Value)> history,
        MetricGoal goal,
        int candidates
    )
    {
        ArgumentNullException.ThrowIfNull(history);
        RequireTuning(goal, candidates);
        List<(string Trial, double Step, double Value)> points = [.. history];
        if (points.Count == 0 || !points.TrueForAll(point => point.Step >= 0 && double.IsFinite(point.Step)))
        {
            throw new AllotException(
                "learning curves need at least one value, and steps that are finite and not negative"
            );
        }
        var curves = new LearningCurves(
            [
                .. points
                    .GroupBy(point => point.Trial, point => (point.Step, point.Value))
                    .Select(trial => trial.ToList()),
            ],
            goal
        );
        return CurveFit.Fit([curves], rungs: null, goal, candidates, Hardware.All);
    }

    /// <summary>Like <see cref="FitCurves"/>, for a task that has no history.</summary>
    /// <param name="steps">The steps of a whole trial, from 1 up.</param>
    /// <param name="goal">Whether lower or higher is better.</param>
    /// <param name="candidates">The trials to choose among, from 1 up.</param>
    public static MarkovArm NewCurves(int steps, MetricGoal goal, int candidates)
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(steps, 1);
        RequireTuning(goal, candidates);
        return CurveFit.Fit([], Rungs.Of(steps), goal, candidates, Hardware.All);
    }

    private static void RequireTuning(MetricGoal goal, int candidates)
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(candidates, 1);
        if (goal is not (MetricGoal.Minimize or MetricGoal.Maximize))
            throw new ArgumentOutOfRangeException(nameof(goal), goal, "It must be Minimize or Maximize.");
    }

    private static ImmutableArray<Job> FitJobs(
        IEnumerable<PastRun> history,
        IEnumerable<WorkItem>? work,
        FitOptions options
    )
    {
        ArgumentNullException.ThrowIfNull(history);
        return FittedJobs
            .Of([.. history.Select(run => run with { Method = null })], work?.ToList(), options, Hardware.All)
            .Jobs;
    }
}
