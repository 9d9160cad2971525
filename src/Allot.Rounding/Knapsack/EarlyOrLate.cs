namespace Allot.Rounding.Knapsack;

/// <summary>
/// The algorithm for jobs that can be cancelled: a fair coin picks the early rewards or the late ones, where cancelling
/// cannot help.
/// </summary>
internal sealed class EarlyOrLate(Policy early, Policy late) : Policy
{
    public override PolicySettings Settings => new EarlyOrLateSettings(early.Settings, late.Settings);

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

internal sealed record EarlyOrLateSettings(PolicySettings Early, PolicySettings Late) : PolicySettings
{
    public const string Kind = "stock-cancel";

    public static EarlyOrLateSettings Read(StoredPolicy stored) =>
        new(SmallSettings.Read(stored), NoCancelSettings.Read(stored));

    public override Policy Build(Instance instance) => new EarlyOrLate(Early.Build(instance), Late.Build(instance));

    public override StoredPolicy Store() => new(Kind, [.. Early.Store().Tables, .. Late.Store().Tables]);
}
