namespace Allot.Data.Journals;

/// <summary>How a journal is opened.</summary>
internal sealed record JournalAccess
{
    /// <summary>To look at one, even while another process writes it.</summary>
    public static JournalAccess ToLook => new() { OnlyReads = true, Decides = false };

    public bool MustExist { get; init; }

    public bool OnlyReads { get; private init; }

    /// <summary>How long to wait for another process to give up the lock.</summary>
    public TimeSpan Patience { get; init; }

    /// <summary>False if the campaign will only be told results.</summary>
    public bool Decides { get; init; } = true;

    /// <summary>Whether the index may stand in for older lines. That is quick, but allows no top-up.</summary>
    public bool Skims { get; init; }

    public Action<string>? Warn { get; init; }
}
