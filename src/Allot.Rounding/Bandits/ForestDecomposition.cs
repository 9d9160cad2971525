namespace Allot.Rounding.Bandits;

/// <summary>
/// Phase I on a tree ("Convex Decomposition of Arm i"): each round plays every state at the earliest time that the LP
/// still has.
/// </summary>
internal static class ForestDecomposition
{
    public static List<Strategy> Of(LayeredArm arm, Marginals marginals)
    {
        var forests = new List<Strategy>();
        while (marginals.EarliestAfter(0, 0) is var (time, exploits))
        {
            List<StrategyNode> nodes = [new(0, arm.Nodes[0], time, exploits) { Prob = 1 }];
            for (int i = 0; i < nodes.Count; i++)
            {
                StrategyNode parent = nodes[i];

                // An exploited state has no descendants. Going down from the root keeps dust from making a state with
                // no parent.
                foreach ((int u, double probability) in parent.Exploits ? [] : parent.Of.Next)
                {
                    if (marginals.EarliestAfter(u, parent.Time) is not var (childTime, childExploits))
                        continue;
                    nodes.Add(new(u, arm.Nodes[u], childTime, childExploits) { Prob = parent.Prob * probability });
                    parent.Children.Add(nodes[^1]);
                }
            }

            forests.Add(new Strategy(nodes).TakeFrom(marginals));
        }

        return forests;
    }
}
