namespace Allot.Beliefs.Curves;

/// <summary>
/// Says when to drop a trial that cannot be taken up again: when the study's <see cref="CurveBelief"/> no longer thinks that
/// it may win, unless it is one of the <see cref="Scouts"/>. Some trial always runs to its end.
/// </summary>
/// <param name="budget">The steps of the whole study, in the unit that trials count their steps in.</param>
/// <param name="goal">Whether lower or higher values are better.</param>
/// <param name="constants">Null for the usual ones.</param>
internal sealed class Pruner(double budget, MetricGoal goal, CurveConstants? constants = null)
{
    /// <summary>
    /// Trials with no more reports than this may be the folds of a cross-validation, whose early values are no
    /// achievement. They are compared by their latest values.
    /// </summary>
    private const int MostFolds = 12;

    /// <summary>With fewer whole trials' steps left than this, the present trial is the last that could run to its end.</summary>
    private const double LastChance = 1.1;

    private readonly Dictionary<long, Trial> trials = [];
    private readonly HashSet<Trial> changed = [];
    private double lastSteps;
    private double firstStep = double.PositiveInfinity;
    private double secondStep = double.PositiveInfinity;
    private double furthestStep;
    private int trialsAtFurthest;
    private double[] rungs = [];
    private (double Unit, double Length) scale;
    private CurveBelief? belief;

    /// <summary>The steps of a whole trial. Without it, a trial that has gone further than all others is never dropped.</summary>
    public double? Length { get; set; }

    /// <summary>The steps that every trial gets.</summary>
    public double WarmUp { get; set; }

    public double Left => Math.Max(0, budget - lastSteps - (trials.Count * Shift));

    /// <summary>What turns a step's number into the steps that were trained. Those counted from 0 name the start of a step.</summary>
    private double Shift =>
        firstStep == 0 || IsFromCheckpoint ? (double.IsFinite(secondStep) ? secondStep - firstStep : 1) - firstStep : 0;

    /// <summary>Trials that go on from a checkpoint first report a step beyond their length, or far beyond their stride.</summary>
    private bool IsFromCheckpoint =>
        double.IsFinite(firstStep)
        && (firstStep > (Length ?? budget) || (Length is null && firstStep > MostFolds * (secondStep - firstStep)));

    private double Furthest => furthestStep + Shift;

    private bool AreFolds => scale.Length <= MostFolds * scale.Unit;

    /// <summary>A <paramref name="value"/> that is not finite means that the trial diverged, or has no value yet.</summary>
    public void Report(long number, double step, double value)
    {
        if (!trials.TryGetValue(number, out Trial? trial))
            trials[number] = trial = new();

        secondStep = step == firstStep ? secondStep : Math.Min(secondStep, Math.Max(firstStep, step));
        firstStep = Math.Min(firstStep, step);
        trialsAtFurthest = step > furthestStep ? 1 : trialsAtFurthest + (step == furthestStep ? 1 : 0);
        furthestStep = Math.Max(furthestStep, step);
        double loss =
            !double.IsFinite(value) ? double.PositiveInfinity
            : goal == MetricGoal.Maximize ? -value
            : value;
        lastSteps -= trial.Reports.Count > 0 ? trial.Reports[^1].Step : 0;
        trial.Reports.Insert(trial.Reports.FindLastIndex(report => report.Step <= step) + 1, (step, loss));
        lastSteps += trial.Reports[^1].Step;
        changed.Add(trial);
    }

    public bool ShouldPrune(long number)
    {
        if (!trials.TryGetValue(number, out Trial? trial))
            return false;

        double steps = trial.Reports[^1].Step + Shift;
        double length = Math.Max(Length ?? 0, Furthest);
        bool breaksNewGround = steps == Furthest && trialsAtFurthest == 1 && !(steps <= Length);
        if (steps >= length && !breaksNewGround)
            return false;
        if (Left <= 0)
            return true;
        if (breaksNewGround || steps <= WarmUp)
            return false;

        CatchUp(length);
        if (trial.Standing is not { } standing || trial.JudgedRung == standing.Rung)
            return false;

        bool hasDiverged = double.IsFinite(standing.Loss) && !double.IsFinite(trial.Reports[^1].Loss);
        bool isLastChance =
            Furthest < length && Left < LastChance * length && length - steps <= Left && double.IsFinite(standing.Loss);
        bool goesOn =
            !hasDiverged && (isLastChance || belief!.MayWin(standing, Left) || belief.Scouts.Take(standing, Left));
        trial.JudgedRung = goesOn ? standing.Rung : null;
        return !goesOn;
    }

    /// <summary>Enters new reports in the standings, or all of them if the rungs have changed.</summary>
    private void CatchUp(double length)
    {
        double unit = firstStep + Shift;
        if (belief is null || scale != (unit, length))
        {
            scale = (unit, length);
            rungs =
            [
                .. Rungs
                    .Of((int)Math.Min(Math.Round(length / unit), int.MaxValue))
                    .Select(count => Math.Min(count * unit, length)),
            ];
            belief = new(new(rungs.Length, keepsBest: !AreFolds), rungs, constants ?? CurveConstants.Usual);
            foreach (Trial trial in trials.Values)
                (trial.Standing, trial.JudgedRung, trial.Entered) = (null, null, 0);
            changed.UnionWith(trials.Values);
        }

        foreach (Trial trial in changed)
            Enter(trial);
        changed.Clear();
    }

    /// <summary>A rung's value is the best since the rung before, or for folds the latest.</summary>
    private void Enter(Trial trial)
    {
        List<(double Step, double Loss)> reports = trial.Reports;
        for (
            int rung = (trial.Standing?.Rung ?? -1) + 1;
            rung < rungs.Length && rungs[rung] <= reports[^1].Step + Shift;
            rung++
        )
        {
            double best = double.PositiveInfinity;
            int from = trial.Entered;
            for (; trial.Entered < reports.Count && reports[trial.Entered].Step + Shift <= rungs[rung]; trial.Entered++)
                best = Math.Min(best, reports[trial.Entered].Loss);

            double latest = reports[Math.Max(0, trial.Entered - 1)].Loss;
            trial.Standing = belief!.Standings.Record(
                trial.Standing,
                AreFolds || from == trial.Entered ? latest : best
            );
        }
    }

    private sealed class Trial
    {
        /// <summary>In the order of their steps.</summary>
        public List<(double Step, double Loss)> Reports { get; } = [];

        /// <summary>How many of the reports the standings have.</summary>
        public int Entered { get; set; }

        public Standing? Standing { get; set; }

        /// <summary>The rung at which it was last let through. It is not judged again before the next.</summary>
        public int? JudgedRung { get; set; }
    }
}
