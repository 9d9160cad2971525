namespace Allot.Rounding.Knapsack;

/// <summary>
/// Algorithm StocK-NoCancel. Item i draws the start time D_i = t with probability x*(i,t)/4. Items go in order of D_i,
/// and one is added only if those before it have used at most D_i.
/// </summary>
internal sealed class StocKNoCancel(Lotteries startTimes, double damping) : Policy
{
    /// <summary>The paper's constant, on which its guarantee rests.</summary>
    public const double PaperDamping = 4;

    public override PolicySettings Settings => new NoCancelSettings(startTimes, damping);

    /// <summary>Step 1: D_i, or null if the item is ignored.</summary>
    public double? Deadline(Instance instance, int unit, ulong seed) =>
        startTimes.Draw(instance.Units.Type[unit], Draws.Uniform(seed, unit), damping);

    public override Controller NewController(ObservedState observed) => new ByDeadline(observed, this);

    private sealed class ByDeadline(ObservedState observed, StocKNoCancel policy) : Controller(observed)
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
                && (Observed[items[cursor].Unit].Status != UnitStatus.Fresh || Observed.Now > items[cursor].Deadline)
            )
            {
                cursor++;
            }
            return cursor < items.Count
                ? new(items[cursor].Unit, Observed.Remaining, "its drawn start time has not passed")
                : Move.None;
        }
    }
}

internal sealed record NoCancelSettings(Lotteries StartTimes, double Damping) : PolicySettings
{
    public const string Kind = "stock-no-cancel";

    public static NoCancelSettings Read(StoredPolicy stored) =>
        new(Lotteries.Read(stored, "start"), stored.Number("startDamping"));

    public override Policy Build(Instance instance) => new StocKNoCancel(StartTimes, Damping);

    public override StoredPolicy Store() =>
        new StoredPolicy(Kind, StartTimes.Tables("start")).With("startDamping", Damping);
}
