using Allot.Beliefs.Features;
using Allot.Data.Formats;
using NaturalSort.Extension;

namespace Allot.Data.Readers;

/// <summary>
/// Reads what is known of jobs before they run. A column whose cells are mostly numbers is numeric, and any other is a
/// category.
/// </summary>
internal sealed class FeatureReader(ReadOptions options) : TableReader(options)
{
    /// <summary>Up to this share of a numeric column's cells may be words such as "n/a" or "timeout".</summary>
    private const double MostWords = 0.2;

    private readonly List<string> strays = [];
    private readonly Dictionary<string, double[]> rows = [];
    private bool[] isCategory = [];
    private ImmutableArray<Feature> features = [];

    public JobFeatures Features => new(rows, features);

    protected override string Content =>
        $"{isCategory.Length:N0} features ({isCategory.Count(category => category):N0} of them "
        + $"categories) of {rows.Count:N0} jobs"
        + (strays.Count > 0 ? $", taking text among numbers as empty, such as {strays[0]}" : "");

    public static FeatureReader Read(InputFile file, ReadOptions options)
    {
        var reader = new FeatureReader(options);
        reader.Add(new(TableFormats.Open(file, options)), file);
        return reader.rows.Count > 0 ? reader : throw reader.Log.Empty("jobs");
    }

    protected override void Add(Sample sample, InputFile file)
    {
        Table table = sample.Table;
        int job = Require(table, "job", lenient: true);

        // By name, so that the order of the columns cannot change what a forest draws.
        int[] columns =
        [
            .. Enumerable
                .Range(0, table.Header.Length)
                .Where(column => column != job && table.Header[column].Length > 0)
                .OrderBy(column => table.Header[column], StringComparer.Ordinal.WithNaturalSort()),
        ];
        if (columns.Length == 0)
            throw new AllotException($"{table.Source}: there is no column besides the job; add one for each feature");

        List<Row> listed = [.. Log.Rows(table, isAuxiliary: true)];
        Dictionary<string, int> lineOf = [];
        foreach (Row row in listed)
        {
            string name = Name(table, row, job);
            if (!lineOf.TryAdd(name, row.Line))
            {
                throw table.Fault(
                    row,
                    job,
                    $"'{name}' is already on {table.RowWord} {lineOf[name]}; give each job one row"
                );
            }
            rows[name] = new double[columns.Length];
        }

        isCategory = new bool[columns.Length];
        for (int feature = 0; feature < columns.Length; feature++)
        {
            int column = columns[feature];
            var numbers = new NumberColumn(table, column, Options);
            double?[] values =
            [
                .. listed.Select(row => IsSpreadsheetError(row[column]) ? double.NaN : numbers.TryMetric(row)),
            ];
            int words = values.Count(value => value is null);
            int filled = values.Count(value => value is not double.NaN);
            isCategory[feature] = words > Math.Max(MostWords * filled, filled > 2 ? 1 : 0);
            if (words > 0 && !isCategory[feature])
            {
                Row stray = listed[Array.IndexOf(values, null)];
                strays.Add($"'{stray[column]}' in '{table.Header[column]}' on {table.RowWord} {stray.Line}");
            }
            Dictionary<string, int> codes = [];
            double CodeOf(string text) =>
                text.Length == 0 ? double.NaN
                : codes.TryAdd(text, codes.Count) ? codes.Count - 1
                : codes[text];
            for (int i = 0; i < listed.Count; i++)
            {
                rows[listed[i][job]][feature] = isCategory[feature]
                    ? CodeOf(listed[i][column])
                    : values[i] ?? double.NaN;
            }
        }

        features = [.. columns.Select((column, feature) => new Feature(table.Header[column], !isCategory[feature]))];
    }

    /// <summary>Such as #DIV/0!, which must not turn a column of numbers into categories.</summary>
    private static bool IsSpreadsheetError(string cell) => cell is ['#', .., '!' or '?'];
}
