namespace Allot.Data.Formats;

/// <summary>The output of Slurm's sacct, parsable or in columns. A job's steps are parts of it, and would count its time twice.</summary>
internal static class SlurmAccounting
{
    public static Table? TryOpen(InputFile file)
    {
        IEnumerable<(int Number, string Text)> lines = TableFormats.Lines(file);
        (int Number, string Text)[] top = [.. lines.Take(2)];
        bool inColumns = top is [_, var rule] && rule.Text.Trim().All(letter => letter is '-' or ' ');
        if (!inColumns && !top[0].Text.Contains('|', StringComparison.Ordinal))
            return null;
        Func<string, string[]> split = inColumns ? ByRule(top[1].Text) : line => line.Split('|', StringSplitOptions.TrimEntries);
        string[] header = split(top[0].Text);
        int Column(params string[] names) => names.Select(name => Headers.Position(header, name)).FirstOrDefault(column => column >= 0, -1);
        int id = Column("JobID", "JobIDRaw"), name = Column("JobName", "JobID", "JobIDRaw"), state = Column("State"), elapsed = Column("Elapsed", "ElapsedRaw"), start = Column("Start");
        if (id < 0 || state < 0)
            return null;
        if (elapsed < 0)
            throw new AllotException($"{file.Name}: sacct's output has no Elapsed column; run sacct --parsable2 --format=JobID,JobName,State,Elapsed");

        Row Read((int Number, string Text) line)
        {
            var row = new Row(line.Number, split(line.Text));
            string status = Status(row[state]);
            return row[id] == header[id] ? Row.LeftOut(row.Line, "repeated headers")
                : row.Cells.Length != header.Length ? throw new AllotException($"{file.Name}, line {row.Line}: {row.Cells.Length} fields for {header.Length} columns; run sacct without the fields that hold '|'")
                : row[id].Contains('.', StringComparison.Ordinal) ? Row.LeftOut(row.Line, "step rows")
                : row[start] == "None" || (status == "CANCELLED" && Durations.Parse(row[elapsed]) == 0) ? Row.LeftOut(row.Line, "jobs that never started")
                : row with { Cells = [.. row.Cells, row[name], row[elapsed], status] };
        }

        return new(file.Name, "Slurm accounting", [.. header, "job", "duration", "status"], lines.Skip(inColumns ? 2 : 1).Select(Read));
    }

    /// <summary>Drops "by 1234", and completes a state that a narrow column cut short with "+".</summary>
    private static string Status(string state) => state.Split(' ')[0].TrimEnd('+') is var word && word.StartsWith("OUT_OF", StringComparison.Ordinal) ? "OUT_OF_MEMORY" : word;

    private static Func<string, string[]> ByRule(string rule)
    {
        int[] starts = [.. Enumerable.Range(0, rule.Length).Where(at => rule[at] == '-' && (at == 0 || rule[at - 1] == ' ')), int.MaxValue];
        return line => [.. starts.Zip(starts.Skip(1), (from, to) => line[Math.Min(from, line.Length)..Math.Min(to, line.Length)].Trim())];
    }
}
