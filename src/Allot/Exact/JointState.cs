namespace Allot.Exact;

/// <summary>
/// How many units are in each position, a (law, state) pair. Counting rather than listing them is what makes identical
/// units interchangeable. The key is a sum of random 128-bit numbers, so a move updates it in one addition; two of the
/// states that fit in memory share a key with a probability below 1e-22.
/// </summary>
internal sealed class JointState
{
    private readonly UInt128[] codes;
    private readonly bool[] matters;

    public JointState(Instance instance)
    {
        Processes = [.. Enumerable.Range(0, instance.Laws.Length).Select(instance.WholeProcess)];
        FirstOfLaw = new int[Processes.Length + 1];
        for (int law = 0; law < Processes.Length; law++)
            FirstOfLaw[law + 1] = FirstOfLaw[law] + Processes[law].States;
        (LawOf, Count, codes, matters) = (
            new int[Positions],
            new int[Positions],
            new UInt128[Positions],
            new bool[Positions]
        );
        for (int law = 0; law < Processes.Length; law++)
        {
            LawOf.AsSpan(FirstOfLaw[law], Processes[law].States).Fill(law);
            foreach (int state in ProcessGraph.LiveStates(Processes[law], double.PositiveInfinity))
                matters[FirstOfLaw[law] + state] = true;
        }

        for (int position = 0; position < Positions; position++)
            codes[position] = Code(position);
    }

    public DecisionProcess[] Processes { get; }

    public int[] FirstOfLaw { get; }

    public int Positions => FirstOfLaw[^1];

    public int[] LawOf { get; }

    public int[] Count { get; }

    /// <summary>The positions that have units, in rising order.</summary>
    public List<int> Occupied { get; } = [];

    public UInt128 Hash { get; private set; }

    public static UInt128 Code(long key) => new(Draws.Mix(0x51ED2701, key), Draws.Mix(0xA5A5F00D1234, key));

    /// <summary>
    /// A unit that can neither pay nor move is as good as gone, and is left out so that such states merge.
    /// </summary>
    public bool Matters(int position) => matters[position];

    public UInt128 HashWith(int position) => Hash + codes[position];

    public void Add(int position, int copies = 1)
    {
        if (Count[position] == 0)
            Occupied.Insert(~Occupied.BinarySearch(position), position);
        Count[position] += copies;
        Hash += copies == 1 ? codes[position] : codes[position] * (uint)copies;
    }

    public void Remove(int position)
    {
        if (--Count[position] == 0)
            Occupied.RemoveAt(Occupied.BinarySearch(position));
        Hash -= codes[position];
    }

    public void Load(Board board)
    {
        foreach (int position in Occupied)
            Count[position] = 0;
        Occupied.Clear();
        Hash = 0;
        for (int law = 0; law < Processes.Length; law++)
            Add(FirstOfLaw[law], board.Instance.Units.OfLaw[law].Length);
        foreach (int unit in board.Touched)
        {
            Remove(FirstOfLaw[board.Instance.Units.Law[unit]]);
            if (board[unit].IsReady && PositionOf(board, unit) is >= 0 and var position && Matters(position))
                Add(position);
        }
    }

    /// <summary>
    /// -1 for a Bernoulli arm that real plays, quicker than the model's, have taken past its last state.
    /// </summary>
    public int PositionOf(Board board, int unit)
    {
        int law = board.Instance.Units.Law[unit],
            state = board.Instance.Laws[law] switch
            {
                JobLaw => JobLaw.WaitingState(board[unit].State, board.Instance.Interrupt),
                BetaLaw beta => BetaLattice.StateOf(beta, board[unit].State, board[unit].Plays),
                _ => board[unit].State,
            };
        return state < Processes[law].States ? FirstOfLaw[law] + state : -1;
    }
}
