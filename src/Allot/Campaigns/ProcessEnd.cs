namespace Allot.Campaigns;

/// <summary>How the process or call of an attempt ended. It is kept for people, and no decision depends on it.</summary>
internal sealed record ProcessEnd
{
    public int? ExitCode { get; init; }

    /// <summary>The signal that killed it.</summary>
    public int? Signal { get; init; }

    /// <summary>Whether it was killed for holding more memory than it was allowed.</summary>
    public bool IsOutOfMemory { get; init; }

    /// <summary>The file with its output, if one was kept.</summary>
    public string? Log { get; init; }

    /// <summary>Why its program did not start, if it did not.</summary>
    public string? Fault { get; init; }

    /// <summary>The answer that a function gave, as JSON.</summary>
    public StoredText? Output { get; init; }

    /// <summary>The exception that a function raised.</summary>
    public string? Error { get; init; }

    /// <summary>How long a function took. A result under a pot has no place for that unless it has a cost too.</summary>
    public double? Seconds { get; init; }
}
