namespace Allot.Rounding.Bandits;

/// <summary>
/// Phase II. A component whose head is played before twice its depth is advanced to follow its parent without a gap.
/// </summary>
internal static class GapFill
{
    public static void Apply(Strategy forest)
    {
        // Advancing moves only the head's own component, so the heads and their times can be listed first, τ falling.
        var heads = forest
            .Nodes.SelectMany(parent =>
                parent
                    .Children.Where(child => child.Time > parent.Time + 1)
                    .Select(head => (Head: head, Parent: parent))
            )
            .OrderByDescending(pair => pair.Head.Time)
            .ToList();
        foreach (
            (StrategyNode head, StrategyNode parent) in heads.Where(pair => pair.Head.Time < 2 * pair.Head.Of.Depth)
        )
        {
            int advance = head.Time - (parent.Time + 1);
            foreach (StrategyNode node in Component(head))
                node.Time -= advance;
        }
    }

    /// <summary>comp(head): the nodes that follow it at consecutive times.</summary>
    private static List<StrategyNode> Component(StrategyNode head)
    {
        List<StrategyNode> nodes = [head];
        for (int i = 0; i < nodes.Count; i++)
            nodes.AddRange(nodes[i].Children.FindAll(child => child.Time == nodes[i].Time + 1));
        return nodes;
    }
}
