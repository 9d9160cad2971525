namespace Allot.Data.Tables;

/// <summary>Reads a status column. Null stands for a row that is no run at all, such as a skipped test.</summary>
internal sealed class StatusWords(Table table, int column, ReadOptions options)
{
    public static readonly string[] ExitCodeColumns = ["exitcode", "exitstatus", "exitval", "returncode", "exit"];
    public static readonly string[] SuccessColumns = ["passed", "success", "solved", "ok"];
    private readonly Dictionary<string, RunStatus?> seen = [];

    public RunStatus? Of(Row row)
    {
        if (column < 0)
            return RunStatus.Ok;
        if (!seen.TryGetValue(row[column], out RunStatus? status))
            seen[row[column]] = status = Read(row);
        return status;
    }

    private RunStatus? Read(Row row)
    {
        string cell = row[column];
        string word = Headers.Plain(cell);
        string? given = options
            .Statuses.FirstOrDefault(pair => pair.Key.Equals(cell, StringComparison.OrdinalIgnoreCase))
            .Value;
        return (given ?? Meaning(word) ?? OfFlag(cell, word)) switch
        {
            "ok" => RunStatus.Ok,
            "failed" => RunStatus.Failed,
            "timeout" => RunStatus.Timeout,
            "skipped" => null,
            _ when Truth(word) is not null => throw table.Fault(
                row,
                column,
                $"'{cell}' may mean success or failure; say which, as in --status {cell}=ok or --status {cell}=failed"
            ),
            _ when cell.Length == 0 => throw table.Fault(
                row,
                column,
                "the cell is empty; write ok, failed or timeout, or say what empty means, as in --status =ok"
            ),
            _ => throw table.Fault(
                row,
                column,
                $"'{cell}' is not a known status; "
                    + $"say what it means, as in --status \"{cell}=failed\" (or ok, timeout, skipped)"
            ),
        };
    }

    /// <summary>
    /// A number or truth value means something only through its header, or through what the user said of its opposite.
    /// </summary>
    private string? OfFlag(string cell, string word)
    {
        string header = Headers.Plain(table.Header[column]);
        if (ExitCodeColumns.Contains(header) && int.TryParse(cell, CultureInfo.InvariantCulture, out int code))
        {
            return code switch
            {
                0 => "ok",
                124 or 137 or 143 or -9 or -15 => "timeout",
                _ => "failed",
            };
        }
        if (Truth(word) is not { } truth)
            return null;
        string? opposite = options.Statuses.FirstOrDefault(pair => Truth(Headers.Plain(pair.Key)) == !truth).Value;
        return opposite is not null ? (opposite == "ok" ? "failed" : "ok")
            : SuccessColumns.Contains(header) ? (truth ? "ok" : "failed")
            : header == "failed" ? (truth ? "failed" : "ok")
            : null;
    }

    private static bool? Truth(string word) =>
        word switch
        {
            "1" or "true" or "yes" => true,
            "0" or "false" or "no" => false,
            _ => null,
        };

    private static string? Meaning(string word) =>
        word switch
        {
            "ok"
            or "pass"
            or "passed"
            or "success"
            or "successful"
            or "succeeded"
            or "complete"
            or "completed"
            or "done"
            or "finished"
            or "solved"
            or "sat"
            or "unsat"
            or "satisfiable"
            or "unsatisfiable"
            or "optimal"
            or "passedbutrunaborted"
            or "warning" => "ok",
            "fail"
            or "failed"
            or "failure"
            or "error"
            or "errored"
            or "crash"
            or "crashed"
            or "broken"
            or "memout"
            or "oom"
            or "outofmemory"
            or "other" => "failed",
            "timeout"
            or "timedout"
            or "timelimit"
            or "tle"
            or "censored"
            or "killed"
            or "cancelled"
            or "canceled"
            or "aborted"
            or "interrupted"
            or "terminated"
            or "stopped"
            or "preempted"
            or "nodefail"
            or "deadline"
            or "requeued" => "timeout",
            "skip"
            or "skipped"
            or "ignored"
            or "disabled"
            or "notexecuted"
            or "notrun"
            or "notrunnable"
            or "notapplicable"
            or "inconclusive"
            or "pending"
            or "running"
            or "inprogress"
            or "suspended"
            or "bootfail"
            or "resizing"
            or "revoked"
            or "disconnected" => "skipped",
            _ => null,
        };
}
