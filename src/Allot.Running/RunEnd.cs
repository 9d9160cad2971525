namespace Allot.Running;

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
