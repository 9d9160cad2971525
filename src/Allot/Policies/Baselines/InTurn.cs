namespace Allot.Policies.Baselines;

/// <summary>Goes down a list of all units, for some <paramref name="rounds"/>. With no <paramref name="order"/>, it is random.</summary>
internal abstract class InTurn(ObservedState observed, int rounds = 1, int[]? order = null) : Controller(observed)
{
    private readonly int[] list = order ?? new int[observed.Instance.Units.Count];

    /// <summary>By unit: the first place at which it was passed over for being under way.</summary>
    private readonly Dictionary<int, long> passedOver = [];

    private long place;

    public override void Reset(ulong seed)
    {
        place = 0;
        passedOver.Clear();
        if (order is not null)
            return;
        for (int unit = 0; unit < list.Length; unit++)
            list[unit] = unit;
        Draws.Shuffle(list, seed);
    }

    public sealed override Move Choose()
    {
        for (; place < (long)rounds * list.Length && Observed.Remaining > 0; place++)
        {
            int unit = list[place % list.Length];
            if (Observed[unit].Status == UnitStatus.Running)
                passedOver.TryAdd(unit, place);
            else if (Observed[unit].IsReady && MoveFor(unit, place / list.Length) is { Exists: true } move)
                return move;
        }

        return Move.None;
    }

    public sealed override void Ended(in Move move, in Observation seen)
    {
        if (passedOver.Remove(move.Unit, out long own) && Observed[move.Unit].IsReady)
            place = Math.Min(place, own);
    }

    /// <summary>None once the unit has had its turn in this round.</summary>
    protected abstract Move MoveFor(int unit, long round);
}
