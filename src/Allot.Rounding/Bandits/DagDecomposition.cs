namespace Allot.Rounding.Bandits;

/// <summary>
/// Phase I on a layered DAG. A state may be played at different times, depending on the way to it, so nodes are (u,t)
/// pairs.
/// </summary>
internal static class DagDecomposition
{
    public static List<Strategy> Of(LayeredArm arm, Marginals marginals)
    {
        var dags = new List<Strategy>();
        while (PeelStrat(arm, marginals) is { } dag)
            dags.Add(dag.TakeFrom(marginals));
        return dags;
    }

    /// <summary>
    /// Sub-routine PeelStrat, with peelProb in <see cref="StrategyNode.Prob"/>. Null when nothing is left to peel.
    /// </summary>
    private static Strategy? PeelStrat(LayeredArm arm, Marginals marginals)
    {
        if (marginals.EarliestAfter(0, 0) is not var (time, exploits))
            return null;
        List<StrategyNode> marked = [new(0, arm.Nodes[0], time, exploits) { Prob = 1 }];
        var byPair = new Dictionary<(int, int), StrategyNode>();

        // Nodes are marked a layer at a time, so each has all of its peelProb before it is visited.
        for (int visited = 0; visited < marked.Count; visited++)
        {
            StrategyNode node = marked[visited];
            foreach ((int v, double probability) in node.Exploits ? [] : node.Of.Next)
            {
                // The earliest t' after t; the paper says only "earliest".
                if (marginals.EarliestAfter(v, node.Time) is not var (childTime, childExploits))
                    continue;
                if (!byPair.TryGetValue((v, childTime), out StrategyNode? child))
                    marked.Add(child = byPair[(v, childTime)] = new(v, arm.Nodes[v], childTime, childExploits));
                child.Prob += node.Prob * probability;
                node.Children.Add(child);
            }
        }

        return new(marked);
    }
}
