namespace Allot.Policies.Arms;

/// <summary>One action of an <see cref="ArmGroup"/>, and its place in the index tables.</summary>
/// <param name="action">The action's number in the group's state.</param>
/// <param name="prices">How many prices of time have a table.</param>
internal sealed class GroupPlay(int action, int prices)
{
    /// <summary>Indexes are kept in single precision, so a smaller lead is a tie.</summary>
    public const double IndexMargin = 1 + 1e-6;

    private const int NoLevel = -1;

    private readonly (int Level, double Index, double SafeAbove)[] latest = new (int, double, double)[prices];
    private double payoff;

    /// <summary>The nearest aggregated state, and how far the true payoff is above that state's.</summary>
    private (int State, double Shift) near;

    /// <summary>
    /// A rung of the aggregated process stands for several plays, and is looked up with at least that much time.
    /// </summary>
    private int firstLevel;

    public int Action => action;

    public double Duration { get; private set; }

    public void Place(ArmType arm, int state, int plays, Horizons horizons)
    {
        int play = arm.StateOfAction(state, action);
        Duration = arm.Duration(play);
        payoff = arm.Exploit(state, plays);
        near = (arm.AggregateState(play, plays), payoff - arm.Aggregated.Exploit[arm.AggregateState(state, plays)]);
        double rungEnd = arm.Aggregated.End[near.State];
        firstLevel = rungEnd > Duration ? horizons.LevelOfTime(rungEnd) + 1 : 0;
        Array.Fill(latest, (NoLevel, 0, 0));
    }

    /// <summary>
    /// The index and the least fallback that makes playing safe, or zeros if cashing in is better. Levels change
    /// seldom, so the last is kept.
    /// </summary>
    public (double Index, double SafeAbove) At(int price, int level, IndexTable table)
    {
        ref (int Level, double Index, double SafeAbove) known = ref latest[price];
        if (known.Level != level)
        {
            int lookedUp = Math.Max(level, firstLevel);
            double index = table.Index(near.State, lookedUp);
            bool beatsCashing = index > 0 && index + near.Shift > payoff * IndexMargin;
            known = beatsCashing
                ? (level, index + near.Shift, table.SafeAbove(near.State, lookedUp) + near.Shift)
                : (level, 0, 0);
        }

        return (known.Index, known.SafeAbove);
    }
}
