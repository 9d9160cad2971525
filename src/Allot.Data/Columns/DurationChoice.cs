namespace Allot.Data.Columns;

/// <summary>Chooses the column of durations, by its header and by what it holds.</summary>
internal static class DurationChoice
{
    /// <summary>Two clocks of one run differ by rounding and start-up, and neither is then the wrong one.</summary>
    private const double SameWithin = 0.02;

    /// <summary>
    /// Fewer equal cells may be chance. More, beside a column that varies, are a limit that was asked for.
    /// </summary>
    private const int LeastForALimit = 3;

    /// <summary>Seconds since 1970, in the years from 2001 to 2065.</summary>
    private const double EarliestStamp = 1e9;
    private const double LatestStamp = 3e9;

    private static readonly string[] QueueWords =
    [
        "queue",
        "queued",
        "queuing",
        "wait",
        "waiting",
        "pending",
        "submit",
        "submitted",
    ];

    /// <summary>Times that are not how long the run took.</summary>
    private static readonly string[] OtherWords = (
        "limit timelimit timeout cutoff budget max requested req out start started end "
        + "ended finish finished stamp timestamp date datetime created updated at zone"
    ).Split(' ');

    /// <summary>What a header says that its column measures, the most telling first.</summary>
    private enum Clock
    {
        Real,
        Wall,
        Run,
        Unqualified,
        Qualified,
        Cpu,
    }

    /// <summary>The column's position, or -1. Refuses if two stay plausible and differ.</summary>
    public static int Find(Sample sample, ReadOptions options, bool lenient = false)
    {
        Table table = sample.Table;
        if (table.Settles("duration", options, lenient))
            return table.Find("duration", options, lenient);
        if (options.Unit is not (null or Model.Seconds) && CostChoice.InUnit(sample, options.Unit) is >= 0 and var cost)
            return cost;

        int[] named = Candidates(table);
        int[] timed = [.. named.Where(column => !HoldsMoments(sample, column))];
        bool isOnlyNested = !timed.Intersect(table.OwnColumns).Any() && options.Unit != Model.Seconds;
        if ((timed.Length == 0 || isOnlyNested) && CostChoice.Any(sample) is >= 0 and var spent)
            return spent;
        if (timed.Length == 0 && named.Length > 0)
        {
            throw new AllotException(
                $"{table.Source}: column '{table.Header[named[0]]}' holds moments, "
                    + $"not durations; add a column of those{Gaps.OrName(table, "duration", options)}"
            );
        }

        timed = Sample.Prefer(timed, table.OwnColumns.Contains);
        timed = Sample.Prefer(timed, column =>
            sample.Cells(column) is { Length: > 0 } cells && Sample.AreMostly(cells, cell => cell.Any(char.IsDigit))
        );
        timed = Sample.Prefer(timed, column =>
            !IsLimit(sample.Cells(column))
            || ClockOf(table.Header[column]) > Clock.Run
            || IsContract(table.Header[column])
        );
        timed = Sample.Prefer(timed, column => Total(sample, column) > 0);
        return timed.Length > 1 ? Best(sample, timed) : timed.FirstOrDefault(-1);
    }

    /// <summary>Whether some column may hold durations or costs, without choosing among them.</summary>
    public static bool Exists(Sample sample, ReadOptions options) =>
        sample.Table.Settles("duration", options, lenient: true)
        || Candidates(sample.Table).Any(column => !HoldsMoments(sample, column))
        || sample.Table.Header.Any(name => Amount.UnitOfColumn(name) is not null);

    /// <summary>Whether a column of the table's own holds how long runs took.</summary>
    public static bool HasClock(Sample sample) =>
        Candidates(sample.Table).Intersect(sample.Table.OwnColumns).Any(column => !HoldsMoments(sample, column));

    /// <summary>The column that best tells how long runs took, beside that of their <paramref name="costs"/>; or -1.</summary>
    public static int ClockBeside(Sample sample, int costs) =>
        Candidates(sample.Table).FirstOrDefault(column => column != costs && !HoldsMoments(sample, column), -1);

    /// <summary>A cell of a clock's column, in the <paramref name="unit"/> of its header. Null if it holds no time.</summary>
    public static double? SecondsOf(string cell, double? unit) =>
        (Sample.Number(cell) * (unit ?? 1) ?? Durations.Parse(cell)) is >= 0 and <= Limits.Budget and var seconds
            ? seconds
            : null;

    /// <summary>The name that Allot's own histories use. It states no unit.</summary>
    public static bool IsContract(string header) => Headers.Split(header).Name == "duration";

