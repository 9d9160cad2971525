namespace Allot.Episodes;

internal enum Ending : byte
{
    /// <summary>A job's attempt finished, or an arm is gone.</summary>
    Finished,

    /// <summary>An arm moved to <see cref="Observation.Next"/>.</summary>
    Moved,

    /// <summary>It was stopped before it showed anything.</summary>
    Stopped,

    /// <summary>It was no result, and leaves the unit as it was.</summary>
    Void,

    /// <summary>The same, for a failure that has still to be confirmed.</summary>
    Provisional,
}

/// <summary>How a run or play ended. <paramref name="Cost"/> is what it took from the budget, be that time or a pot.</summary>
internal readonly record struct Observation(double Cost, double Reward, Ending Ending)
{
    /// <summary>A play that leads to a state or, with none, leaves the arm gone.</summary>
    public Observation(double cost, double reward, int? next)
        : this(cost, reward, next is null ? Ending.Finished : Ending.Moved) => Next = next ?? 0;

    /// <summary>The new state of an arm that has moved.</summary>
    public int Next { get; init; }

    /// <summary>What a learning curve measured.</summary>
    public double? Loss { get; init; }

    /// <summary>Under a pot, how long it took, if that is known.</summary>
    public double? Seconds { get; init; }

    /// <inheritdoc cref="RunResult.IsHung"/>
    public bool IsHung { get; init; }

    /// <inheritdoc cref="RunResult.IsGuessed"/>
    public bool IsGuessed { get; init; }

    /// <summary>The further plays that it covers, of <see cref="Move.Repeats"/>.</summary>
    public int Repeats { get; init; }

    /// <summary>In a split test, what each variant had.</summary>
    public VariantCounts[]? Counts { get; init; }

    /// <summary>Where a job keeps its best, what the attempt found. Its reward is then what that adds to the job's best.</summary>
    public Findings? Found { get; init; }

    public bool IsStopped => Ending == Ending.Stopped;

    public bool IsVoid => Ending is Ending.Void or Ending.Provisional;
}
