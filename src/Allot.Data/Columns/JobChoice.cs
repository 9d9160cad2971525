namespace Allot.Data.Columns;

/// <summary>Chooses the column that names the jobs, by its header and by what it holds.</summary>
internal static class JobChoice
{
    /// <summary>A longer cell is a prompt or source code. Commands can be long, and have a header of their own.</summary>
    private const int LongestName = 300;

    /// <summary>Headers of what jobs are numbered or named within.</summary>
    private static readonly string[] Scopes = (
        "benchmark dataset domain project repo repository package module suite testsuite class classname "
        + "split subset category family group"
    ).Split(' ');

    /// <summary>These may do the same, unless each row has its own, as it has a log.</summary>
    private static readonly string[] Parts =
        "file filename path problem problemid task taskid taskname instance test testcase case params".Split(' ');

    /// <summary>What joins the parts of a name.</summary>
    private static readonly char[] Marks = [.. @" /\_-.:|@#"];

    /// <summary>The other columns that may be needed to tell jobs apart. A column that is called or named the job needs none.</summary>
    public static int[] Keys(Sample sample, int job, ReadOptions options)
    {
        Table table = sample.Table;
        if (table.Settles("job", options) || Headers.Plain(table.Header[job]) == "job")
            return [];

        bool Repeats(int column) =>
            sample.Cells(column) is var cells
            && cells.Distinct().Count() < cells.Length
            && !Sample.AreMostly(cells, IsProse);
        return [.. table.Among(Scopes).Concat(table.Among(Parts).Where(Repeats)).Where(column => column != job)];
    }

    /// <summary>
    /// Doubts a job column under which no job meets two methods, as with a row's id. It is refused if they do meet under
    /// another that is not <paramref name="used"/>. True if they meet under its names <see cref="Without"/> their methods.
    /// </summary>
    public static bool HoldsMethods(Sample sample, int job, int method, int[] used, ReadOptions options, ReadLog log)
    {
        // A coarser column, with more runs of a method than this under each value, is a group.
        const int MostTries = 10;
        Table table = sample.Table;
        bool Pairs(int column) => Meet(row => row[column]);
        bool Meet(Func<Row, string> jobOf)
        {
            Dictionary<string, string> first = [];
            return table.Rows.Any(row =>
                jobOf(row) is [_, ..] name && !first.TryAdd(name, row[method]) && first[name] != row[method]
            );
        }

        if (
            options.Columns.ContainsKey("job")
            || (
                !table.Roles.ContainsKey("job")
                && Headers.Plain(table.Header[job]) == "job"
                && !NumbersRows(sample, job)
            )
            || Pairs(job)
            || !Varies(sample, method)
        )
        {
            return false;
        }

        int Values(int column, int beside = -1) => table.Rows.DistinctBy(row => (row[column], row[beside])).Count();
        bool NamesJobs(int column) =>
            !sample.Cells(column).Any(cell => Sample.Number(cell) % 1 > 0)
            && sample
                .Cells(column)
                .Any(cell =>
                    StatusWords.Truth(cell) is null
                    || Headers.WordsOf(table.Header[column]) is [.., "id" or "idx" or "index"]
                )
            && Pairs(column)
            && Values(column) > 1
            && MostTries * Values(column, method) >= Values(job)
            && 2 * Values(column) <= Values(column, method);
        int[] others =
        [
            .. Enumerable
                .Range(0, table.Header.Length)
                .Except([job, method, .. used, .. DurationChoice.Measures(table)])
                .Where(NamesJobs)
                .OrderByDescending(column => Values(column)),
        ];
        Gaps.Require(
            table,
            $"which job a run is of, since under '{table.Origin(job)}' no job meets two methods",
            others,
            name =>
                $"name the column that does, as in {Gaps.Flag("job", name)}, or keep it with {Gaps.Flag("job", table.Header[job])}"
        );
        bool holdsMethods =
            sample.Rows.All(row => Without(row[job], row[method]) != row[job])
            && Meet(row => Without(row[job], row[method]));
        log.Remark(
            holdsMethods
                ? $"each name in '{table.Origin(job)}' holds its method, and the rest of it is taken for the job"
                : $"under '{table.Origin(job)}' no job meets two methods, so they are compared on different jobs"
        );
        return holdsMethods;
    }

    /// <summary>A name such as "cadical/a.cnf", without its method and the marks that joined the two.</summary>
    public static string Without(string name, string method)
    {
        bool IsMark(int at) => at >= 0 && at < name.Length && !char.IsLetterOrDigit(name[at]);
        int from = Enumerable
            .Range(0, name.Length)
            .FirstOrDefault(
                at =>
                    name.AsSpan(at).StartsWith(method)
                    && (at == 0 || IsMark(at - 1))
                    && (at + method.Length == name.Length || IsMark(at + method.Length)),
                -1
            );
        string[] parts = from < 0 ? [] : [name[..from].TrimEnd(Marks), name[(from + method.Length)..].TrimStart(Marks)];
        return string.Join('/', parts.Where(part => part.Length > 0)) is [_, ..] rest ? rest : name;
    }

    /// <summary>The column's position, or -1. A name gives way to a longer form of itself, such as a fullName.</summary>
    public static int Find(Sample sample, ReadOptions options, bool lenient = false)
    {
        Table table = sample.Table;
        int job = Named(sample, options, lenient);
        bool Qualifies(int column) =>
            Headers.WordsOf(table.Header[column]) is [_, .., var last]
            && last == Headers.Plain(table.Header[job])
            && sample.Rows.All(row => row[column].EndsWith(row[job], StringComparison.Ordinal));
        return job < 0 || table.Settles("job", options, lenient) || Headers.Plain(table.Header[job]) == "job"
            ? job
            : table.OwnColumns.FirstOrDefault(Qualifies, job);
    }

    private static int Named(Sample sample, ReadOptions options, bool lenient)
    {
        Table table = sample.Table;
        int[] named = table.Candidates("job");
        if (
            table.Settles("job", options, lenient)
            || named.Length < 2
            || Headers.Plain(table.Header[named[0]]) == "job"
        )
        {
            return table.Find("job", options, lenient);
        }

        named = Sample.Prefer(named, column =>
            sample.Cells(column) is { Length: > 0 } cells && !Sample.AreMostly(cells, IsProse)
        );

        // Many runs of one test may be numbered, but the rows of one benchmark are its tasks.
        bool IsSerial(int column) =>
            NumbersRows(sample, column) && Headers.Plain(table.Header[named[0]]) != "benchmark";
        named = Sample.Prefer(named, column =>
            !(IsSerial(column) && Headers.Plain(table.Header[column]) is "id" or "jobid" or "testid")
        );
        named = Sample.Prefer(named, column => Varies(sample, column));
        return Sample.Prefer(named, column => !NumbersRows(sample, column))[0];
    }

    private static bool IsProse(string cell) =>
        cell.Length > LongestName || cell.Contains('\n', StringComparison.Ordinal);

    private static bool NumbersRows(Sample sample, int column) =>
        sample.Cells(column) is var cells
        && cells.All(cell => cell.All(char.IsAsciiDigit))
        && cells.Distinct().Count() == cells.Length;

    /// <summary>A history may begin with more runs of one job than the sample holds.</summary>
    private static bool Varies(Sample sample, int column) =>
        sample.Table.Rows.Any(row => !row.IsLeftOut && row[column] != sample.Rows[0][column]);
}
