namespace Allot.Episodes;

/// <summary>Everything that has been observed in an episode, and all that a policy is ever shown.</summary>
internal sealed class ObservedState(Instance instance)
{
    private readonly UnitState[] units = new UnitState[instance.Units.Count];
    private readonly int[] freshCursor = new int[instance.Types.Length];
    private readonly List<int> touched = [];

    public Instance Instance { get; } = instance;

    public double Now { get; set; }

    public double Reward { get; set; }

    public int Running { get; set; }

    /// <summary>Workers held to the end by a job that could not be stopped.</summary>
    public int Blocked { get; set; }

    public int ExploitsUsed { get; set; }

    /// <summary>Runs and plays begun so far.</summary>
    public long Steps { get; set; }

    /// <summary>The longest duration that still fits. Negative after an overrun.</summary>
    public double Left => Instance.Deadline - Now;

    public double Remaining => Math.Max(0, Instance.Budget - Now);

    /// <summary>The units that are no longer fresh, in the order of their first use.</summary>
    public List<int> Touched => touched;

    public ref UnitState this[int unit] => ref units[unit];

    public void Clear()
    {
        foreach (int unit in touched)
        {
            units[unit] = default;
            freshCursor[Instance.Units.Type[unit]] = 0;
        }
        touched.Clear();
        Now = 0;
        Reward = 0;
        Running = 0;
        Blocked = 0;
        ExploitsUsed = 0;
        Steps = 0;
    }

    /// <summary>The first unused copy of a type, or -1.</summary>
    public int FirstFresh(int type)
    {
        int[] copies = Instance.Units.CopiesOfType[type];
        ref int cursor = ref freshCursor[type];
        while (cursor < copies.Length && units[copies[cursor]].Status != UnitStatus.Fresh)
            cursor++;
        return cursor < copies.Length ? copies[cursor] : -1;
    }

    /// <summary>The time that a job need not run again.</summary>
    public double Progress(int unit) => Instance.Interrupt == Interrupt.Pause ? units[unit].Age : 0;

    public JobProspect Prospect(int unit) => new(Instance.JobOf(unit), units[unit].State, Progress(unit));

    /// <summary>The state of its decision process in which a unit waits.</summary>
    public int ProcessState(int unit) =>
        Instance.TypeOf(unit).ProcessState(units[unit].State, units[unit].Plays, Instance.Interrupt);

    public double ExploitValue(int unit) => Instance.ArmOf(unit).Exploit(units[unit].State, units[unit].Plays);

    public bool Fits(int arm) => Instance.ArmOf(arm).Duration(units[arm].State) <= Left;

    /// <summary>
    /// What a job does in a run that begins now, if its whole duration is <paramref name="duration"/>.
    /// </summary>
    public Observation RunOf(int unit, double limit, double duration, double reward)
    {
        double needed = duration - Progress(unit);
        bool finishes =
            needed <= limit * Precision.Above + (Progress(unit) * Precision.Relative)
            || (limit >= Remaining && needed <= Left);
        return finishes ? new(needed, reward, DecisionProcess.Gone) : new(limit, 0, Observation.Stopped);
    }

    /// <summary>
    /// Runs a job up to the end of a stage. One that cannot be stopped, or is sure to finish by then, gets all the time
    /// left.
    /// </summary>
    public Move RunThrough(int unit, int stage, string reason)
    {
        JobType job = Instance.JobOf(unit);
        bool uncut = Instance.Interrupt == Interrupt.None || job.Survival[stage] == 0;
        return new(unit, uncut ? Remaining : Math.Clamp(job.End[stage] - Progress(unit), 0, Remaining), reason);
    }

    public Move Play(int arm, string reason) => new(arm, Instance.ArmOf(arm).Duration(units[arm].State), reason);
}
