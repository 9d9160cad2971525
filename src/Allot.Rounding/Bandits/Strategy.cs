namespace Allot.Rounding.Bandits;

/// <summary>
/// A node of a strategy forest or strategy DAG, with the paper's time(·) and prob(·). A next state that has no child is
/// one whose time is ∞: the arm is abandoned there.
/// </summary>
internal sealed class StrategyNode(int armNode, ArmNode of, int time, bool exploits)
{
    /// <summary>The number of u in its <see cref="LayeredArm"/>.</summary>
    public int ArmNode { get; } = armNode;

    public ArmNode Of { get; } = of;

    public int Time { get; set; } = time;

    public bool Exploits { get; } = exploits;

    public double Prob { get; set; }

    public List<StrategyNode> Children { get; } = [];
}

/// <summary>T(i,j) or D(i,j). Parents come before their children, and the first node is the root.</summary>
internal sealed record Strategy(List<StrategyNode> Nodes)
{
    public StrategyNode Root => Nodes[0];

    /// <summary>
    /// The last steps of a round of either decomposition. The nodes hold their chance of being reached; ε is the most
    /// of the strategy that the marginals allow, and it is taken out of them. At least one marginal becomes exactly
    /// zero, so peeling ends.
    /// </summary>
    public Strategy TakeFrom(Marginals marginals)
    {
        double Room(StrategyNode node) => marginals[node.ArmNode, node.Time, node.Exploits] / node.Prob;
        StrategyNode tightest = Nodes.MinBy(Room)!;
        double epsilon = Room(tightest);
        foreach (StrategyNode node in Nodes)
        {
            ref double left = ref marginals[node.ArmNode, node.Time, node.Exploits];
            left -= node.Prob *= epsilon;
            left = node == tightest || left < Solution.Dust ? 0 : left;
        }

        return this;
    }
}