    /// <summary>How many of a count since 1970 make a second. Null for a number that is no such count.</summary>
    public static double? TicksPerSecond(double count) =>
        Array.Find([1, 1e3, 1e6, 1e9], perSecond => count / perSecond is >= EarliestStamp and < LatestStamp)
            is > 0
                and var ticks
            ? ticks
            : null;

    public static bool IsClock(string header) => ClockOf(header) is not null;

    /// <summary>The columns of times and costs.</summary>
    public static IEnumerable<int> Measures(Table table) =>
        Enumerable
            .Range(0, table.Header.Length)
            .Where(column => IsClock(table.Header[column]) || Amount.UnitOfColumn(table.Header[column]) is not null);

    private static int[] Candidates(Table table) =>
        [
            .. Enumerable
                .Range(0, table.Header.Length)
                .Where(column => ClockOf(table.Header[column]) is not null)
                .OrderBy(column => ClockOf(table.Header[column])),
        ];

    private static int Best(Sample sample, int[] timed)
    {
        string[] header = sample.Table.Header;
        Clock? best = ClockOf(header[timed[0]]);
        int[] rivals =
        [
            .. timed.Where(column =>
                ClockOf(header[column]) == best || (best == Clock.Wall && IsContract(header[column]))
            ),
        ];

        // Beside a queue, the shortest of the clocks is the one that leaves it out.
        if (best != Clock.Real && header.Any(name => Headers.WordsOf(name).Intersect(QueueWords).Any()))
        {
            return timed
                .Where(column => rivals.Contains(column) || ClockOf(header[column]) == Clock.Run)
                .MinBy(column => Total(sample, column));
        }

        double[][] times =
        [
            .. sample.Rows.Select(row =>
                Array.ConvertAll(rivals, column => SecondsOf(row[column], Headers.UnitOf(header[column])) ?? 0)
            ),
        ];
        bool agree = times.Sum(row => row.Max() - row.Min()) <= SameWithin * times.Sum(row => row.Max());
        Gaps.Require(
            sample.Table,
            "how long a run took",
            agree ? [] : [.. rivals.OrderByDescending(column => Total(sample, column))],
            name => $"each could be the duration, and they differ, so say which, as in {Gaps.Flag("duration", name)}"
        );
        return rivals.OrderByDescending(column => IsContract(header[column])).First();
    }

    private static Clock? ClockOf(string header)
    {
        string[] words = Headers.WordsOf(header);
        string name = string.Concat(words.Where(word => Durations.UnitSeconds(word) is null && word != "in"));
        bool Has(params string[] parts) => parts.Any(part => name.Contains(part, StringComparison.Ordinal));
        bool isTime = words.Any(word =>
            word is "time" or "duration" or "elapsed"
            || (word.EndsWith("time", StringComparison.Ordinal) && word != "lifetime")
        );
        return name switch
        {
            _ when words.Intersect([.. OtherWords, .. QueueWords]).Any() || Has("starttime", "endtime") => null,
            "realtime" or "real" => Clock.Real,
            "wall" or "wallclock" or "walltime" or "wallclocktime" or "totalwalltime" or "elapsedwalltime" =>
                Clock.Wall,
            "cpu" when words.Length > 1 => Clock.Cpu,
            _ when isTime && Has("cpu", "user", "sys") => Clock.Cpu,
            "duration" or "runtime" or "runningtime" or "elapsed" or "elapsedtime" or "executiontime" or "exectime" =>
                Clock.Run,
            "time" => Clock.Unqualified,
            "latency" => Clock.Qualified,
            "" when words is ["seconds" or "secs" or "ms" or "milliseconds" or "minutes" or "hours"] =>
                Clock.Unqualified,
            _ when Headers.Split(header).Name is "duration" or "runtime" or "elapsed" or "time" => Clock.Run,
            _ => isTime ? Clock.Qualified : null,
        };
    }

    private static bool IsLimit(string[] cells) => cells.Length >= LeastForALimit && cells.Distinct().Count() == 1;

    /// <summary>
    /// Dates, or counts since 1970 in seconds or thousandths of them and so on. A header with a unit may count that
    /// high.
    /// </summary>
    private static bool HoldsMoments(Sample sample, int column)
    {
        bool mayCount = Headers.UnitOf(sample.Table.Header[column]) is null;
        bool IsMoment(string cell) =>
            Sample.Number(cell) is { } number
                ? mayCount && TicksPerSecond(number) is not null
                : cell
                    is [_, _, _, _, '-' or '/', _, _, '-' or '/', ..]
                        or [_, _, '/' or '.', _, _, '/' or '.', _, _, _, _, ..];
        return Sample.AreMostly(sample.Cells(column), IsMoment);
    }

    private static double Total(Sample sample, int column) =>
        sample.Cells(column).Sum(cell => SecondsOf(cell, Headers.UnitOf(sample.Table.Header[column])) ?? 0);
}
