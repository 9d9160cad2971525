namespace Allot.Data.Columns;

/// <summary>
/// Durations that other columns give: a start and an end where there is no duration, and those or a column of units where a
/// bare number would otherwise be taken for seconds.
/// </summary>
internal static class ImpliedDurations
{
    /// <summary>The time from a run's start to its end may hold its set-up, so it may differ from its duration by this factor.</summary>
    private const double MostApart = 2;

    /// <summary>What bare durations may count instead of seconds, the most usual first.</summary>
    private static readonly string[] OtherUnits = ["ms", "min", "h", "us", "ns", "days"];

    /// <summary>Times may be given to the day, the minute or the second.</summary>
    private static readonly double[] Resolutions = [86_400, 60, 1];

    public static readonly string[] UnitNames = ["timeunit", "durationunit", "unit", "units"];

    private static readonly string[] Starts = ["start", "started", "begin", "began", "starttime"];
    private static readonly string[] Ends = "end ended finish finished stop stopped complete completed endtime".Split(
        ' '
    );
    private static readonly string[] Fillers = "time at on date datetime timestamp ts utc run job task".Split(' ');

    public static bool Exist(Table table) => Column(table, Starts) >= 0 && Column(table, Ends) >= 0;

    /// <summary>From the start to the end of a table's first row, if it has those.</summary>
    public static double? SecondsOf(Sample sample) =>
        OfSpans(sample, new(), isNeeded: false) is { } spans ? Sample.Number(spans.Rows.First().Cells[^1]) : null;

    /// <summary>The table with one more column, which holds its durations. Null if it needs none.</summary>
    public static Table? TryAdd(Sample sample, ReadOptions options)
    {
        Table table = sample.Table;
        if (table.Roles.ContainsKey("duration") || options.Unit is not (null or Model.Seconds))
            return null;

        if (options.Columns.ContainsKey("start") || options.Columns.ContainsKey("end"))
        {
            return OfSpans(sample, options)
                ?? throw table.Missing(options.Columns.ContainsKey("start") ? "end" : "start", options);
        }

        bool hasCosts = table.Header.Any(name => Amount.UnitOfColumn(name) is not null);
        if (!table.Settles("duration", options) && !DurationChoice.HasClock(sample))
            return hasCosts && options.Unit is null ? null : OfSpans(sample, options);

        int units = table.Among(UnitNames).FirstOrDefault(-1);
        if (units < 0 && !Exist(table))
            return null;

        int column = DurationChoice.Find(sample, options);
        if (column < 0)
            return null;

        bool isBare =
            Headers.UnitOf(table.Header[column]) is null
            && sample.Cells(column).All(cell => Sample.Number(cell) is not null);
        var numbers = new NumberColumn(table, column, options);
        Table In(string source, Func<Row, string> unitOf) =>
            With(table, $"{table.Header[column]} in {source}", row =>
                numbers.IsMissing(row)
                    ? null
                    : Durations.Times(numbers.Amount(row), Durations.UnitSeconds(unitOf(row)) ?? 1)
            );
        if (
            isBare
            && units >= 0
            && sample.Cells(units) is [_, ..] names
            && names.All(name => Durations.UnitSeconds(name) is not null)
        )
        {
            return In(table.Header[units], row => row[units]);
        }

        if (table.Settles("duration", options) || OfSpans(sample, options, isNeeded: false) is not { } timed)
            return null;

        var spans = new Sample(timed);
        double Agreement(string? unit) =>
            ShareMatching(
                spans,
                column,
                unit is null ? Headers.UnitOf(table.Header[column]) : Durations.UnitSeconds(unit)
            );
        string? best = (isBare ? OtherUnits : []).Prepend(null).MaxBy(Agreement);
        if (2 * Agreement(best) >= 1)
            return best is null ? null : In(best, _ => best);

        // A start and an end that are no dates may be places, as in a genome or a text.
        (int start, int end) = (Column(table, Starts), Column(table, Ends));
        Gaps.Require(table, "how long a run took", sample.HoldsDates(start) ? [column, start, end] : [], name =>
            $"they disagree, so say which holds with {Gaps.Flag("duration", name)} or "
            + $"{Gaps.Flag("start", table.Header[start])} {Gaps.Flag("end", table.Header[end])}"
        );
        return null;
    }

