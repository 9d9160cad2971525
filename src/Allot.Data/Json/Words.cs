namespace Allot.Data.Json;

/// <summary>
/// The names of enumerations' values in files and on the command line, in the order of the values. Released names never
/// change.
/// </summary>
internal static class Words
{
    public static readonly string[] StopReasons = ["optimal", "converged", "work-limit", "time-limit", "interrupted"];
    public static readonly string[] FeatureKinds = ["category", "ordered"];

    public static readonly string[] Interrupts = ["cancel", "none", "pause", "restart"];
    public static readonly string[] Keeps = ["first", "best"];
    public static readonly string[] FirstSteps = ["predict", "mislead"];
    public static readonly string[] Statuses = ["ok", "failed", "timeout"];

    /// <summary>What can be told of a decision. Only the statuses can stand in a history.</summary>
    public static readonly string[] Results = [.. Statuses, "retry"];
    public static readonly string[] Actions = ["run", "exploit", "wait", "done"];

    public static string Of(StopReason reason) => StopReasons[(int)reason];

    public static string Of(Interrupt interrupt) => Interrupts[(int)interrupt];

    public static string Of(RunStatus status) => Results[(int)status];

    public static string Of(DecisionKind action) => Actions[(int)action];
}
