namespace Allot;

/// <summary>What may be done to a job that is running.</summary>
public enum Interrupt
{
    /// <summary>A stopped job is gone for good.</summary>
    Cancel,

    /// <summary>A job cannot be stopped: it holds its worker until it finishes or the budget ends.</summary>
    None,

    /// <summary>A stopped job may continue later where it stopped.</summary>
    Pause,

    /// <summary>A stopped job may start again from zero, with the same outcome as before.</summary>
    Restart,
}
