namespace Allot.Episodes;

/// <summary>What is kept free in a pot for the attempts that are running, so that none of it is promised twice.</summary>
internal sealed class PotClaims(ObservedState observed)
{
    private readonly Dictionary<int, double> byUnit = [];

    /// <summary>By method: the most that an attempt has spent which did not keep to its limit.</summary>
    private readonly Dictionary<int, double> overruns = [];
    private double claimed;

    /// <summary>A move that would run alone always fits, since its policy has seen the whole pot.</summary>
    public bool Fits(in Move move) => byUnit.Count == 0 || claimed + ClaimOf(move) <= observed.Left;

    public void Take(in Move move) => claimed += byUnit[move.Unit] = ClaimOf(move);

    public void Release(in Move move, double cost)
    {
        if (cost > move.Limit)
            overruns[move.Action] = Math.Max(cost, overruns.GetValueOrDefault(move.Action));
        byUnit.Remove(move.Unit, out double claim);
        claimed = byUnit.Count == 0 ? 0 : claimed - claim;
    }

    public void Clear()
    {
        byUnit.Clear();
        overruns.Clear();
        claimed = 0;
    }

    private double ClaimOf(in Move move)
    {
        Instance instance = observed.Instance;
        double need = instance.IsPotAmple ? 0 : instance.TypeOf(move.Unit).Need(observed[move.Unit].State);
        return Math.Min(
            instance.Deadline,
            Math.Max(Math.Max(move.Limit, need), overruns.GetValueOrDefault(move.Action))
        );
    }
}
