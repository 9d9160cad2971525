namespace Allot.Policies.Exact;

/// <summary>
/// Counts an episode's units into a joint state. It looks again only at those that have moved, so that a decision late
/// in a long episode costs no more than an early one.
/// </summary>
/// <param name="observed">The episode.</param>
/// <param name="joint">What is counted into.</param>
/// <param name="positionOf">Where a waiting unit stands, or -1 to leave it out.</param>
internal sealed class Census(ObservedState observed, JointState joint, Func<int, int> positionOf)
{
    private const int Nowhere = -1;

    private readonly int[] touchedOfType = new int[observed.Instance.Types.Length];

    /// <summary>For each unit that is not fresh, its rank by first use and where it was last counted.</summary>
    private readonly Dictionary<int, (int Rank, int Position)> counted = [];

    /// <summary>The ranks of the units that wait in each position.</summary>
    private readonly Dictionary<int, SortedSet<int>> waiting = [];
    private readonly HashSet<int> moved = [];

    public void Reset()
    {
        Array.Clear(touchedOfType);
        counted.Clear();
        waiting.Clear();
        moved.Clear();
    }

    /// <summary>To be called whenever a move begins or ends.</summary>
    public void Moved(int unit) => moved.Add(unit);

    /// <summary>Makes the joint state that of the units which could be played now.</summary>
    public void Take()
    {
        CatchUp();
        joint.Clear();
        for (int type = 0; type < touchedOfType.Length; type++)
        {
            int fresh = observed.Instance.Units.CopiesOfType[type].Length - touchedOfType[type];
            if (fresh > 0)
                joint.Add(joint.FirstOfType[type], fresh);
        }

        foreach ((int position, SortedSet<int> ranks) in waiting)
            joint.Add(position, ranks.Count);
    }

    /// <summary>Of the units last counted in this position, the one first used, or a fresh one.</summary>
    public int UnitAt(int position) =>
        waiting.TryGetValue(position, out SortedSet<int>? ranks)
            ? observed.Touched[ranks.Min]
            : observed.FirstFresh(joint.TypeOf[position])!.Value;

    private void CatchUp()
    {
        for (int rank = counted.Count; rank < observed.Touched.Count; rank++)
        {
            int unit = observed.Touched[rank];
            touchedOfType[observed.Instance.Units.Type[unit]]++;
            counted[unit] = (rank, Nowhere);
            moved.Add(unit);
        }

        foreach (int unit in moved)
            Recount(unit);
        moved.Clear();
    }

    private void Recount(int unit)
    {
        (int rank, int before) = counted[unit];
        if (before != Nowhere)
        {
            waiting[before].Remove(rank);
            if (waiting[before].Count == 0)
                waiting.Remove(before);
        }

        int now = observed[unit].IsReady ? positionOf(unit) : Nowhere;
        counted[unit] = (rank, now);
        if (now == Nowhere)
            return;
        if (!waiting.TryGetValue(now, out SortedSet<int>? ranks))
            waiting[now] = ranks = [];
        ranks.Add(rank);
    }
}
