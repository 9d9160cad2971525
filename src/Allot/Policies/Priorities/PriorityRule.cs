namespace Allot.Policies.Priorities;

/// <summary>
/// Scores what a free worker could take up, at each tick of the budget. Scores are about 1 for what is worth a worker's
/// while.
/// </summary>
internal abstract class PriorityRule
{
    public const int Ticks = 256;

    /// <summary>Sets of units that are scored alike, and that can each be given a bias.</summary>
    public abstract int Classes { get; }

    /// <inheritdoc cref="Policy.Prepare"/>
    public virtual void Prepare(WorkAllowance allowance) { }

    public abstract int ClassOf(ObservedState observed, int unit);

    /// <summary>Negative infinity if the unit can earn nothing in the time that is left.</summary>
    public abstract double Score(ObservedState observed, int unit, int tick);

    public abstract Move MoveFor(ObservedState observed, int unit);
}
