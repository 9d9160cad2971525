namespace Allot.Data.Readers;

internal readonly record struct CountCell(string Test, Period Period, string Stratum, string Variant);

/// <summary>A day under both readings of <see cref="Moments"/>, a number, or else just a <paramref name="Label"/>.</summary>
internal readonly record struct Period(double MonthFirst, double DayFirst, string? Label)
{
    /// <summary>As seconds since 1970 this is in 2001, and no batch is numbered so high. A thousand times as many are milliseconds.</summary>
    private const double EarliestMoment = 1e9;

    /// <summary>The date of a timestamp. Most rows then repeat one that has been read.</summary>
    public static string WithoutClock(string text) =>
        text.IndexOf(':') is > 0 and var colon && text.AsSpan(0, colon).LastIndexOfAny(' ', 'T') is > 0 and var end
            ? text[..end]
            : text;

    public static Period Of(string text, bool? dayFirst)
    {
        double DayOf(double moment) =>
            moment < EarliestMoment
                ? moment
                : Math.Floor(moment / (moment < 1000 * EarliestMoment ? 1 : 1000) / TimeSpan.SecondsPerDay);
        return new Moments(dayFirst).Read(text) is var (month, day)
            ? new(dayFirst == true ? double.NaN : DayOf(month), DayOf(day), null)
            : new(0, 0, text);
    }
}

/// <summary>The counts of A/B tests, by period and stratum, and what has to be undone in the ways that tools export them.</summary>
internal sealed class CountTable
{
    /// <summary>A day's counts may well grow twice running, but seldom every count of every variant, and by half in all.</summary>
    private const int PeriodsOfGrowth = 3;
    private const double LeastGrowth = 1.5;

    private OrderedDictionary<CountCell, VariantCounts> cells = [];

    /// <summary>In the order of their first rows.</summary>
    public Dictionary<string, VariantCounts> Variants => Summed(cells);

    public IEnumerable<Dictionary<string, VariantCounts>> Tests => cells.GroupBy(cell => cell.Key.Test).Select(Summed);

    /// <summary>Each with its strata, in the order of their dates or numbers, or else of their first rows.</summary>
    public IEnumerable<Dictionary<string, VariantCounts>[]> Periods =>
        InTime
            .GroupBy(cell => cell.Key.Period)
            .Select(period => period.GroupBy(cell => cell.Key.Stratum).Select(Summed).ToArray());

    public bool OnlyGrow =>
        Series.Any(series =>
            series.Length >= PeriodsOfGrowth && cells[series[^1]].Trials >= LeastGrowth * cells[series[0]].Trials
        )
        && Series.All(series =>
            series.Zip(series.Skip(1)).All(step => Difference(step) is { Successes: >= 0, Trials: >= 0 })
        );

    private IEnumerable<KeyValuePair<CountCell, VariantCounts>> InTime =>
        cells.Keys.Any(cell => double.IsNaN(cell.Period.MonthFirst))
            ? cells.OrderBy(cell => cell.Key.Period.DayFirst)
            : cells.OrderBy(cell => cell.Key.Period.MonthFirst);

    /// <summary>The cells that differ only in their periods, oldest first.</summary>
    private CountCell[][] Series =>
        [
            .. InTime
                .GroupBy(cell => cell.Key with { Period = default }, cell => cell.Key)
                .Select(series => series.ToArray()),
        ];

    public void Add(CountCell cell, VariantCounts more) => cells[cell] = Plus(cells.GetValueOrDefault(cell), more);

    public void Remove(Func<CountCell, bool> isIdle) => cells = new(cells.Where(cell => !isIdle(cell.Key)));

    /// <summary>Removes the variants or strata that are <see cref="Subtotals"/> of the others, and returns them.</summary>
    public string[] RemoveSums(Func<CountCell, string> nameOf, bool areRounded)
    {
        if (Tests.Skip(1).Any())
            return [];

        string[] sums = Subtotals.Among([.. SummedBy(nameOf, cells).Where(row => row.Value.Trials > 0)], areRounded);
        Remove(cell => sums.Contains(nameOf(cell)));
        return sums;
    }

    /// <summary>Removes a row with no date that has as many trials as its variant's dated rows. Returns whether there was any.</summary>
    public bool RemoveSumsOfPeriods()
    {
        static bool IsDated(CountCell cell) => cell.Period.Label is null;
        HashSet<CountCell> sums =
        [
            .. from series in Series
            let dated = series.Where(IsDated).Sum(cell => cells[cell].Trials)
            from cell in series
            where !IsDated(cell) && series.Length > 2 && dated > 0 && cells[cell].Trials == dated
            select cell,
        ];
        Remove(sums.Contains);
        return sums.Count > 0;
    }

    public void TakeDifferences(string source)
    {
        foreach ((CountCell, CountCell Later) step in Series.SelectMany(series => series.Zip(series.Skip(1)).Reverse()))
        {
            cells[step.Later] = Difference(step) is { Successes: >= 0, Trials: >= 0 } own
                ? own
                : throw new AllotException(
                    $"{source}: the counts of '{step.Later.Variant}' fall, so they are no running totals; add --totals each"
                );
        }
    }

    /// <summary>A visitor may convert on a later day, on which the variant had fewer visitors or none. Returns whether any did.</summary>
    public bool MoveLateSuccesses(string source)
    {
        bool areLate = false;
        foreach (CountCell[] series in Series)
        {
            for (int period = series.Length - 1; period >= 0; period--)
            {
                VariantCounts own = cells[series[period]];
                if (own.Successes <= own.Trials)
                    continue;
                if (period == 0)
                {
                    throw new AllotException(
                        $"{source}: '{series[0].Variant}' has more successes than trials; check that the columns are not swapped"
                    );
                }

                areLate = true;
                Add(series[period - 1], own);
                cells[series[period]] = new(0, 0) { Reward = 0 * own.Reward };
            }
        }

        return areLate;
    }

    private static VariantCounts Plus(VariantCounts sum, VariantCounts more) =>
        new(sum.Successes + more.Successes, sum.Trials + more.Trials) { Reward = (sum.Reward ?? 0) + more.Reward };

    private static Dictionary<string, VariantCounts> Summed(IEnumerable<KeyValuePair<CountCell, VariantCounts>> some) =>
        SummedBy(cell => cell.Variant, some);

    private static Dictionary<string, VariantCounts> SummedBy(
        Func<CountCell, string> nameOf,
        IEnumerable<KeyValuePair<CountCell, VariantCounts>> some
    ) =>
        some.AggregateBy(cell => nameOf(cell.Key), default(VariantCounts), (sum, cell) => Plus(sum, cell.Value))
            .ToDictionary();

    private VariantCounts Difference((CountCell Earlier, CountCell Later) step)
    {
        (VariantCounts before, VariantCounts now) = (cells[step.Earlier], cells[step.Later]);
        return new(now.Successes - before.Successes, now.Trials - before.Trials)
        {
            Reward = now.Reward - before.Reward,
        };
    }
}
