namespace Allot.Rounding.Bandits;

/// <summary>
/// An arm as a layered DAG of unit plays ("Layered DAGs capture all graphs"): a node is a state and the number of plays
/// before it. A play of duration d becomes a path of d nodes that pays at its last. For a job that pauses this is the
/// paper's reduction of knapsack to bandits, with each size's reward paid by the play that reaches it.
/// </summary>
internal sealed class LayeredArm
{
    public LayeredArm(DecisionProcess process, double count, long budget, LinearProgram limit)
    {
        Count = count;
        Dictionary<(int State, long Done, int Depth), int> numbers = new() { [(0, 0, 0)] = 0 };
        List<(int State, long Done, int Depth)> keys = [(0, 0, 0)];
        int NodeAt(int state, long done, int depth)
        {
            if (numbers.TryAdd((state, done, depth), keys.Count))
                keys.Add((state, done, depth));
            limit.ExpectVariables(keys.Count, Paper.Elsewhere);
            return numbers[(state, done, depth)];
        }

        for (int i = 0; i < keys.Count; i++)
        {
            (int state, long done, int depth) = keys[i];
            bool canPull = depth - done + process.Duration(state) <= budget;
            bool endsPlay = done + 1 >= process.Duration(state);
            (int, double)[] next =
                !canPull ? []
                : !endsPlay ? [(NodeAt(state, done + 1, depth + 1), 1)]
                :
                [
                    .. Enumerable
                        .Range(process.FirstEdge[state], process.FirstEdge[state + 1] - process.FirstEdge[state])
                        .GroupBy(edge => process.Target[edge])
                        .Select(edges =>
                            (NodeAt(edges.Key, 0, depth + 1), edges.Sum(edge => process.Probability[edge]))
                        ),
                ];
            Nodes.Add(
                new(
                    state,
                    depth,
                    canPull,
                    endsPlay,
                    endsPlay ? process.Reward[state] : 0,
                    done == 0 ? process.Exploit[state] : 0,
                    next
                )
            );
        }
    }

    public double Count { get; }

    /// <summary>By depth. The first is the root ρ.</summary>
    public List<ArmNode> Nodes { get; } = [];

    public static LayeredArm[] Of(Instance instance, LinearProgram limit)
    {
        limit.ExpectVariables(
            instance.BernoulliArms.Sum(beta => BetaLattice.States(beta, beta.MostPlays) * beta.Batch),
            Paper.Elsewhere
        );
        return
        [
            .. Enumerable
                .Range(0, instance.Types.Length)
                .Select(type => new LayeredArm(
                    instance.Types[type].ToProcess(Interrupt.Pause),
                    instance.Types[type].Count,
                    (long)instance.Budget,
                    limit
                )),
        ];
    }

    /// <summary>Whether no state has two ways in, which also rules out cycles.</summary>
    public static bool IsTree(DecisionProcess process)
    {
        int[] targets =
        [
            .. Enumerable
                .Range(0, process.States)
                .Where(state => double.IsFinite(process.Earliest[state]))
                .SelectMany(state => process.Target[process.FirstEdge[state]..process.FirstEdge[state + 1]].Distinct()),
        ];
        return !targets.Contains(0) && targets.Distinct().Count() == targets.Length;
    }
}

/// <summary>
/// The paper's state u, with depth(u), r_u and p(u,·). <paramref name="State"/> is the model's state that it stands
/// for.
/// </summary>
internal sealed record ArmNode(
    int State,
    int Depth,
    bool CanPull,
    bool EndsPlay,
    double Reward,
    double Exploit,
    (int Node, double Probability)[] Next
);
