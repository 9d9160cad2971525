namespace Allot.Rounding.Knapsack;

/// <summary>
/// Algorithm StocK-NoCancel. Item i draws the start time D_i = t with probability x*(i,t)/4. Items go in order of D_i,
/// and one is added only if those before it have used at most D_i.
/// </summary>
internal sealed class StocKNoCancel(Lotteries startTimes, double damping) : Policy
{
    public const string Kind = "stock-no-cancel";
    public const double PaperDamping = 4;

    public override PolicyRecipe Recipe => new(Kind, [.. startTimes.Tables("start"), ("startDamping", [damping])]);

    public static StocKNoCancel Restore(PolicyRecipe recipe) =>
        new(Lotteries.Restore(recipe, "start"), recipe["startDamping"][0]);

    /// <summary>Step 1: D_i, or null if the item is ignored.</summary>
    public double? Deadline(Instance instance, int unit, ulong seed) =>
        startTimes.Draw(instance.Units.Law[unit], Draws.Uniform(seed, unit), damping);

    public override Player NewPlayer(Board board) => new ByDeadline(board, this);

    private sealed class ByDeadline(Board board, StocKNoCancel policy) : Player(board)
    {
        private readonly List<(double Deadline, int Unit)> items = [];
        private int cursor;

        public override void Reset(ulong seed)
        {
            items.Clear();
            for (int unit = cursor = 0; unit < Instance.Units.Count; unit++)
            {
                if (policy.Deadline(Instance, unit, seed) is { } deadline)
                    items.Add((deadline, unit));
            }

            items.Sort();
        }

        public override Move Choose()
        {
            while (
                cursor < items.Count
                && (Board[items[cursor].Unit].Status != UnitStatus.Fresh || Board.Now > items[cursor].Deadline)
            )
            {
                cursor++;
            }
            return cursor < items.Count
                ? new(items[cursor].Unit, Board.Remaining, "its drawn start time has not passed")
                : Move.None;
        }
    }
}
