namespace Allot.Episodes;

internal enum UnitStatus : byte
{
    Fresh,
    Waiting,
    Running,
    Gone,

    /// <summary>It could not be stopped, and so is busy to the end. Its other methods are open to a top-up.</summary>
    Blocking,

    /// <summary>It was stopped or cashed in. This episode is done with it, but a new plan may take it up again.</summary>
    Shelved,
}

/// <summary>What is observed of a unit of any kind. <see cref="ObservedJobs"/> and <see cref="ObservedArms"/> have the rest.</summary>
internal struct UnitState
{
    public UnitStatus Status;

    /// <summary>An arm's state, or the stage that a job would run next.</summary>
    public int State;

    public int Plays;

    /// <summary>What its moves have taken from the budget, under this plan and earlier ones.</summary>
    public double Spent;

    /// <summary>Moves that had no result.</summary>
    public int Retries;

    public readonly bool IsReady => Status <= UnitStatus.Waiting;
}
