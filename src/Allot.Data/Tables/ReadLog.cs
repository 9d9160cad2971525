namespace Allot.Data.Tables;

/// <summary>Counts what was read and what was not, so that no row goes missing in silence.</summary>
internal sealed class ReadLog(ReadOptions options)
{
    private readonly List<string> sources = [];
    private readonly List<string> formats = [];
    private readonly Dictionary<string, int> notes = [];
    private readonly List<string> remarks = [];
    private int rows;

    public string Sources => sources.Count == 1 ? sources[0] : $"{sources.Count} files";

    public bool HasRows => rows > 0;

    /// <summary>Each role, with the names of the columns that played it.</summary>
    public Dictionary<string, List<string>> Columns { get; } = [];

    public void Note(string what, int count = 1) => notes[what] = notes.GetValueOrDefault(what) + count;

    /// <summary>Something to say once, however many files it holds for.</summary>
    public void Remark(string remark) => AddOnce(remarks, remark);

    /// <summary>Points out the first names that differ only in case, spacing, punctuation or encoding.</summary>
    public void RemarkTwins(IEnumerable<string> names, string plural)
    {
        static string Spelling(string name) => Headers.Plain(name.Normalize(System.Text.NormalizationForm.FormKC));
        if (names.GroupBy(Spelling).FirstOrDefault(alike => alike.Key.Length > 0 && alike.Count() > 1) is { } twins)
            Remark($"{Headers.List([.. twins])} are spelt differently, and so count as different {plural}");
    }

    /// <summary>Notes which column plays a role, if any does, and returns it.</summary>
    public int Uses(Table table, string role, int column)
    {
        if (column >= 0 && table.Origin(column) is { Length: > 0 } name)
            AddOnce(Columns.TryGetValue(role, out List<string>? names) ? names : Columns[role] = [], name);
        return column;
    }

    /// <summary>
    /// The rows of a table that count, after --where. A table that <paramref name="isAuxiliary"/> may lack its columns, and on
    /// the <paramref name="unfiltered"/> ones it is left to the caller.
    /// </summary>
    public IEnumerable<Row> Rows(Table table, bool isAuxiliary = false, int[]? unfiltered = null)
    {
        sources.Add(table.Source);
        AddOnce(formats, table.Format);
        foreach (string remark in table.Remarks)
            Remark(remark);
        List<IGrouping<int, string>> ByColumn(IEnumerable<(string Column, string Value)> filters, string sign) =>
            [
                .. filters
                    .Where(filter => !isAuxiliary || Headers.Position(table.Header, filter.Column) >= 0)
                    .GroupBy(
                        filter => table.Named(filter.Column, $"--where {filter.Column}{sign}{filter.Value}"),
                        filter => filter.Value
                    )
                    .Where(values => unfiltered?.Contains(values.Key) != true),
            ];
        List<IGrouping<int, string>> wanted = ByColumn(options.Where, "=");
        List<IGrouping<int, string>> unwanted = ByColumn(options.WhereNot, "!=");
        foreach (Row row in table.Rows)
        {
            if (++rows > FileLimits.Rows)
                throw FileLimits.TooManyRows(table.Source);
            if (!row.IsLeftOut && wanted.Count + unwanted.Count > 0 && !Passes(row, wanted, unwanted))
            {
                Note("rows left out by --where");
                continue;
            }

            if (row.Note is not null)
                Note(row.Note);
            if (!row.IsLeftOut)
                yield return row;
        }
    }

    /// <summary>The one line that says how the input was read.</summary>
    public string Summary(string content) =>
        $"Read {Sources} as {string.Join(" and ", formats)}: {content}{Chosen}{Notes}.";

    public AllotException Empty(string wanted) => new($"{Sources}: no {wanted}{Notes}; {CureForEmpty}");

    private string CureForEmpty =>
        notes.ContainsKey("rows left out by --where")
            ? "check the value given to --where"
            : "add at least one row under the header";

    private string Chosen => Columns.Count == 0 ? "" : $"; columns: {string.Join(", ", Columns.Select(Choice))}";

    private string Notes =>
        string.Concat(
            notes.Select(note => $"; {note.Key}: {note.Value:N0}").Concat(remarks.Select(remark => $"; {remark}"))
        );

    private static string Choice(KeyValuePair<string, List<string>> role) =>
        role.Value is [var only] && only == role.Key
            ? only
            : $"{role.Key}={string.Join('+', role.Value.Select(name => $"'{name}'"))}";

    private static void AddOnce(List<string> list, string text)
    {
        if (!list.Contains(text))
            list.Add(text);
    }

    private static bool Passes(Row row, List<IGrouping<int, string>> wanted, List<IGrouping<int, string>> unwanted)
    {
        bool Has(IGrouping<int, string> values) => values.Contains(row[values.Key], StringComparer.OrdinalIgnoreCase);
        return wanted.TrueForAll(Has) && !unwanted.Exists(Has);
    }
}
