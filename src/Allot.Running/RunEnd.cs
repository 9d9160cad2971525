using Allot.Data.Columns;
using Allot.Data.Journals;

namespace Allot.Running;

/// <summary>Why a run ended. The code is for programs and the explanation for people.</summary>
internal sealed record RunEnd(string Code, string Explanation)
{
    public static readonly RunEnd Going = new("running", "it is still going");
    public static readonly RunEnd Budget = new("budget", "the budget is spent");
    public static readonly RunEnd Interrupted = new("interrupted", "it was interrupted");
    public static readonly RunEnd Deadline = new("deadline", "its deadline came");
    public static readonly RunEnd Allocation = new("allocation", "the Slurm allocation is about to end");
    public static readonly RunEnd NoNodes = new("no-nodes", "no node or host can run jobs");
    public static readonly RunEnd Halted = new("halted", "as many attempts had failed as were allowed to");
    public static readonly RunEnd Fault = new("error", "the program that does the work met an error");
    public static readonly RunEnd NoWork = new("finished", "no work is left");
    public static readonly RunEnd NotWorthwhile = new(
        "not-worthwhile",
        "nothing that is left is worth the budget that is left"
    );

    private const string TooSmall = "the budget is too small to start anything";
    private const string SetUpCode = "set-up";
    private const string UnreadableCode = "unreadable";

    /// <summary>Whether the command itself cannot be started, which is the user's input.</summary>
    public bool IsBadCommand { get; init; }

    /// <summary>Whether attempts asked for a retry for too long.</summary>
    public bool IsOutage { get; init; }

    /// <summary>The method that was given up on, if the run could go on without it.</summary>
    public string? Method { get; init; }

    /// <summary>Whether the run could not do its work.</summary>
    public bool IsFailure => Code == SetUpCode || this == NoNodes || IsUnreadable;

    /// <summary>Whether an attempt reported something that could not be used.</summary>
    public bool IsUnreadable => Code == UnreadableCode;

    /// <summary>Whether work was left that another run could do.</summary>
    public bool IsEarly =>
        IsFailure || this == Interrupted || this == Deadline || this == Allocation || this == Halted || this == Fault;

    /// <summary>The same end, for a run that never started an attempt.</summary>
    public RunEnd Unstarted => this == Budget || this == NotWorthwhile ? this with { Explanation = TooSmall } : this;

    /// <summary>The explanation, with what would let the run go on.</summary>
    public string Trouble =>
        Method is null
            ? Explanation
            : $"{Explanation}. What is left of the budget is kept; resume later, or go on with --without {Gaps.Quoted(Method)}";

    public override string ToString() => Explanation;

    /// <summary>How a journal's last run ended, or that it has not.</summary>
    public static RunEnd Of(Journal journal) =>
        journal.StopReason is not { } code
            ? (JournalLock.IsHeld(journal.Path) ? Going : Interrupted)
            : new[]
            {
                Budget,
                Interrupted,
                Deadline,
                Allocation,
                NoNodes,
                Halted,
                Fault,
                NoWork,
                NotWorthwhile,
            }.FirstOrDefault(end => end.Code == code, new RunEnd(code, $"of trouble ({code})"));

    public static RunEnd Unconfirmed(string cause) => new("unconfirmed", cause);

    public static RunEnd Unreadable(string cause) => new(UnreadableCode, cause);

    public static RunEnd SetUp(string cause) => new(SetUpCode, cause);
}
