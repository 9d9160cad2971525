namespace Allot.Data.Tools;

/// <summary>
/// Nextflow's trace. Its "duration" includes the queue and "realtime" does not. Bare numbers are milliseconds.
/// </summary>
internal static class NextflowTrace
{
    /// <summary>Nextflow has the scheduler send USR2 (140) before a task's time limit. TERM (143) ends it there.</summary>
    private static readonly string[] StoppedCodes = ["140", "143"];

    public static Table? TryInterpret(Table table, ReadOptions options)
    {
        int name = table.FirstOf("name", "process");
        int status = table.FirstOf("status");
        int time = table.FirstOf("realtime", "duration");
        int exit = table.FirstOf("exit");
        bool isTrace =
            table.FirstOf("native_id") >= 0
            || (table.FirstOf("task_id", "hash") >= 0 && table.FirstOf("realtime", "exit") >= 0);
        if (!isTrace || name < 0 || status < 0 || time < 0)
            return null;

        // A cached task shows the times of the run that it reuses.
        Row Read(Row row) =>
            new(
                row.Line,
                [
                    row[name],
                    row[name].Split('(')[0].Trim(),
                    row[time].Length > 0 && row[time].All(char.IsAsciiDigit) ? row[time] + "ms" : row[time],
                    StatusWords.Given(row[status], options) is not null
                        ? row[status]
                        : row[status].ToUpperInvariant() switch
                        {
                            "CACHED" => "ok",
                            "FAILED" when StoppedCodes.Contains(row[exit]) => "timeout",
                            "NEW" or "SUBMITTED" => "skipped",
                            _ => row[status],
                        },
                ]
            );
        Table runs = table.WithRoles(
            "a Nextflow trace",
            Read,
            ("job", table.Header[name]),
            ("group", "the process"),
            ("duration", table.Header[time]),
            ("status", "status")
        );
        return table.FirstOf("realtime") >= 0
            ? runs
            : runs with
            {
                Remarks = ["its durations include the queue (add realtime to trace.fields)"],
            };
    }
}
