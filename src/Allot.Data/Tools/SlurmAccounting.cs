using System.Text.Json;
using Allot.Data.Formats;

namespace Allot.Data.Tools;

/// <summary>
/// The output of Slurm's sacct, parsable or in columns. A job's steps are parts of it, and would count its time twice.
/// </summary>
internal static class SlurmAccounting
{
    private const string Cure = "run sacct --parsable2";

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
        int id = table.FirstOf("JobID", "JobIDRaw");
        int name = table.FirstOf("JobName", "JobID", "JobIDRaw");
        int state = table.FirstOf("State");
        int elapsed = table.FirstOf("Elapsed", "ElapsedRaw");
        int start = table.FirstOf("Start");
        if (name < 0 || state < 0 || (elapsed < 0 && (id < 0 || table.FirstOf("ExitCode") < 0)))
            return null;
        if (elapsed < 0)
        {
            throw new AllotException(
                $"{table.Source}: sacct's output has no Elapsed column; "
                    + $"run sacct --parsable2 --format=JobID,JobName,State,Elapsed"
            );
        }

        int owner = table.FirstOf("User", "Partition");
        bool IsStep(Row row) =>
            row[id].Contains('.', StringComparison.Ordinal)
            || (
                (id < 0 || IsCut(row[id]))
                && (row[name] is "batch" or "extern" or "interactive" || (owner >= 0 && row[owner].Length == 0))
            );
        Row Read(Row row) =>
            row[name] == header[name] ? Row.LeftOut(row.Line, "repeated headers")
            : IsStep(row) ? Row.LeftOut(row.Line, "step rows")
            : row[start] == "None" || (Status(row[state]) == "CANCELLED" && Durations.Parse(row[elapsed]) == 0)
                ? Row.LeftOut(row.Line, "jobs that never started")
            : IsCut(row[id]) && owner < 0
                ? throw table.Fault(row, id, $"'{row[id]}' is cut short, so it may be a job or a step of one; {Cure}")
            : new(
                row.Line,
                [row[name], row[elapsed], Status(row[state])],
                IsCut(row[name]) ? $"names that are cut short and may pool different jobs ({Cure})" : null
            );
        return table.WithRoles(
            "Slurm accounting",
            Read,
            ("job", header[name]),
            ("duration", header[elapsed]),
            ("status", header[state])
        ) with
        {
            Separator = null,
            Remarks =
                id < 0 && owner < 0
                    ? ["without JobID, steps of srun count as jobs (add it, or run sacct --allocations)"]
                    : [],
        };
    }

    /// <summary>The jobs of sacct --json. Newer versions give a list of states.</summary>
    public static Table OfJson(JsonElement[] jobs, InputFile file)
    {
        static Row Read(JsonElement job, int at)
        {
            JsonElement state = job.At("state", "current");
            string word = (state.Items() is [var first, ..] ? first : state).Cell();
            return new(
                at + 1,
                [job.At("job_id").Cell(), job.At("name").Cell(), word, job.At("time", "elapsed").Cell()]
            );
        }

        return TryInterpret(
            new(file.Name, "", ["JobID", "JobName", "State", "Elapsed"], jobs.Select(Read)) { RowWord = "job" }
        )!;
    }

    /// <summary>A column that is too narrow ends in a plus sign.</summary>
    private static bool IsCut(string cell) => cell.EndsWith('+') && !cell.EndsWith("++", StringComparison.Ordinal);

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
