namespace Allot.Policies.Arms;

/// <summary>The arms of one type that stand in the same position. Groups sort by payoff, best first.</summary>
/// <param name="horizons">The levels of the index tables.</param>
/// <param name="prices">How many prices of time have a table.</param>
internal sealed class ArmGroup(Horizons horizons, int prices) : IComparable<ArmGroup>
{
    private (int Type, int State, int Plays) position;

    public int Type => position.Type;

    public double Payoff { get; private set; }

    public GroupPlay[] Plays { get; private set; } = [];

    public int Fresh { get; set; }

    public List<int> Members { get; } = [];

    public int Size => Fresh + Members.Count;

    /// <summary>Makes an empty group that of this position.</summary>
    public void Place(ArmType arm, int type, int state, int plays)
    {
        position = (type, state, plays);
        Payoff = arm.Exploit(state, plays);
        if (Plays.Length != arm.Actions(state))
            Plays = NewPlays(arm.Actions(state));
        foreach (GroupPlay play in Plays)
            play.Place(arm, state, plays, horizons);
    }

    public void Empty()
    {
        Fresh = 0;
        Members.Clear();
    }

    public int CompareTo(ArmGroup? other) =>
        Payoff != other!.Payoff ? other.Payoff.CompareTo(Payoff) : position.CompareTo(other.position);

    private GroupPlay[] NewPlays(int actions)
    {
        var offered = new GroupPlay[actions];
        for (int action = 0; action < actions; action++)
            offered[action] = new(action, prices);
        return offered;
    }
}
