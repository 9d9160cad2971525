namespace Allot.Policies.Exact;

/// <summary>
/// How many units are in each position, a (type, state) pair. Counting rather than listing them is what makes identical
/// units interchangeable. The key is a sum of random 128-bit numbers, so a move updates it in one addition; two of the
/// states that fit in memory share a key with a probability below 1e-22.
/// </summary>
internal sealed class JointState
{
    private readonly UInt128[] codes;
    private readonly bool[] matters;
    private readonly List<(double Payoff, int Copies)> payoffs = [];

    public JointState(Instance instance, DecisionProcess[]? processes = null)
    {
        Processes = processes ?? [.. Enumerable.Range(0, instance.Types.Length).Select(instance.WholeProcess)];
        FirstOfType = new int[Processes.Length + 1];
        for (int type = 0; type < Processes.Length; type++)
            FirstOfType[type + 1] = FirstOfType[type] + Processes[type].States;
        TypeOf = new int[Positions];
        Count = new int[Positions];
        codes = new UInt128[Positions];
        matters = new bool[Positions];
        for (int type = 0; type < Processes.Length; type++)
        {
            TypeOf.AsSpan(FirstOfType[type], Processes[type].States).Fill(type);
            foreach (int state in ProcessGraph.LiveStates(Processes[type], double.PositiveInfinity))
                matters[FirstOfType[type] + state] = true;
        }

        for (int position = 0; position < Positions; position++)
            codes[position] = Code(position);
    }

    public DecisionProcess[] Processes { get; }

    public int[] FirstOfType { get; }

    public int Positions => FirstOfType[^1];

    public int[] TypeOf { get; }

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

    /// <summary>Exploits can always wait for the end, where the best are taken.</summary>
    public double CashIn(int exploits)
    {
        payoffs.Clear();
        foreach (int position in Occupied)
        {
            payoffs.Add(
                (Processes[TypeOf[position]].Exploit[position - FirstOfType[TypeOf[position]]], Count[position])
            );
        }
        payoffs.Sort();
        double total = 0;
        for (int i = payoffs.Count - 1, left = exploits; i >= 0 && left > 0; left -= payoffs[i--].Copies)
            total += payoffs[i].Payoff * Math.Min(left, payoffs[i].Copies);
        return total;
    }

    public void Clear()
    {
        foreach (int position in Occupied)
            Count[position] = 0;
        Occupied.Clear();
        Hash = 0;
    }

    public void LoadStart(Instance instance)
    {
        Clear();
        for (int type = 0; type < Processes.Length; type++)
            Add(FirstOfType[type], instance.Units.CopiesOfType[type].Length);
    }

    /// <summary>
    /// -1 for a job with no method left that can pay, and for a unit that real runs have taken where the model never
    /// goes.</summary>
    public int PositionOf(ObservedState observed, int unit)
    {
        int type = observed.Instance.Units.Type[unit];
        return observed.ProcessState(unit) is { } state && state < Processes[type].States
            ? FirstOfType[type] + state
            : -1;
    }
}