    /// <summary>The share of the durations, in a <paramref name="unit"/>, that match the spans in the table's last column.</summary>
    private static double ShareMatching(Sample spans, int column, double? unit)
    {
        (double Stated, double Span)[] runs =
        [
            .. from row in spans.Rows
            let stated = DurationChoice.SecondsOf(row[column], unit)
            let span = Sample.Number(row.Cells[^1])
            where stated is not null && span is not null
            select (stated.Value, span.Value),
        ];
        double resolution = Array.Find(Resolutions, step => runs.All(run => run.Span % step == 0));
        int matching = runs.Count(run =>
            run.Stated <= MostApart * (run.Span + resolution) && run.Span - resolution <= MostApart * run.Stated
        );
        return runs.Length == 0 ? 1 : (double)matching / runs.Length;
    }

    private static int Column(Table table, string[] names) =>
        table
            .OwnColumns.Union(Enumerable.Range(0, table.Header.Length))
            .FirstOrDefault(
                column =>
                    Headers
                        .WordsOf(table.Header[column])
                        .Except(Fillers)
                        .Where(word => Durations.UnitSeconds(word) is null)
                        .ToArray()
                        is [var only]
                    && names.Contains(only),
                -1
            );

    private static Table? OfSpans(Sample sample, ReadOptions options, bool isNeeded = true)
    {
        Table table = sample.Table;
        int Either(string role, string[] names) =>
            options.Columns.ContainsKey(role) ? table.Find(role, options) : Column(table, names);
        (int start, int end) = (Either("start", Starts), Either("end", Ends));
        if (start < 0 || end < 0)
            return null;

        var moments = new Moments(options.DayFirst);
        (double MonthFirst, double DayFirst)? Span(Row row)
        {
            if (NumberColumn.IsMissing(row[start]) || NumberColumn.IsMissing(row[end]))
                return null;
            if (Sample.Number(row[start]) is { } began && Sample.Number(row[end]) is { } ended)
            {
                double seconds = DurationChoice.TicksPerSecond(began) is { } ticks
                    ? (ended - began) / ticks
                    : Durations.Times(ended - began, Headers.UnitOf(table.Header[end]) ?? 1);
                return (seconds, seconds);
            }

            return moments.Read(row[start]) is { } from && moments.Read(row[end]) is { } to
                ? (to.MonthFirst - from.MonthFirst, to.DayFirst - from.DayFirst)
                : null;
        }

        var spans = (isNeeded ? table.Rows : sample.Rows)
            .Select(Span)
            .OfType<(double MonthFirst, double DayFirst)>()
            .ToArray();
        bool isOpen =
            moments is { MayBeMonthFirst: true, MayBeDayFirst: true }
            && spans.Any(span => span.MonthFirst != span.DayFirst);
        if (spans.Length == 0 || (isOpen && !isNeeded))
            return null;

        Gaps.Require(table, "the day or the month first", isOpen ? [start, end] : [], _ =>
            "say which with --dates day-first or --dates month-first"
        );
        return With(table, $"{table.Header[start]} to {table.Header[end]}", row =>
            moments.MayBeMonthFirst ? Span(row)?.MonthFirst : Span(row)?.DayFirst
        );
    }

    private static Table With(Table table, string origin, Func<Row, double?> seconds) =>
        table.WithColumn("duration (s)", row => seconds(row) is { } known ? NumberColumn.Unmistakable(known) : "") with
        {
            Roles = new Dictionary<string, KnownColumn>(table.Roles)
            {
                ["duration"] = new(table.Header.Length, origin),
            },
        };
}
