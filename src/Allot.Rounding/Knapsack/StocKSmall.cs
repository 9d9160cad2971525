namespace Allot.Rounding.Knapsack;

/// <summary>
/// Algorithm StocK-Small. Each item is kept with probability 1/4 (1/8 in the compact form) and stopped as the LP would
/// stop it. The coins for cancelling do not depend on the run, so they are tossed beforehand and give a cutoff.
/// </summary>
internal sealed class StocKSmall(Lotteries cutoffs, double damping) : Policy
{
    /// <summary>The paper's constant, on which its guarantee rests.</summary>
    public const double PaperDamping = 4;

    /// <summary>Twice that, since a bucket counts a size at as little as half.</summary>
    public const double CompactDamping = 8;

    public override PolicySettings Settings => new SmallSettings(cutoffs, damping);

    public override Controller NewController(ObservedState observed) => new InTurn(observed, cutoffs, damping);

    private sealed class InTurn(ObservedState observed, Lotteries cutoffs, double damping) : Controller(observed)
    {
        private ulong seed;
        private int unit;

        public override void Reset(ulong seed)
        {
            this.seed = seed;
            unit = 0;
        }

        public override Move Choose()
        {
            for (; unit < Instance.Units.Count && Observed.Remaining > 0; unit++)
            {
                if (
                    Observed[unit].Status == UnitStatus.Fresh
                    && cutoffs.Draw(Instance.Units.Type[unit], Draws.Uniform(seed, unit), damping) is > 0 and var cutoff
                )
                {
                    return new(
                        unit,
                        Math.Min(cutoff, Observed.Remaining),
                        "kept by the draw, with a cutoff drawn from the LP"
                    );
                }
            }

            return Move.None;
        }
    }
}

internal sealed record SmallSettings(Lotteries Cutoffs, double Damping) : PolicySettings
{
    public static SmallSettings Read(StoredPolicy stored) =>
        new(Lotteries.Read(stored, "cutoff"), stored.Number("cutoffDamping"));

    public override Policy Build(Instance instance) => new StocKSmall(Cutoffs, Damping);

    public override StoredPolicy Store() =>
        new StoredPolicy("stock-small", Cutoffs.Tables("cutoff")).With("cutoffDamping", Damping);
}
