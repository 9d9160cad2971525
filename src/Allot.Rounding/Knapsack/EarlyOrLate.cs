namespace Allot.Rounding.Knapsack;

/// <summary>
/// The algorithm for jobs that can be cancelled: a fair coin picks the early rewards or the late ones, where cancelling
/// cannot help.
/// </summary>
internal sealed class EarlyOrLate(StocKSmall early, StocKNoCancel late) : Policy
{
    public const string Kind = "stock-cancel";

    public override PolicyRecipe Recipe => new(Kind, [.. early.Recipe.Tables, .. late.Recipe.Tables]);

    public static EarlyOrLate Restore(PolicyRecipe recipe) =>
        new(StocKSmall.Restore(recipe), StocKNoCancel.Restore(recipe));

    public override Player NewPlayer(Board board) => new Coin(board, early.NewPlayer(board), late.NewPlayer(board));

    private sealed class Coin(Board board, Player early, Player late) : Player(board)
    {
        private bool heads;

        private Player Chosen => heads ? early : late;

        public override void Reset(ulong seed)
        {
            heads = Draws.Uniform(seed, -2) < 0.5;
            Chosen.Reset(seed);
        }

        public override Move Choose() => Chosen.Choose();
    }
}
