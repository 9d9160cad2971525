using Allot.Data.Formats;

namespace Allot.Data.Tools;

/// <summary>
/// What BenchExec's table-generator writes: rows for the tool and the run set above the titles, a few columns that name
/// the task, and then the same columns again for each run set.
/// </summary>
internal static class BenchExecTable
{
    private const int HeaderRows = 3;

    public static Table? TryOpen(InputFile file, ReadOptions options)
    {
        IEnumerable<Row> lines = TableFormats
            .Lines(file)
            .Select(line => new Row(line.Number, [.. line.Text.Split('\t').Select(cell => cell.Trim(' ', '"'))]));
        if (
            lines.Take(HeaderRows).ToArray() is not [var tools, var sets, var titles]
            || Headers.Plain(tools[0]) != "tool"
            || Headers.Plain(sets[0]) != "runset"
        )
        {
            return null;
        }

        int first = Array.FindIndex(tools.Cells, 1, cell => cell.Length > 0);
        List<RunSet> runSets =
        [
            .. Enumerable
                .Range(first, first < 0 ? 0 : titles.Cells.Length - first)
                .GroupBy(column => $"{tools[column]} {sets[column]}".Trim())
                .Where(columns => columns.Any(column => Headers.Plain(titles[column]) == "status"))
                .Select(columns => RunSet.Of(columns.Key, [.. columns], titles, file.Name)),
        ];

        // One file can be several tasks, with a property each.
        List<Row> tasks = [.. lines.Skip(HeaderRows)];
        bool needsProperty = tasks.DistinctBy(task => task[0]).Count() < tasks.Count;
        string NameOf(Row task) => needsProperty ? string.Join(' ', task.Cells.Take(first)).Trim() : task[0];
        IEnumerable<Row> rows = tasks.SelectMany(task => runSets.Select(set => set.Read(task, NameOf(task), options)));
        string time = runSets.Count > 0 ? titles[runSets[0].Time] : "";
        return Table.OfRoles(
            file.Name,
            "a BenchExec table",
            rows,
            ("job", "the first column"),
            ("method", "run set"),
            ("duration", time),
            ("status", "status")
        );
    }

    private sealed record RunSet(string Name, int Status, int Category, int Time, string Unit)
    {
        public static RunSet Of(string name, int[] columns, Row titles, string source)
        {
            int Column(string title) =>
                columns.FirstOrDefault(column => Headers.Split(titles[column]).Name == title, -1);
            int time = Column("walltime") is >= 0 and var wall ? wall : Column("cputime");
            return time < 0
                ? throw new AllotException($"{source}: run set '{name}' has no time; generate the table with walltime")
                : new(
                    name,
                    Column("status"),
                    Column("category"),
                    time,
                    titles[time].Contains("(ms)", StringComparison.Ordinal) ? "ms" : ""
                );
        }

        /// <summary>
        /// Both "true" and "false(reach)" are answers. All else but a timeout is a failure, as is a wrong answer.
        /// </summary>
        public Row Read(Row task, string job, ReadOptions options)
        {
            string status = task[Status];
            Verdict verdict = StatusWords.Given(status, options)
                ?? Headers.WordsOf(status) switch
                {
                    [] => Verdict.Skipped,
                    ["timeout", ..] => Verdict.TimedOut,
                    ["true" or "false" or "done" or "sat" or "unsat", ..] when task[Category] != "wrong" =>
                        Verdict.Succeeded,
                    _ => Verdict.Failed,
                };
            return new(task.Line, [job, Name, task[Time] + Unit, verdict.ToWord()]);
        }
    }
}
