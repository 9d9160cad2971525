using System.Runtime.InteropServices;

namespace Allot.Policies.Search;

/// <summary>
/// Starts a <paramref name="Play"/> of a copy that waits in a <paramref name="Position"/>, to be stopped after
/// <paramref name="Last"/>.
/// </summary>
internal readonly record struct SearchMove(int Position, int Play, int Last)
{
    public static SearchMove Wait => new(-1, -1, -1);
}

/// <summary>
/// The situations that a search has met, each with a bound on what can follow it, and the actions of those that it has
/// opened.
/// </summary>
internal sealed class SearchGraph(PricedLeaves? leaves)
{
    /// <summary>Without prices, what is not opened yet is worth more than anything, however unlikely.</summary>
    private const double Unbounded = 1e280;

    /// <summary>
    /// An open action must lead a solved one by more than the rounding of its bound. Leaving a worker idle must lead
    /// too, since real runs may end early.
    /// </summary>
    private const double Lead = 1 + (4 * Precision.Relative);

    /// <summary>Bytes that a node and an outcome take, beside the node's key.</summary>
    private const int NodeBytes = 100;
    private const int OutcomeBytes = 24;

    private readonly Dictionary<long[], int>.AlternateLookup<ReadOnlySpan<long>> numbers = new Dictionary<long[], int>(
        new SameSituation()
    ).GetAlternateLookup<ReadOnlySpan<long>>();
    private readonly List<Node> nodes = [];
    private readonly List<Action> actions = [];
    private readonly List<(double Chance, int Node)> outcomes = [];

    public double Bytes { get; private set; }

    /// <summary>Numbers of a key and outcomes that have been read: a measure of time that needs no clock.</summary>
    public double Work { get; private set; }

    public double ValueOf(int node) => nodes[node].Value;

    public bool IsSolved(int node) => nodes[node].IsSolved;

    public SearchMove MoveOf(int node) => actions[nodes[node].Best].Move;

    public int NodeOf(ReadOnlySpan<long> key)
    {
        const int WorkOfLookup = 10;
        Work += WorkOfLookup + key.Length;
        if (numbers.TryGetValue(key, out int node))
            return node;

        long[] kept = key.ToArray();
        numbers.Dictionary.Add(kept, nodes.Count);
        nodes.Add(new(kept) { Value = leaves?.Bound(new(key)) ?? Unbounded });
        Bytes += NodeBytes + (sizeof(long) * key.Length);
        return nodes.Count - 1;
    }

    public void AddAction(SearchMove move) => actions.Add(new(move, outcomes.Count) { End = outcomes.Count });

    /// <summary>Adds to the latest action.</summary>
    public void AddReward(double expected) => CollectionsMarshal.AsSpan(actions)[^1].Reward += expected;

    public void AddOutcome(double chance, int node)
    {
        outcomes.Add((chance, node));
        CollectionsMarshal.AsSpan(actions)[^1].End++;
        Bytes += OutcomeBytes;
    }

    /// <summary>
    /// Sets a node's bound from those of its outcomes, opening it if need be. It is solved once its best action is.
    /// </summary>
    public void Update(int number, Expander expander)
    {
        if (nodes[number].End == 0)
        {
            int first = actions.Count;
            expander.Expand(new(nodes[number].Key));
            nodes[number] = nodes[number] with { First = first, End = actions.Count };
        }

        Span<Node> all = CollectionsMarshal.AsSpan(nodes);
        ref Node node = ref all[number];
        double highest = double.NegativeInfinity;
        for (int i = node.First; i < node.End; i++)
        {
            double value = actions[i].Reward;
            bool isSolved = true;
            foreach ((double chance, int next) in OutcomesOf(i))
            {
                value += chance * all[next].Value;
                isSolved &= all[next].IsSolved;
            }

            Work += 1 + actions[i].End - actions[i].First;
            bool idles = i > node.First && actions[i].Move == SearchMove.Wait;
            if (
                (
                    idles ? value / Lead
                    : isSolved ? Lead * value
                    : value
                )
                    is var rank
                && rank > highest
            )
            {
                highest = rank;
                node = node with { Value = value, IsSolved = isSolved, Best = i };
            }
        }
    }

    /// <summary>An outcome of a node's best action that is not solved, drawn by its chance.</summary>
    public int DrawOpen(int node, double uniform)
    {
        double total = 0;
        foreach ((double chance, int next) in OutcomesOf(nodes[node].Best))
            total += IsSolved(next) ? 0 : chance;

        int drawn = -1;
        double rest = uniform * total;
        foreach ((double chance, int next) in OutcomesOf(nodes[node].Best))
        {
            if (IsSolved(next))
                continue;
            drawn = next;
            if ((rest -= chance) < 0)
                break;
        }

        return drawn;
    }

    private ReadOnlySpan<(double Chance, int Node)> OutcomesOf(int action) =>
        CollectionsMarshal.AsSpan(outcomes)[actions[action].First..actions[action].End];

    /// <summary>It owns the actions from First up to End, which is 0 until it is opened.</summary>
    private record struct Node(
        long[] Key,
        double Value = 0,
        bool IsSolved = false,
        int First = 0,
        int End = 0,
        int Best = 0
    );

    /// <summary>It owns the outcomes from First up to End.</summary>
    private record struct Action(SearchMove Move, int First, int End = 0, double Reward = 0);
}
