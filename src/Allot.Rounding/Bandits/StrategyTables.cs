namespace Allot.Rounding.Bandits;

/// <summary>
/// Strategies as columns of numbers with a row per node, so that a saved plan can be followed without the LP solver.
/// </summary>
internal static class StrategyTables
{
    public static (string, double[])[] Flatten(List<Strategy>[] strategies)
    {
        (int Type, StrategyNode Node)[] rows =
        [
            .. strategies.SelectMany(
                (arm, type) => arm.SelectMany(strategy => strategy.Nodes).Select(node => (type, node))
            ),
        ];
        Dictionary<StrategyNode, int> numbers = rows.Index().ToDictionary(row => row.Item.Node, row => row.Index);
        double[] Column(Func<StrategyNode, double> value) => Array.ConvertAll(rows, row => value(row.Node));
        return
        [
            ("law", StoredPolicy.Numbers(rows.Select(row => row.Type))),
            ("state", Column(node => node.Of.State)),
            ("depth", Column(node => node.Of.Depth)),
            ("endsPlay", Column(node => node.Of.EndsPlay ? 1 : 0)),
            ("exploits", Column(node => node.Exploits ? 1 : 0)),
            ("time", Column(node => node.Time)),
            ("prob", Column(node => node.Prob)),
            ("childCount", Column(node => node.Children.Count)),
            (
                "children",
                StoredPolicy.Numbers(rows.SelectMany(row => row.Node.Children).Select(child => numbers[child]))
            ),
        ];
    }

    /// <summary>A node of depth 0 begins a new strategy.</summary>
    public static List<Strategy>[] Rebuild(StoredPolicy stored)
    {
        int[] type = stored.Whole("law");
        int[] state = stored.Whole("state");
        int[] depth = stored.Whole("depth");
        int[] time = stored.Whole("time");
        int[] counts = stored.Whole("childCount");
        int[] children = stored.Whole("children");
        double[] endsPlay = stored["endsPlay"];
        double[] exploits = stored["exploits"];
        double[] prob = stored["prob"];
        StrategyNode[] nodes =
        [
            .. type.Select(
                (_, i) =>
                    new StrategyNode(
                        -1,
                        new(state[i], depth[i], true, endsPlay[i] > 0, 0, 0, []),
                        time[i],
                        exploits[i] > 0
                    )
                    {
                        Prob = prob[i],
                    }
            ),
        ];
        List<Strategy>[] strategies =
        [
            .. Enumerable.Range(0, type.DefaultIfEmpty(-1).Max() + 1).Select(_ => new List<Strategy>()),
        ];
        for (int i = 0, firstChild = 0; i < nodes.Length; firstChild += counts[i++])
        {
            if (depth[i] == 0)
                strategies[type[i]].Add(new([]));
            strategies[type[i]][^1].Nodes.Add(nodes[i]);
            nodes[i].Children.AddRange(children[firstChild..(firstChild + counts[i])].Select(child => nodes[child]));
        }

        return strategies;
    }
}
