namespace Allot.Data.Readers;

/// <summary>
/// Reads an A/B test: counts or rates of each variant, or a row for each user. Rows of one variant add up, on top of a
/// uniform prior.
/// </summary>
internal sealed class CountsReader(ReadOptions options) : TableReader(options)
{
    private readonly Dictionary<string, (double Successes, double Trials)> variants = [];
    private string? firstExperiment;

    public IReadOnlyDictionary<string, (double Successes, double Trials)> Variants => variants;

    protected override string Content =>
        $"A/B counts with {variants.Values.Sum(counts => counts.Trials):N0} trials of {variants.Count:N0} variants";

    public ImmutableArray<Arm> Arms(int batch) =>
        variants.Count == 0
            ? throw Log.Empty("variants")
            :
            [
                .. variants.Select(variant => new BernoulliArm(
                    variant.Key,
                    1 + variant.Value.Successes,
                    1 + variant.Value.Trials - variant.Value.Successes
                )
                {
                    Batch = batch,
                }),
            ];

    protected override void Add(Sample sample, InputFile file)
    {
        Table table = sample.Table;
        int variant = Require(table, "variant");
        int experiment = table.Find("experiment", Options) is >= 0 and var named
            ? named
            : table.FirstOf("test", "test_name", "test_id", "campaign", "metric", "goal");
        Func<Row, (double, double)?> countsOf = table.Find("trials", Options) < 0 ? OfUsers(sample) : OfTotals(sample);
        foreach (Row row in Log.Rows(table))
        {
            RequireOneExperiment(table, row, experiment);
            if (countsOf(row) is not var (won, tried))
                continue;
            string name = Name(table, row, variant);
            (double wonBefore, double triedBefore) = variants.GetValueOrDefault(name);
            variants[name] = (wonBefore + won, triedBefore + tried);
        }
    }

    protected override void Finish()
    {
        static string Spelling(string name) => Headers.Plain(name.Normalize(System.Text.NormalizationForm.FormKC));
        if (
            variants.Keys.GroupBy(Spelling).FirstOrDefault(alike => alike.Key.Length > 0 && alike.Count() > 1) is
            { } twins
        )
        {
            Log.Remark($"{Headers.List([.. twins])} are spelt differently, and so count as different variants");
        }
    }

    private void RequireOneExperiment(Table table, Row row, int column)
    {
        bool isChosen = Options.Where.Any(filter => Headers.Position(table.Header, filter.Column) == column);
        if (column >= 0 && !isChosen && (firstExperiment ??= row[column]) != row[column])
        {
            throw table.Fault(
                row,
                column,
                $"'{row[column]}' and '{firstExperiment}' are different tests, whose variants would be mixed; "
                    + $"pick one, as in --where \"{table.Header[column]}={firstExperiment}\""
            );
        }
    }

    private Func<Row, (double, double)?> OfUsers(Sample sample)
    {
        int column = Log.Uses(sample.Table, "successes", TableKinds.ConversionColumn(sample, Options));
        Log.Remark("each row is one trial");
        return row =>
        {
            if (StatusWords.Truth(row[column]) is { } converted)
                return (converted ? 1 : 0, 1);
            if (!NumberColumn.IsMissing(row[column]))
                throw sample.Table.Fault(row, column, $"'{row[column]}' must be 1 or 0, true or false, or yes or no");
            Log.Note("rows with no outcome left out");
            return null;
        };
    }

    private Func<Row, (double, double)?> OfTotals(Sample sample)
    {
        Table table = sample.Table;
        int counted = Options.Columns.ContainsKey("rate") ? -1 : Find(table, "successes");
        int column = counted >= 0 ? counted : Require(table, "rate");
        double? whole = WholeOf(sample, column, isRate: counted < 0);
        NumberColumn successes = new(table, column, Options, isWhole: whole is null);
        NumberColumn trials = new(table, Require(table, "trials"), Options, isWhole: true);
        if (whole is not null)
            Log.Remark($"'{table.Header[column]}' is read as a rate");
        return row =>
        {
            double tried = trials.Amount(row);
            double won = successes.Amount(row) * (row[column].EndsWith('%') ? tried : tried / whole ?? 1);
            return won <= tried
                ? (won, tried)
                : throw table.Fault(
                    row,
                    column,
                    FormattableString.Invariant(
                        $"{won} successes are more than the {tried} trials; check that the columns are not swapped"
                    )
                );
        };
    }

    /// <summary>
    /// What a bare cell would be if every trial had succeeded: 1 or 100. Null for a column of counts.
    /// </summary>
    private static double? WholeOf(Sample sample, int column, bool isRate)
    {
        const double Percent = 100;
        string[] cells = sample.Cells(column);
        double[] numbers = [.. cells.Select(Sample.Number).OfType<double>()];
        bool saysPercent = cells
            .Append(sample.Table.Header[column])
            .Any(text => text.Contains('%', StringComparison.Ordinal));
        return saysPercent || (isRate && numbers.Any(number => number > 1)) ? Percent
            : isRate || (numbers.Any(number => number > 0) && numbers.All(number => number < 1)) ? 1
            : null;
    }
}
