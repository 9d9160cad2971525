namespace Allot.Episodes;

/// <summary>Everything that has been observed in an episode, and all that a policy is ever shown.</summary>
internal sealed class ObservedState
{
    private readonly Origin[] origins;
    private readonly UnitState[] units;
    private readonly int[] freshCursor;

    public ObservedState(Instance instance, Continuation? from = null)
    {
        from ??= Continuation.None;
        Instance = instance;
        origins = from.ByUnit(instance);
        units = new UnitState[instance.Units.Count];
        freshCursor = new int[instance.Types.Length];
        Jobs = new(this, from);
        Arms = new(this, from);
    }

    public Instance Instance { get; }

    public ObservedJobs Jobs { get; }

    public ObservedArms Arms { get; }

    /// <inheritdoc cref="Policy.ReadsLosses"/>
    public bool ReadsLosses { get; init; }

    public double Now { get; set; }

    /// <summary>The seconds until the deadline of a pot. Infinite if it has none.</summary>
    public double SecondsLeft { get; set; } = double.PositiveInfinity;

    public double Reward { get; set; }

    public int Running { get; set; }

    public int ExploitsUsed { get; set; }

    /// <summary>Runs and plays begun so far.</summary>
    public long Steps { get; set; }

    /// <summary>The longest duration that still fits. Negative after an overrun.</summary>
    public double Left => Instance.Deadline - Now;

    public double Remaining => Math.Max(0, Instance.Budget - Now);

    /// <summary>Whether a job that is unfinished now keeps its worker for good.</summary>
    public bool IsPastStopping => Instance.Interrupt == Interrupt.None && Now >= Instance.Budget - Instance.Tolerance;

    /// <summary>The units that are no longer fresh, in the order of their first use.</summary>
    public List<int> Touched { get; } = [];

    public ref UnitState this[int unit] => ref units[unit];

    public void Clear()
    {
        Jobs.Clear();
        Arms.Clear(origins);
        foreach (int unit in Touched)
        {
            units[unit] = default;
            freshCursor[Instance.Units.Type[unit]] = 0;
        }
        Touched.Clear();
        for (int unit = 0; unit < origins.Length; unit++)
            units[unit].Spent = origins[unit].Spent;
        Now = 0;
        SecondsLeft = Instance.Model.Pace.Deadline ?? double.PositiveInfinity;
        Reward = 0;
        Running = 0;

        ExploitsUsed = 0;
        Steps = 0;
    }

    /// <summary>
    /// The budget that is gone once a run that began at <paramref name="start"/> ends. Workers share a clock's time, but
    /// their costs in a pot add up.
    /// </summary>
    public double SpentAfter(double start, double cost) => (Instance.Model.IsPot ? Now : start) + cost;

    /// <summary>The first unused copy of a type, if it has one.</summary>
    public int? FirstFresh(int type)
    {
        int[] copies = Instance.Units.CopiesOfType[type];
        ref int cursor = ref freshCursor[type];
        while (cursor < copies.Length && units[copies[cursor]].Status != UnitStatus.Fresh)
            cursor++;
        return cursor < copies.Length ? copies[cursor] : null;
    }

    /// <summary>Who a unit is for the user, whichever plan this episode follows.</summary>
    public (string Name, int Copy) LabelOf(int unit) =>
        origins.Length > 0 ? (origins[unit].Name, origins[unit].Copy) : Instance.LabelOf(unit);

    public Dictionary<(string Name, int Copy), int> UnitsByLabel() =>
        Enumerable.Range(0, units.Length).ToDictionary(LabelOf);

    /// <summary>The state of its decision process in which a unit waits. Null if it has none.</summary>
    public int? ProcessState(int unit) =>
        Instance.HasPortfolios
            ? Instance.PortfolioOf(unit).ProcessState(Jobs.Known(unit), Instance.Interrupt)
            : Instance.TypeOf(unit).ProcessState(units[unit].State, units[unit].Plays, Instance.Interrupt);
}
