using Allot.Campaigns;

namespace Allot.Cli.Views;

/// <summary>Failed attempts, for people.</summary>
internal static class FailureView
{
    private const int Listed = 10;

    /// <summary>The signals that Linux and macOS number alike.</summary>
    private static readonly Dictionary<int, string> SignalNames = new()
    {
        [1] = "HUP",
        [2] = "INT",
        [3] = "QUIT",
        [4] = "ILL",
        [6] = "ABRT",
        [8] = "FPE",
        [9] = "KILL",
        [11] = "SEGV",
        [13] = "PIPE",
        [15] = "TERM",
    };

    public static string Describe(Attempt attempt) =>
        Show.Work(attempt.Decision)
        + attempt.Process switch
        {
            { Fault: { } fault } => $" ({fault})",
            { IsOutOfMemory: true } => " (out of memory)",
            { Signal: { } signal } =>
                $" (signal {signal}{(SignalNames.TryGetValue(signal, out string? name) ? $", {name}" : "")})",
            { ExitCode: { } code } => $" (exit code {code})",
            _ => "",
        }
        + (attempt.Process?.Log is { } log ? $"; see {log}" : "");

    /// <summary>
    /// The last few of <paramref name="failures"/>, of which there were <paramref name="count"/> in all.
    /// </summary>
    public static void Print(Terminal terminal, IEnumerable<Attempt> failures, int count, string noun)
    {
        List<Attempt> listed = [.. failures.TakeLast(Listed)];
        if (listed.Count == 0)
            return;
        terminal.Line(
            count > listed.Count
                ? $"The last {listed.Count} of {Show.Count(count, noun)}:"
                : $"{Show.Count(count, noun)}:"
        );
        listed.ForEach(failure => terminal.Line($"  {Describe(failure)}"));
    }
}
