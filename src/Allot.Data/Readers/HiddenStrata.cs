namespace Allot.Data.Readers;

/// <summary>
/// Finds an unused column across which an A/B test's rows must not be added up: one that tells apart the rows of one count or
/// one visitor, as a metric does, or one whose values gave the variants unlike shares, as in Simpson's paradox.
/// </summary>
internal sealed class HiddenStrata(Table table, int[] unused, bool isByUser)
{
    /// <summary>A column with more values than this describes visitors, and does not sort them into kinds.</summary>
    private const int MostKinds = 30;

    /// <summary>In standard errors. Luck does not move a variant's share of a kind so far.</summary>
    private const double ErrorsOfImbalance = 5;

    /// <summary>A kind in which a variant has less than this of its usual share follows from the variant, as a landing page does.</summary>
    private const double LeastOverlap = 0.05;

    private readonly Dictionary<(CountCell, string Visitor), Row> firstRows = [];
    private readonly Dictionary<(string Value, string Variant), int>[] rowsOfKind = Array.ConvertAll(
        unused,
        _ => new Dictionary<(string, string), int>()
    );
    private readonly int[] differing = new int[unused.Length];
    private readonly HashSet<string> variants = [];
    private int rows;

    public void Add(Row row, CountCell cell, string visitor)
    {
        if (unused.Length == 0)
            return;

        rows++;
        variants.Add(cell.Variant);
        bool repeats = (!isByUser || visitor.Length > 0) && !firstRows.TryAdd((cell, visitor), row);
        for (int i = 0; i < unused.Length; i++)
        {
            (string, string) kind = (row[unused[i]], cell.Variant);
            differing[i] += repeats && firstRows[(cell, visitor)][unused[i]] != row[unused[i]] ? 1 : 0;
            if (rowsOfKind[i].Count <= MostKinds * variants.Count)
                rowsOfKind[i][kind] = rowsOfKind[i].GetValueOrDefault(kind) + 1;
        }
    }

    public void RequireNone()
    {
        int[] found =
        [
            .. Enumerable
                .Range(0, unused.Length)
                .Where(i =>
                    isByUser
                        ? IsOfKinds(i) && (3 * differing[i] > rows || IsUnbalanced(i))
                        : differing[i] > 0 && !IsMeasure(i)
                ),
        ];
        Gaps.Require(table, "which rows of a variant can be compared", [.. found.Select(i => unused[i])], name =>
            $"if it names metrics, keep one with {Gaps.Where(name, rowsOfKind[found[0]].Keys.First().Value)}; "
            + $"to compare the variants within each of its values, add {Gaps.Flag("stratum", name)}"
        );
    }

    private bool IsOfKinds(int i) => rowsOfKind[i].Count <= MostKinds * variants.Count;

    /// <summary>Numbers that the variants do not share are further results, such as revenue.</summary>
    private bool IsMeasure(int i) =>
        rowsOfKind[i]
            .Keys.All(kind =>
                NumberColumn.IsMissing(kind.Value)
                || Sample.Number(kind.Value.Trim('$', '€', '£').Replace(",", "", StringComparison.Ordinal)) is not null
            )
        && 2 * rowsOfKind[i].Keys.DistinctBy(kind => kind.Value).Count() > rowsOfKind[i].Count;

    private bool IsUnbalanced(int i)
    {
        Dictionary<string, int> Sums(Func<(string Value, string Variant), string> key) =>
            rowsOfKind[i].AggregateBy(kind => key(kind.Key), 0, (sum, kind) => sum + kind.Value).ToDictionary();
        (Dictionary<string, int> ofValue, Dictionary<string, int> ofVariant) = (
            Sums(kind => kind.Value),
            Sums(kind => kind.Variant)
        );
        (double Seen, double Expected)[] cells =
        [
            .. from value in ofValue
            from variant in ofVariant
            select (
                (double)rowsOfKind[i].GetValueOrDefault((value.Key, variant.Key)),
                (double)value.Value * variant.Value / rows
            ),
        ];

        // Numbers and blanks are mostly what came of the visit.
        return ofValue.Keys.All(value =>
                !NumberColumn.IsMissing(value) && Sample.Number(value) is null && StatusWords.Truth(value) is null
            )
            && cells.All(cell => cell.Seen + ErrorsOfImbalance >= LeastOverlap * cell.Expected)
            && cells.Any(cell =>
                Math.Abs(cell.Seen - cell.Expected) > ErrorsOfImbalance * Math.Sqrt(1 + cell.Expected)
            );
    }
}
