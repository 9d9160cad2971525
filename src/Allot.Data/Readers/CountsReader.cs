using Allot.Episodes;

namespace Allot.Data.Readers;

/// <summary>Reads an A/B test: counts or rates of each variant, or a row for each user, by period if the table has any.</summary>
internal sealed class CountsReader(ReadOptions options) : TableReader(options)
{
    private static readonly string[] AmountWords = ["revenue", "amount", "sales", "reward", "value", "profit", "gmv"];

    private readonly CountTable counts = new();
    private readonly Dictionary<string, AmountSum> amountSums = [];
    private readonly Dictionary<string, string> variantOfVisitor = [];
    private string? firstExperiment;
    private AllotException? unnamed;
    private bool isRate;

    /// <summary>In the order of their first rows.</summary>
    public IReadOnlyDictionary<string, VariantCounts> Variants => field ??= counts.Variants;

    public bool HasAmounts => Options.Columns.ContainsKey("reward");

    public IEnumerable<Dictionary<string, VariantCounts>> Tests => counts.Tests;

    /// <inheritdoc cref="CountTable.Periods"/>
    public IEnumerable<Dictionary<string, VariantCounts>[]> Periods => counts.Periods;

    protected override string Content =>
        $"A/B counts with {Variants.Values.Sum(counts => counts.Trials):N0} trials of {Variants.Count:N0} variants";

    public IReadOnlyDictionary<string, VariantCounts> RequireVariants() =>
        Variants.Count > 0 ? Variants : throw Log.Empty("variants");

    public AmountSum AmountsOf(string variant) => amountSums.GetValueOrDefault(variant);

    protected override void Add(Sample sample, InputFile file)
    {
        Table table = sample.Table;
        int variant = Require(table, "variant");
        int experiment = table.Find("experiment", Options) is >= 0 and var named
            ? named
            : table.FirstOf("test", "test_name", "test_id", "campaign", "metric", "goal");
        Log.Uses(table, "experiment", experiment);
        bool isByUser = table.Find("trials", Options) < 0;
        Func<Row, (double, double)?> countsOf = isByUser ? OfUsers(sample) : OfTotals(sample);
        int visitor = isByUser ? Find(table, "visitor") : -1;
        NumberColumn? amounts = AmountsOf(table);
        int stratum = Find(table, "stratum");
        int[] Unused() =>
            [
                .. Enumerable
                    .Range(0, table.Header.Length)
                    .Where(column => !Columns.Values.Any(used => used.Contains(table.Header[column]))),
            ];
        int period = Log.Uses(
            table,
            "period",
            table.Find("period", Options) is >= 0 and var dated ? dated
                : Options.Columns.ContainsKey("period") ? -1
                : Unused().FirstOrDefault(sample.HoldsDates, -1)
        );
        var strata = new HiddenStrata(
            table,
            Options.Columns.GetValueOrDefault("stratum") == Gaps.NoColumn
            || (period < 0 && Options.Columns.ContainsKey("period"))
                ? []
                : Unused(),
            isByUser
        );
        Dictionary<string, Period> periods = [];
        foreach (Row row in Log.Rows(table))
        {
            if (!Options.TakesManyTests)
                RequireOneExperiment(table, row, experiment);
            if (countsOf(row) is not var (won, tried))
                continue;

            // A row of totals may have no name.
            string name = isByUser ? Name(table, row, variant) : row[variant];
            unnamed ??=
                name.Length == 0 ? table.Fault(row, variant, "the name is empty; fill it in, or remove the row") : null;
            if (won > tried && period < 0)
            {
                throw table.Fault(
                    row,
                    variant,
                    FormattableString.Invariant(
                        $"{won} successes are more than the {tried} trials; check that the columns are not swapped"
                    )
                );
            }

            if (row[visitor].Length > 0 && !variantOfVisitor.TryAdd(row[visitor], name))
            {
                string where = variantOfVisitor[row[visitor]] == name ? "again" : "in a second variant";
                Log.Note(
                    $"rows whose '{table.Header[visitor]}' comes {where}, each of which counts as a trial of its own"
                );
            }

            string day = Period.WithoutClock(row[period]);
            var cell = new CountCell(
                row[experiment],
                periods.TryGetValue(day, out Period known) ? known : periods[day] = Period.Of(day, Options.DayFirst),
                row[stratum],
                name
            );
            counts.Add(cell, new(won, tried) { Reward = amounts?.Amount(row, 0) });
            strata.Add(row, cell, row[visitor]);
            if (amounts is not null)
                amountSums[name] = AmountsOf(name).Plus(won, amounts.Amount(row, 0));
        }

        strata.RequireNone();
    }

