namespace Allot.Analysis.Backtests;

/// <summary>Runs units in a given order. Like the random order, it starts nothing once the budget is gone.</summary>
internal sealed class ListPolicy(int[] order) : Policy
{
    public override PolicySettings Settings =>
        throw new NotSupportedException("A baseline of a backtest is never saved.");

    public override Controller NewController(ObservedState observed) => new InOrder(observed, order);

    private sealed class InOrder(ObservedState observed, int[] order) : Controller(observed)
    {
        private int cursor;

        public override Move Choose()
        {
            while (cursor < order.Length && Observed[order[cursor]].Status != UnitStatus.Fresh)
            {
                cursor++;
            }
            return cursor < order.Length && Observed.Remaining > 0
                ? new(order[cursor], Observed.Remaining, "")
                : Move.None;
        }
    }
}
