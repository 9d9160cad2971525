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

    public override Controller NewController(ObservedState observed) =>
        new Coin(observed, early.NewController(observed), late.NewController(observed));

    private sealed class Coin(ObservedState observed, Controller early, Controller late) : Controller(observed)
    {
        private bool heads;

        private Controller Chosen => heads ? early : late;

        public override void Reset(ulong seed)
        {
            heads = Draws.Uniform(seed, -2) < 0.5;
            Chosen.Reset(seed);
        }

        public override Move Choose() => Chosen.Choose();
    }
}
