namespace Allot.Data.Formats;

/// <summary>
/// The output of Slurm's sacct, parsable or in columns. A job's steps are parts of it, and would count its time twice.
/// </summary>
internal static class SlurmAccounting
{
    public static Table? TryOpen(InputFile file)
    {
        IEnumerable<(int Number, string Text)> lines = TableFormats.Lines(file);
        (int Number, string Text)[] top = [.. lines.Take(2)];
        bool inColumns = top is [_, var rule] && rule.Text.Trim().All(letter => letter is '-' or ' ');

        // sacct quotes nothing, so a quote in its output is a plain character.
        Func<string, string[]> split = inColumns
            ? ByRule(top[1].Text)
            : line => line.Split('|', StringSplitOptions.TrimEntries);
        string[] header = split(top[0].Text);
        Row Read((int Number, string Text) line) =>
            split(line.Text) is var cells && cells.Length == header.Length
                ? new(line.Number, cells)
                : throw new AllotException(
                    $"{file.Name}, line {line.Number}: {cells.Length} fields for {header.Length} "
                        + $"columns; run sacct without the fields that hold '|'"
                );
        return TryInterpret(
            new(
                file.Name,
                "",
                header,
                lines
                    .Skip(inColumns ? 2 : 1)
                    .Select(Read)
                    .Where(row => Array.Exists(row.Cells, cell => cell.Length > 0))
            )
        );
    }

    /// <summary>
    /// Also takes the output after it has been through a spreadsheet. Null if the table is something else.
    /// </summary>
    public static Table? TryInterpret(Table table)
    {
        string[] header = table.Header;
        int Column(params string[] names) =>
            names
                .Select(name => Array.FindIndex(header, cell => cell.Equals(name, StringComparison.OrdinalIgnoreCase)))
                .FirstOrDefault(column => column >= 0, -1);
        int id = Column("JobID", "JobIDRaw");
        int name = Column("JobName", "JobID", "JobIDRaw");
        int state = Column("State");
        int elapsed = Column("Elapsed", "ElapsedRaw");
        int start = Column("Start");
        if (id < 0 || state < 0 || (elapsed < 0 && Column("ExitCode") < 0))
            return null;
        if (elapsed < 0)
        {
            throw new AllotException(
                $"{table.Source}: sacct's output has no Elapsed column; "
                    + $"run sacct --parsable2 --format=JobID,JobName,State,Elapsed"
            );
        }

        Row Read(Row row) =>
            row.IsLeftOut ? row
            : row[id] == header[id] ? Row.LeftOut(row.Line, "repeated headers")
            : row[id].Contains('.', StringComparison.Ordinal) ? Row.LeftOut(row.Line, "step rows")
            : row[start] == "None" || (Status(row[state]) == "CANCELLED" && Durations.Parse(row[elapsed]) == 0)
                ? Row.LeftOut(row.Line, "jobs that never started")
            : row with { Cells = [row[name], row[elapsed], Status(row[state]), .. row.Cells] };
        return table with
        {
            Format = "Slurm accounting",
            Header = ["job", "duration", "status", .. header],
            Rows = table.Rows.Select(Read),
            Separator = null,
        };
    }

    /// <summary>Drops "by 1234", and completes a state that a narrow column cut short with "+".</summary>
    private static string Status(string state) =>
        state.Split(' ')[0].TrimEnd('+') is var word && word.StartsWith("OUT_OF", StringComparison.Ordinal)
            ? "OUT_OF_MEMORY"
            : word;

    private static Func<string, string[]> ByRule(string rule)
    {
        int[] starts =
        [
            .. Enumerable.Range(0, rule.Length).Where(at => rule[at] == '-' && (at == 0 || rule[at - 1] == ' ')),
            int.MaxValue,
        ];
        return line =>
            [
                .. starts.Zip(starts.Skip(1), (from, to) =>
                    line[Math.Min(from, line.Length)..Math.Min(to, line.Length)].Trim()
                ),
            ];
    }
}
