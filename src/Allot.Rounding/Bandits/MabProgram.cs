namespace Allot.Rounding.Bandits;

/// <summary>
/// LP_mab on trees, LP_mabdag on layered DAGs, and LP4 when there are exploits. z(u,t) is the chance of pulling u at
/// time t and x(u,t) of exploiting it. Entering is w(u,t) = Σ_v z(v,t−1)·p(v,u), with w = 1 for a root at time 1 and 0
/// otherwise. The paper's row Σ_{t' ≤ t} w ≥ Σ_{t' ≤ t} (z + x) is written with its slack, which keeps it sparse.
/// Exploits may also come at B+1.
/// </summary>
internal sealed class MabProgram
{
    private readonly int[][][] z;
    private readonly int[][][] x;

    public MabProgram(Instance instance)
    {
        Program = new(instance.Exploits > 0 ? "LP4" : "LP_mab");
        Program.ExpectVariables(instance.Budget, Paper.Elsewhere);
        Arms = LayeredArm.Of(instance, Program);
        Budget = (int)instance.Budget;
        Program.ExpectVariables(
            Arms.Sum(arm => arm.Nodes.Sum(node => 2.0 * (Budget + 1 - node.Depth))),
            Paper.Elsewhere
        );

        Constraint[] onePlay = [.. Enumerable.Range(1, Budget).Select(t => Program.AtMost($"play_{t}", 1))];
        Constraint? exploits = instance.Exploits > 0 ? Program.AtMost("exploits", instance.Exploits) : null;
        int last = exploits is null ? Budget : Budget + 1;
        z = new int[Arms.Length][][];
        x = new int[Arms.Length][][];
        for (int i = 0; i < Arms.Length; i++)
        {
            List<ArmNode> nodes = Arms[i].Nodes;
            double copies = Arms[i].Count;
            int[][] Variables(char letter, Func<ArmNode, int, double?> pays) =>
                [
                    .. nodes.Select(
                        (node, u) =>
                            Enumerable
                                .Range(0, Budget + 2)
                                .Select(t =>
                                    t > node.Depth && pays(node, t) is { } reward
                                        ? Program.Variable($"{letter}_{i}_{u}_{t}", copies * reward)
                                        : -1
                                )
                                .ToArray()
                    ),
                ];
            z[i] = Variables('z', (node, t) => node.CanPull && t <= Budget ? node.Reward : null);
            x[i] = Variables('x', (node, _) => node.Exploit > 0 ? node.Exploit : null);
            int[][] waiting = Variables('s', (_, t) => t <= last ? 0 : null);

            Constraint?[][] balance =
            [
                .. nodes.Select(
                    (node, u) =>
                        Enumerable
                            .Range(0, Budget + 2)
                            .Select(t =>
                                waiting[u][t] < 0
                                    ? null
                                    : Program
                                        .Exactly($"enter_{i}_{u}_{t}", u == 0 && t == 1 ? 1 : 0)
                                        .Add(z[i][u][t])
                                        .Add(x[i][u][t])
                                        .Add(waiting[u][t])
                                        .Add(waiting[u][t - 1], -1)
                            )
                            .ToArray()
                ),
            ];
            for (int u = 0; u < nodes.Count; u++)
            {
                for (int t = 1; t <= last; t++)
                {
                    exploits?.Add(x[i][u][t], copies);
                    if (z[i][u][t] < 0)
                        continue;
                    onePlay[t - 1].Add(z[i][u][t], copies);
                    foreach ((int v, double probability) in nodes[u].Next)
                        balance[v][t + 1]?.Add(z[i][u][t], -probability);
                }
            }
        }
    }

    public LinearProgram Program { get; }

    public LayeredArm[] Arms { get; }

    public int Budget { get; }

    public Marginals MarginalsOf(int arm, Solution solution)
    {
        double[][] Values(int[][] variables) =>
            Array.ConvertAll(variables, row => Array.ConvertAll(row, variable => solution[variable]));
        return new(Values(z[arm]), Values(x[arm]));
    }
}

/// <summary>One arm's z and x, by node and time. A decomposition uses them up.</summary>
internal sealed record Marginals(double[][] Pull, double[][] Exploit)
{
    public ref double this[int node, int time, bool exploits] => ref (exploits ? Exploit : Pull)[node][time];

    /// <summary>The first play of a node that is left after a time, an exploit before a pull.</summary>
    public (int Time, bool Exploits)? EarliestAfter(int node, int time)
    {
        for (int t = time + 1; t < Pull[node].Length; t++)
        {
            if (Exploit[node][t] > 0 || Pull[node][t] > 0)
                return (t, Exploit[node][t] > 0);
        }

        return null;
    }
}
