namespace Allot.Data.Columns;

/// <summary>
/// A table's first rows, by which its columns are judged. They are read only if a choice depends on them.
/// </summary>
internal sealed class Sample(Table table)
{
    /// <summary>Enough to tell numbers from words and dates, and nothing beside a million rows.</summary>
    private const int MostRows = 1000;

    public Table Table => table;

    public Row[] Rows
    {
        get => field ??= [.. table.Rows.Where(row => !row.IsLeftOut).Take(MostRows)];
        private init;
    }

    /// <summary>Adds the later rows that bring a column a new value, until it has more than a <paramref name="few"/>. The file may be sorted by it.</summary>
    public Sample WithRareValues(int[] columns, int few)
    {
        List<(int Column, HashSet<string> Values)> open =
        [
            .. columns.Select(column => (column, Rows.Select(row => row[column]).ToHashSet())),
        ];
        List<Row> rare = [];
        bool IsOpen(Row _) => Rows.Length == MostRows && open.Exists(each => each.Values.Count <= few);
        foreach (Row row in table.Rows.TakeWhile(IsOpen).Where(row => !row.IsLeftOut))
        {
            bool isRare = false;
            foreach ((int column, HashSet<string> values) in open)
                isRare |= values.Count <= few && values.Add(row[column]);
            if (isRare)
                rare.Add(row);
        }

        return new(table) { Rows = [.. Rows, .. rare] };
    }

    /// <summary>The cells of a column that hold something.</summary>
    public string[] Cells(int column) =>
        [.. Rows.Select(row => row[column]).Where(cell => !NumberColumn.IsMissing(cell))];

    /// <summary>
    /// The same, looking on past the first rows if they are all blank, as a metric's are before the first validation.
    /// </summary>
    public string[] FirstCells(int column) =>
        Cells(column) is var cells && (cells.Length > 0 || Rows.Length < MostRows)
            ? cells
            : [.. table.Rows.Select(row => row[column]).Where(cell => !NumberColumn.IsMissing(cell)).Take(1)];

    /// <summary>Whether every row has a date there, or a moment in seconds or milliseconds since 1970.</summary>
    public bool HoldsDates(int column)
    {
        const double Year2010 = 1.26e9;
        const double Year2050 = 2.53e9;
        bool isId = Headers.WordsOf(table.Header[column]).Contains("id");
        var moments = new Moments(dayFirst: null);
        return Rows.Length > 0
            && Rows.All(row =>
                moments.Read(row[column]) is var (month, day)
                && !isId
                && double.MaxNumber(month, day)
                    is (> Year2010 and < Year2050)
                        or (> 1000 * Year2010 and < 1000 * Year2050)
            );
    }

    /// <summary>A rough reading, for telling what a column is. <see cref="NumberColumn"/> reads its values.</summary>
    public static double? Number(string cell) =>
        double.TryParse(
            cell.Replace(',', '.').TrimEnd('%'),
            NumberStyles.Float,
            CultureInfo.InvariantCulture,
            out double value
        )
            ? value
            : null;

    /// <summary>The better of some columns, or all of them if none is.</summary>
    public static int[] Prefer(int[] columns, Func<int, bool> isBetter) =>
        columns.Length > 1 && columns.Where(isBetter).ToArray() is { Length: > 0 } better ? better : columns;

    public static bool AreMostly(string[] cells, Func<string, bool> holds) => 2 * cells.Count(holds) > cells.Length;
}
