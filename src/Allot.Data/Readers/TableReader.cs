using Allot.Data.Formats;

namespace Allot.Data.Readers;

/// <summary>Gathers the rows of one or more tables of one kind.</summary>
internal abstract class TableReader(ReadOptions options)
{
    protected ReadOptions Options { get; } = options;

    protected ReadLog Log { get; } = new(options);

    /// <summary>One line on how the input was read.</summary>
    public string Summary => Log.Summary(Content);

    public string Source => Log.Sources;

public bool HasRows => Log.HasRows;

    protected abstract string Content { get; }

    /// <summary>
    /// Reads files with the reader that the first one calls for. Files of other kinds in a folder are counted and
    /// passed over.
    /// </summary>
    public static TableReader Read(IEnumerable<InputFile> files, ReadOptions options, string? cycleColumn = null)
    {
        TableReader? reader = null;
        TableKind kind = default;
        List<AllotException> passedOver = [];
        foreach (InputFile file in files)
        {
            Table table;
            try
            {
                table = TableFormats.Open(file, options);
                if (file.InFolder && table.Kind(options) == TableKind.History)
                    table.Require("duration", options);
            }
            catch (AllotException fault) when (file.InFolder && !TestReports.IsOne(file))
            {
                passedOver.Add(fault);
                continue;
            }

            if (reader is not null && table.Kind(options) != kind)
            {
                throw new AllotException(
                    $"{file.Name}: holds {table.Kind(options).ToString().ToLowerInvariant()}, but the "
                        + $"files before it hold {kind.ToString().ToLowerInvariant()}; give one kind at a time"
                );
            }
            kind = table.Kind(options);
            reader ??= kind switch
            {
                TableKind.Curves => new CurveReader(options),
                TableKind.Counts => new CountsReader(options),
                TableKind.Transitions => new TransitionReader(options),
                _ => new HistoryReader(options, cycleColumn),
            };
            reader.Add(table);
        }

        passedOver.ForEach(_ => reader?.Log.Note("other files passed over"));
        return reader ?? throw passedOver[0];
    }

    protected abstract void Add(Table table);

    protected static string Name(Table table, Row row, int column) =>
        row[column].Length > 0
            ? row[column]
            : throw table.Fault(row, column, "the name is empty; fill it in, or remove the row");
}
