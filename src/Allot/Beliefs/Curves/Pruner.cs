namespace Allot.Beliefs.Curves;

/// <summary>
/// Says when to drop a trial that cannot be taken up again. It goes on while it ranks high enough, or while its slope
/// could still carry it past the best so far. The constants were chosen by replay on four tasks.
/// </summary>
/// <param name="budget">The steps of the whole study, in the unit that trials count their steps in.</param>
/// <param name="goal">Whether lower or higher values are better.</param>
internal sealed class Pruner(double budget, MetricGoal goal)
{
    /// <summary>The rank that lets a trial pass its first step, when only one more step is left.</summary>
    private const double PassingRank = 0.03;

    /// <summary>With more steps left there is more to gain by going on.</summary>
    private const double RoomPower = 0.25;

    /// <summary>An older trial must rank higher, or show a slope.</summary>
    private const double AgePower = 0.5;

    /// <summary>However large the budget, a trial is not expected to use more first steps' worth than this.</summary>
    private const double MostRoom = 1000;

    /// <summary>The share of its recent slope that a trial is expected to keep.</summary>
    private const double SlopeKept = 0.5;

    /// <summary>The trials that it takes before leading at the first step means anything.</summary>
    private const int FewestRivals = 3;

    /// <summary>The reports after which half of them without a gain means that a trial has stalled.</summary>
    private const int ReportsToStall = 4;

    /// <summary>Each trial's best loss so far, by step.</summary>
    private readonly Dictionary<long, List<(double Step, double Loss)>> trials = [];
    private double leastPositiveStep = double.PositiveInfinity;
    private bool countsFromZero;

    public double Left => Math.Max(0, budget - trials.Values.Sum(curve => CostOf(curve[^1].Step)));

    /// <summary>Steps counted from 0 name the start of a step rather than its end.</summary>
    private double Shift =>
        !countsFromZero ? 0
        : double.IsFinite(leastPositiveStep) ? leastPositiveStep
        : 1;

    /// <summary>A <paramref name="value"/> that is not finite means that the trial diverged.</summary>
    public void Report(long trial, double step, double value)
    {
        countsFromZero |= step == 0;
        leastPositiveStep = step > 0 ? Math.Min(leastPositiveStep, step) : leastPositiveStep;
        trials.TryAdd(trial, []);
        List<(double Step, double Loss)> curve = trials[trial];
        double loss =
            !double.IsFinite(value) ? double.PositiveInfinity
            : goal == MetricGoal.Maximize ? -value
            : value;
        int at = curve.FindLastIndex(point => point.Step <= step) + 1;
        curve.Insert(at, (step, loss));
        for (int later = Math.Max(1, at); later < curve.Count; later++)
            curve[later] = (curve[later].Step, Math.Min(curve[later].Loss, curve[later - 1].Loss));
    }

    public bool ShouldPrune(long trial)
    {
        if (!trials.TryGetValue(trial, out List<(double Step, double Loss)>? curve))
            return false;

        (double step, double loss) = curve[^1];
        double left = Left;
        if (left <= 0 || double.IsPositiveInfinity(loss))
            return true;

        List<List<(double Step, double Loss)>> rivals =
        [
            .. trials.Values.Where(other => other != curve && other[0].Step <= step),
        ];
        double[] atThisStep = [.. rivals.Select(other => other.FindLast(point => point.Step <= step).Loss)];

        // While every trial has the very same value, as in a warm-up, nothing can be told about any of them.
        if (rivals.Count > 0 && loss == curve[0].Loss && Array.TrueForAll(atThisStep, other => other == loss))
            return false;

        (double halfway, double lossThen) = curve[Math.Max(0, (curve.Count / 2) - 1)];
        if (curve.Count >= ReportsToStall && lossThen <= loss)
            return true;

        double unit = CostOf(curve[0].Step);
        double age = CostOf(step) / unit;
        double room = Math.Min(left / unit, MostRoom);
        double rank =
            (
                atThisStep.Sum(other =>
                    other < loss ? 1
                    : other == loss ? 0.5
                    : 0
                ) + 0.5
            ) / (rivals.Count + 1);
        if (rank < PassingRank * Math.Pow(room / age, RoomPower) / Math.Pow(age, AgePower))
            return false;

        double best = rivals.Select(other => other[^1].Loss).DefaultIfEmpty(double.PositiveInfinity).Min();
        if (halfway == step)
            return loss > best || rivals.Count < FewestRivals;

        double slope = (lossThen - loss) / Math.Log(CostOf(step) / CostOf(halfway));
        return loss - (SlopeKept * slope * Math.Log(1 + (room / age))) > best;
    }

    private double CostOf(double step) => step + Shift;
}
