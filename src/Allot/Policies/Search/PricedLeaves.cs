using Allot.Bounds;

namespace Allot.Policies.Search;

/// <summary>
/// The dual's bound on all that can follow a situation: the price of the time that is left, plus what each unit is
/// worth alone.
/// </summary>
internal sealed class PricedLeaves
{
    /// <summary>80 MB of dual values.</summary>
    private const double MostCells = 1e7;

    private readonly Instance instance;
    private readonly Positions positions;
    private readonly ValueTable[] tables;
    private readonly double[] paidBefore;
    private readonly double exploitWorth;

    private PricedLeaves(Instance instance, Positions positions, Certificate prices)
    {
        this.instance = instance;
        this.positions = positions;
        paidBefore = ValueTable.PaidBefore(prices, positions.Grid);
        exploitWorth = prices.ExploitPrice * instance.Exploits;
        tables = Array.ConvertAll(positions.Waiting.Processes, process => new ValueTable(
            process,
            positions.Grid,
            paidBefore,
            prices.ExploitPrice,
            1
        ));
    }

    /// <summary>Null if durations share no unit that is coarse enough.</summary>
    public static PricedLeaves? For(Instance instance, Positions positions, Certificate prices) =>
        positions.Grid.IsExact && (positions.Grid.Ticks + 1.0) * positions.Ticks.Length <= MostCells
            ? new(instance, positions, prices)
            : null;

    public double Bound(Situation situation)
    {
        long now = positions.Grid.Ticks - situation.Left;
        double bound =
            exploitWorth + ((instance.Workers - situation.RunningCount) * (paidBefore[^1] - paidBefore[now]));
        for (int i = 0; i < situation.WaitingCount; i++)
            bound += situation.Waiting(i).Copies * Alone(situation.Waiting(i).Position, now);
        for (int i = 0; i < situation.RunningCount; i++)
            bound += situation.Running(i) is var run && run != RunningPlay.Blocked ? WithItsWorker(run, now) : 0;
        return bound * Precision.Above;
    }

    private double Alone(int? position, long tick) =>
        position is { } at ? tables[positions.Waiting.TypeOf[at]].At(tick)[positions.At(at).State] : 0;

    private double WithItsWorker(RunningPlay run, long now)
    {
        (DecisionProcess process, int state) = positions.At(run.Play);
        long end = now + run.Until;
        double goesOn =
            process.Reward[state]
            + process.Mean(state, tables[positions.Waiting.TypeOf[run.Play]].At(end))
            + paidBefore[^1]
            - paidBefore[end];
        return instance.Interrupt is Interrupt.Cancel or Interrupt.Restart
            ? Math.Max(goesOn, Alone(positions.Idle(run.Play), now) + paidBefore[^1] - paidBefore[now])
            : goesOn;
    }
}
