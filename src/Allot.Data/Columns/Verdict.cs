namespace Allot.Data.Columns;

/// <summary>What one cell says about a run's outcome. Where cells of a row disagree, the later member wins.</summary>
internal enum Verdict
{
    Silent,

    /// <summary>It came to an end, which is a success unless something else says otherwise.</summary>
    Ended,
    BadExit,
    Killed,

    /// <summary>An explicit success outweighs an exit code: SAT solvers exit with 10 and 20.</summary>
    Succeeded,

    /// <summary>A word that the user must explain, unless the run is known not to have succeeded anyway.</summary>
    Unknown,
    Failed,
    TimedOut,
    Skipped,
}
