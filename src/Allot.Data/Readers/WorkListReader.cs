using Allot.Data.Formats;

namespace Allot.Data.Readers;

/// <summary>Reads the jobs to plan: a table with a job column, or a text file with a name on each line.</summary>
internal sealed class WorkListReader(ReadOptions options, double usualWeight = 1) : TableReader(options)
{
    public static readonly string[] Roles = ["job", "group", "count", "weight", "command"];

    /// <summary>Headers that are as likely to be the name of a job, such as a target of make.</summary>
    private static readonly string[] UsualNames = ["test", "benchmark"];

    private readonly Dictionary<string, int> lineOf = [];
    private string[] header = [];

    public List<WorkItem> Work { get; } = [];

    /// <summary>The flags that name a column which the list lacks. They may be meant for a history beside it.</summary>
    public IEnumerable<string> IdleFlags =>
        Options
            .Where.Concat(Options.WhereNot)
            .Where(filter => Headers.Position(header, filter.Column) < 0)
            .Select(filter => $"--where {filter.Column}")
            .Concat(IdleRoles([]))
            .Concat(
                Options.GroupBy is { } rule && Work.TrueForAll(item => item.Group is null) ? [$"--group-by {rule}"] : []
            );

    protected override string Content => $"{Work.Sum(item => (long)item.Count):N0} jobs to plan";

    public static WorkListReader Read(InputFile file, ReadOptions options, double usualWeight = 1)
    {
        var reader = new WorkListReader(options, usualWeight);
        Table table = TableFormats.Open(file, options with { Rows = null });
        reader.Add(new(table.Separator is null ? table : AsNames(table, file, options) ?? table), file);
        return reader.Work.Count > 0 || options.IsListToSkip ? reader : throw reader.Log.Empty("jobs");
    }

    /// <summary>Each file is a job, named by its path.</summary>
    public static WorkListReader OfFiles(string source, string format, IEnumerable<string> files, ReadOptions options)
    {
        var reader = new WorkListReader(options);
        reader.Add(
            new(new(source, format, ["job"], files.Select((path, place) => new Row(place + 1, [path])))),
            new(source, [])
        );
        return reader;
    }

    protected override void Add(Sample sample, InputFile file)
    {
        Table table = sample.Table;
        header = table.Header;
        int Column(string role) => Find(table, role, lenient: true);
        int job = RequireJob(sample, lenient: true);
        int command = Column("command");
        NumberColumn counts = new(table, Column("count"), Options, isWhole: true);
        NumberColumn weights = new(table, Column("weight"), Options);
        Func<Row, string, string?> groupOf = Grouping.For(table, Options, isAuxiliary: true);
        NoteUnused(table, [job, command, Column("count"), Column("weight"), Column("group")]);
        foreach (Row row in Log.Rows(table, isAuxiliary: true))
        {
            string name = Name(table, row, job);
            if (!lineOf.TryAdd(name, row.Line) && !Options.IsListToSkip)
            {
                throw table.Fault(
                    row,
                    job,
                    $"'{name}' is already on {table.RowWord} {lineOf[name]}; "
                        + $"list it once, with a count column for copies"
                );
            }
            Work.Add(
                new(name)
                {
                    Group = groupOf(row, name),
                    Count = counts.Count(row, 1),
                    Weight = weights.Amount(row, usualWeight),
                    Command = row[command] is { Length: > 0 } text ? text : null,
                }
            );
        }
    }

    /// <summary>Text with a name on each line, whatever words and commas those hold. Null if it is a table.</summary>
    private static Table? AsNames(Table table, InputFile file, ReadOptions options)
    {
        (int Number, string Text)[] lines = [.. TableFormats.Lines(file).Where(line => !CellGrid.IsFence(line.Text))];
        bool isCsv = Path.GetExtension(InputFile.Plain(file.Name)).ToLowerInvariant() is ".csv" or ".tsv";
        int job = table.Find("job", options, lenient: true);
        bool hasColumns =
            2 * lines.Count(line => line.Text.Contains(table.Separator!.Value, StringComparison.Ordinal))
            > lines.Length;
        bool isHeaded =
            job >= 0
            && lines.Length > 0
            && lines[0].Text.Split(table.Separator!.Value).Any(cell => cell.Trim(' ', '"') == table.Header[job]);
        bool isTable =
            table.Header.Length > 1
                ? isCsv
                    || (hasColumns && Headers.Recognised(table.Header, options) > 0)
                    || (isHeaded && Headers.Plain(table.Header[job]) == "job")
            : isHeaded
                ? isCsv || table.Settles("job", options, lenient: true) || !UsualNames.Contains(table.Header[job])
            : isCsv && (job < 0 || Headers.Plain(table.Header[job]) == "job");
        return isTable
            ? null
            : new(
                file.Name,
                "a list of names",
                ["job"],
                lines.Select(line => new Row(line.Number, [line.Text.Trim()]))
            );
    }

    /// <summary>A column such as 'cores' looks like a setting, and the user must not think that it holds.</summary>
    private void NoteUnused(Table table, int[] used)
    {
        IEnumerable<int> named = Options
            .Where.Concat(Options.WhereNot)
            .Select(filter => filter.Column)
            .Append(Options.GroupBy ?? "")
            .Select(name => Headers.Position(table.Header, name));
        string[] unused =
        [
            .. table.Header.Where((name, column) => name.Length > 0 && !used.Concat(named).Contains(column)),
        ];
        if (unused.Length > 0)
            Log.Remark($"not used: {string.Join(", ", unused.Select(name => $"'{name}'"))}");
    }
}
