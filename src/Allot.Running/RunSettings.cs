namespace Allot.Running;

/// <summary>How to carry a plan out.</summary>
/// <param name="Command">
/// The program and its arguments, in which {} stands for the job's name. It may be empty if every job has its own
/// command.
/// </param>
/// <param name="Logs">The folder for a log file per job.</param>
internal sealed record RunSettings(IReadOnlyList<string> Command, string Logs)
{
    /// <summary>Paused jobs keep their memory.</summary>
    public const int DefaultMostPaused = 32;

    public IReadOnlyCollection<int> OkCodes { get; init; } = [0];

    /// <summary>The seconds from TERM to KILL. Null for a tenth of the run's limit, from 50 ms to 2 s.</summary>
    public double? Grace { get; init; }

    public int MostPaused { get; init; } = DefaultMostPaused;

    /// <summary>
    /// The seconds that this command had already taken, to start up and plan. They come out of the budget.
    /// </summary>
    public double AlreadyTaken { get; init; }

    public TimeProvider Clock { get; init; } = TimeProvider.System;

    public Action<string> Warn { get; init; } = _ => { };

    /// <summary>Called a few times a second with the names that are running.</summary>
    public Action<IReadOnlyList<string>> Show { get; init; } = _ => { };
}

/// <summary>Why a run ended. The code is for programs and the explanation for people.</summary>
internal sealed record RunEnd(string Code, string Explanation)
{
    public static readonly RunEnd Budget = new("budget", "the budget is spent");
    public static readonly RunEnd Interrupted = new("interrupted", "it was interrupted");
    public static readonly RunEnd Allocation = new("allocation", "the Slurm allocation is about to end");
    public static readonly RunEnd NoNodes = new("no-nodes", "no node of the allocation answers");
    public static readonly RunEnd NoWork = new("finished", "no work is left");
    public static readonly RunEnd NotWorthwhile = new(
        "not-worthwhile",
        "nothing that is left is worth the time that is left"
    );
}
