namespace Allot.Processes;

/// <summary>What identical copies of a job or arm have in common.</summary>
internal abstract class WorkType
{
    /// <summary>The number of copies in the model.</summary>
    public double Count { get; set; }

    /// <summary>The durations that can end within the budget.</summary>
    public abstract IEnumerable<double> Durations { get; }

    /// <summary>
    /// What a pot must keep free, beyond the limit of a move, for a copy in this state to come to its reward. An attempt
    /// at a job pays by itself, and needs nothing more.
    /// </summary>
    public virtual double Need(int state) => 0;

    /// <summary>The most that one copy can cost until it can pay no more.</summary>
    public abstract double MostCost(Interrupt interrupt);

    /// <summary>The type as a decision process, with no approximation.</summary>
    public abstract DecisionProcess ToProcess(Interrupt interrupt);

    /// <summary>
    /// The state of <see cref="ToProcess"/> in which a copy waits, given its own state number and its plays.
    /// </summary>
    public abstract int ProcessState(int state, int plays, Interrupt interrupt);

    /// <summary>The name of a method, or of an action of a state. Null where there is no choice to name.</summary>
    public virtual string? ActionName(int state, int action) => null;
}
