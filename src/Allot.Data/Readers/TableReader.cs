using Allot.Data.Formats;
using Allot.Data.Tools;

namespace Allot.Data.Readers;

/// <summary>Gathers the rows of one or more tables of one kind.</summary>
internal abstract class TableReader(ReadOptions options)
{
    /// <summary>One line on how the input was read.</summary>
    public string Summary => Log.Summary(Content);

    public string Source => Log.Sources;

    public bool HasRows => Log.HasRows;

    public TableKind Kind { get; private set; }

    /// <summary>Each role, with the names of the columns that played it.</summary>
    public IReadOnlyDictionary<string, List<string>> Columns => Log.Columns;

    protected ReadOptions Options { get; } = options;

    protected ReadLog Log { get; } = new(options);

    protected abstract string Content { get; }

    /// <summary>Files, and everything under folders.</summary>
    public static TableReader Read(IEnumerable<string> paths, ReadOptions options, string? cycleColumn = null) =>
        Read(
            paths.SelectMany(path =>
                Directory.Exists(path) ? TrialFolders.Read(path, options) : [InputFile.Read(path, options.Encoding)]
            ),
            options,
            cycleColumn
        );

    /// <summary>
    /// Reads files with the reader that the first one calls for. Files of other kinds in a folder are counted and
    /// passed over.
    /// </summary>
    public static TableReader Read(IEnumerable<InputFile> files, ReadOptions options, string? cycleColumn = null)
    {
        TableReader? reader = null;
        List<AllotException> passedOver = [];
        foreach (InputFile file in files)
        {
            if (TryOpen(file, options, passedOver) is not { } sample)
                continue;
            TableKind kind = sample.Kind(options);
            if (reader is not null && kind != reader.Kind)
            {
                throw new AllotException(
                    $"{file.Name}: holds {kind.Word()}, "
                        + $"but the files before it hold {reader.Kind.Word()}; give one kind at a time"
                );
            }

            reader ??= kind switch
            {
                TableKind.Curves => new CurveReader(options) { Kind = kind },
                TableKind.Counts => new CountsReader(options) { Kind = kind },
                TableKind.Transitions => new TransitionReader(options) { Kind = kind },
                TableKind.Contacts => new ContactReader(options) { Kind = kind },
                _ => new HistoryReader(options, cycleColumn),
            };
            reader.Add(sample, file);
        }

        if (reader is null)
            throw passedOver[0];
        passedOver.ForEach(_ => reader.Log.Note("other files passed over"));
        reader.Finish();

        // A list of jobs is read with the same flags, and may use its own roles.
        return reader.IdleRoles(options.ListedJobs is null ? [] : WorkListReader.Roles).FirstOrDefault() is { } idle
            ? throw new AllotException(
                $"{reader.Source}: {idle} does not apply, since a table of {reader.Kind.Word()} has no such role; leave it out"
            )
            : reader;
    }

    protected abstract void Add(Sample sample, InputFile file);

    /// <summary>Settles what only all the files together show.</summary>
    protected virtual void Finish() { }

    /// <summary>Finds a column that must be there, and notes it for the user.</summary>
    protected int Require(Table table, string role, bool lenient = false) =>
        Log.Uses(table, role, table.Require(role, Options, lenient));

    protected int RequireJob(Sample sample, bool lenient = false) =>
        JobChoice.Find(sample, Options, lenient) is >= 0 and var job
            ? Log.Uses(sample.Table, "job", job)
            : throw sample.Table.Missing("job", Options);

    /// <summary>Like <see cref="Require"/>, but -1 if it is not there.</summary>
    protected int Find(Table table, string role, bool lenient = false) =>
        Log.Uses(table, role, table.Find(role, Options, lenient));

    protected static string Name(Table table, Row row, int column) =>
        row[column].Length > 0
            ? row[column]
            : throw table.Fault(row, column, "the name is empty; fill it in, or remove the row");

    /// <summary>The --column flags whose roles no column of this input played.</summary>
    protected IEnumerable<string> IdleRoles(string[] except) =>
        Options
            .Columns.Where(pair =>
                !Columns.ContainsKey(pair.Key)
                && !Columns.Values.Any(used =>
                    Headers.Position([.. used], pair.Value) >= 0 && Headers.Ordinal(pair.Value) is null
                )
                && !except.Contains(pair.Key)
                && pair.Value != Gaps.NoColumn
            )
            .Select(pair => Gaps.Flag(pair.Key, pair.Value));

    private static Sample? TryOpen(InputFile file, ReadOptions options, List<AllotException> passedOver)
    {
        try
        {
            Table table = TableFormats.Open(file, options);
            if (options.Rows is not null && !table.Format.Contains($"'{options.Rows}'", StringComparison.Ordinal))
                throw new AllotException($"{file.Name}: --rows does not apply to {table.Format}; leave it out");
            var sample = new Sample(options.Wide ? WideTable.Lengthen(table, options) : table);
            bool isStray =
                file.Folder is not null
                && sample.Kind(options) == TableKind.History
                && !DurationChoice.Exists(sample, options)
                && !ImpliedDurations.Exist(table);
            return isStray ? throw table.Missing("duration", options) : sample;
        }
        catch (AllotException fault) when (file.Folder is not null && !XmlReports.IsOne(file))
        {
            passedOver.Add(fault);
            return null;
        }
    }
}
