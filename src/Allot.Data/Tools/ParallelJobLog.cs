using Allot.Data.Formats;

namespace Allot.Data.Tools;

/// <summary>GNU parallel's --joblog. The command is the job, and a run that ended by a signal is censored.</summary>
internal static class ParallelJobLog
{
    private const int Exit = 6;
    private const int Signal = 7;
    private static readonly string[] Columns =
    [
        "Seq",
        "Host",
        "Starttime",
        "JobRuntime",
        "Send",
        "Receive",
        "Exitval",
        "Signal",
        "Command",
    ];

    public static Table? TryOpen(InputFile file, ReadOptions options)
    {
        // The command comes last and is not quoted, so it may hold tabs and quotes of its own.
        IEnumerable<Row> rows = TableFormats
            .Lines(file)
            .Select(line => new Row(
                line.Number,
                line.Text.Split('\t', Columns.Length, StringSplitOptions.TrimEntries)
            ));
        if (!rows.Take(1).Any(IsHeader))
            return null;
        Row Read(Row row) =>
            IsHeader(row) ? Row.LeftOut(row.Line, "repeated headers")
            : row.Cells.Length < Columns.Length
                ? throw new AllotException(
                    $"{file.Name}, line {row.Line}: {row.Cells.Length} of the job log's {Columns.Length} "
                        + $"fields; remove the broken line"
                )
            : row with { Cells = [.. row.Cells, row[3], VerdictOf(row, options).ToWord()] };
        return new(file.Name, "a GNU parallel job log", [.. Columns, "duration", "status"], rows.Skip(1).Select(Read))
        {
            IsMachineWritten = true,
            Roles = new Dictionary<string, KnownColumn>
            {
                ["job"] = new(Columns.Length - 1, "Command"),
                ["duration"] = new(Columns.Length, "JobRuntime"),
                ["status"] = new(Columns.Length + 1, "Exitval and Signal"),
            },
        };
    }

    /// <summary>A job that parallel itself stopped has the exit code -1.</summary>
    private static Verdict VerdictOf(Row row, ReadOptions options) =>
        row[Signal] != "0" || row[Exit] == "-1"
            ? Verdict.Killed
            : StatusWords.OfExitCode(row[Exit], options) ?? Verdict.Failed;

    private static bool IsHeader(Row row) => row.Cells.SequenceEqual(Columns, StringComparer.OrdinalIgnoreCase);
}