    protected override void Finish()
    {
        void RemoveSums(Func<CountCell, string> nameOf) =>
            Array.ForEach(counts.RemoveSums(nameOf, areRounded: isRate), name =>
                Log.Remark($"'{name}' is left out, since it is the sum of other rows")
            );
        if (counts.RemoveSumsOfPeriods())
            Log.Remark("rows with no date are left out, since they sum up the others");
        RemoveSums(cell => cell.Variant);
        RemoveSums(cell => cell.Stratum);

        // PostHog and Google Analytics have these for visitors of no one variant, which a total may or may not include.
        static bool IsBucket(string name) => name is ['$', >= 'a' and <= 'z', ..] or "(not set)" or "(other)";
        foreach (string name in counts.Variants.Keys.Where(IsBucket))
        {
            counts.Remove(cell => cell.Variant == name);
            Log.Remark($"'{name}' is left out, since it is a tool's own bucket and cannot be served");
            RemoveSums(cell => cell.Variant);
        }

        if (counts.Variants.ContainsKey(""))
            throw unnamed!;

        bool areNamedRunning = Columns
            .GetValueOrDefault("trials", [])
            .SelectMany(Headers.WordsOf)
            .Any(word => word is "cumulative" or "cum" or "running");
        if (Options.AreTotalsRunning is null && !areNamedRunning && Columns.ContainsKey("trials") && counts.OnlyGrow)
        {
            throw new AllotException(
                $"{Source}: every variant's counts grow from each period to the next, as running totals do; say which they are with --totals running or --totals each"
            );
        }

        if (Options.AreTotalsRunning ?? areNamedRunning)
        {
            Log.Remark("the counts are running totals");
            counts.TakeDifferences(Source);
        }

        if (counts.MoveLateSuccesses(Source))
            Log.Remark("successes beyond a period's trials are late, and count for the periods before");
        Log.RemarkTwins(Variants.Keys, "variants");
    }

    private NumberColumn? AmountsOf(Table table)
    {
        if (HasAmounts)
            return new(table, Require(table, "reward"), Options);
        if (
            table.Header.FirstOrDefault(name =>
                Headers.WordsOf(name).Any(AmountWords.Contains) && !Columns.Values.Any(used => used.Contains(name))
            ) is
            { } unused
        )
        {
            Log.Remark(
                $"'{unused}' is not used; to make successes worth those amounts, add {Gaps.Flag("reward", unused)}"
            );
        }
        return null;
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
                    + $"pick one, as in {Gaps.Where(table.Header[column], firstExperiment)}"
            );
        }
    }

    private Func<Row, (double, double)?> OfUsers(Sample sample)
    {
        int column = Log.Uses(sample.Table, "successes", TableKinds.ConversionColumn(sample, Options));
        if (column < 0)
            throw sample.Table.Missing("trials", Options);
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
        isRate |= whole is not null;
        if (whole is not null)
            Log.Remark($"'{table.Header[column]}' is read as a rate");
        return row =>
        {
            double tried = trials.Amount(row);
            return (successes.Amount(row) * (row[column].EndsWith('%') ? tried : tried / whole ?? 1), tried);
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
