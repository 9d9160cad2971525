namespace Allot.Episodes;

/// <summary>What one attempt at a job showed, in terms that hold under any plan of the campaign.</summary>
/// <param name="Name">The job's name for the user.</param>
/// <param name="Copy">Which of its copies it was.</param>
/// <param name="Group">The job's group.</param>
/// <param name="Method">Null for a job without methods.</param>
internal sealed record ObservedRun(string Name, int Copy, string? Group, string? Method)
{
    /// <summary>The age that the method was known to outlast before.</summary>
    public required double From { get; init; }

    /// <summary>The age at which it finished or was stopped.</summary>
    public required double To { get; init; }

    /// <summary>The age at which it would have been stopped.</summary>
    public required double Cutoff { get; init; }

    /// <summary>Null if it was stopped.</summary>
    public required double? Reward { get; init; }

    /// <inheritdoc cref="RunResult.IsGuessed"/>
    public bool IsGuessed { get; init; }

    /// <inheritdoc cref="Observation.Seconds"/>
    public double? Seconds { get; init; }

    /// <inheritdoc cref="Observation.Found"/>
    public Findings? Found { get; init; }

    public bool Finished => Reward is not null;
}
