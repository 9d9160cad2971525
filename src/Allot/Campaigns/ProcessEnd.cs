namespace Allot.Campaigns;

/// <summary>How the process of an attempt ended. It is kept for people, and no decision depends on it.</summary>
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
}
