namespace Allot.Analysis.Backtests;

/// <summary>
/// Runs units in a given order, each with its one of the <paramref name="methods"/>, and skips what
/// <paramref name="needs"/> more than is left. Like the random order, it starts nothing once the budget is gone.
/// </summary>
internal sealed class ListPolicy(int[] order, Func<int, double> needs, int[]? methods = null) : Policy
{
    public override PolicySettings Settings =>
        throw new NotSupportedException("A baseline of a backtest is never saved.");

    public override Controller NewController(ObservedState observed) => new InOrder(observed, order, needs, methods);

    private sealed class InOrder(ObservedState observed, int[] order, Func<int, double> needs, int[]? methods)
        : Controller(observed)
    {
        private int cursor;

        public override Move Choose()
        {
            while (
                cursor < order.Length
                && (Observed[order[cursor]].Status != UnitStatus.Fresh || needs(order[cursor]) > Observed.Left)
            )
            {
                cursor++;
            }
            return cursor < order.Length && Observed.Remaining > 0
                ? new(order[cursor], Observed.Remaining, "") { Action = methods?[order[cursor]] ?? 0 }
                : Move.None;
        }
    }
}
