namespace Allot.Data.Tables;

internal enum TableKind
{
    History,
    Curves,
    Counts,
    Transitions,
}

/// <summary>Finds the column that plays a role, by the names that people usually give it.</summary>
internal static class Headers
{
    /// <summary>Each role with its names, the most telling first.</summary>
    private static readonly Dictionary<string, string[]> Names = new()
    {
        ["job"] =
        [
            "job",
            "jobname",
            "test",
            "testname",
            "name",
            "testcase",
            "instance",
            "instanceid",
            "task",
            "benchmark",
            "problem",
            "file",
            "filename",
            "command",
            "jobid",
            "testid",
            "id",
        ],
        ["group"] = ["group", "family", "suite", "testsuite", "category"],
        ["duration"] =
        [
            "duration",
            "runtime",
            "elapsed",
            "elapsedtime",
            "walltime",
            "wallclock",
            "executiontime",
            "seconds",
            "secs",
            "time",
            "cputime",
            "ms",
            "milliseconds",
            "minutes",
            "hours",
        ],
        ["status"] =
        [
            "status",
            "runstatus",
            "result",
            "outcome",
            "verdict",
            "state",
            .. StatusWords.ExitCodeColumns,
            .. StatusWords.SuccessColumns,
            "failed",
        ],
        ["reward"] = ["reward"],
        ["count"] = ["count", "n"],
        ["weight"] = ["weight"],
        ["command"] = ["command", "cmd"],
        ["trial"] = ["trial", "trialid", "config", "configid", "candidate", "run", "runid"],
        ["step"] = ["step", "epoch", "iteration"],
        ["value"] = ["value", "valloss", "loss", "metric", "score", "valaccuracy", "accuracy"],
        ["variant"] = ["variant", "arm", "variation", "name"],
        ["successes"] = ["successes", "conversions", "clicks", "wins"],
        ["trials"] = ["trials", "visitors", "impressions", "views", "users"],
        ["arm"] = ["arm", "segment", "name"],
        ["from"] = ["from", "fromstate"],
        ["to"] = ["to", "tostate"],
        ["probability"] = ["probability", "prob", "p"],
        ["exploitreward"] = ["exploitreward"],
        ["copies"] = ["copies"],
    };

    public static IEnumerable<string> Roles => Names.Keys;

    /// <summary>
    /// The column's position, or -1. A column that the user named must be there, unless this is a second file that may
    /// call it otherwise.
    /// </summary>
    public static int Find(this Table table, string role, ReadOptions options, bool lenient = false)
    {
        if (options.Columns.TryGetValue(role, out string? named) && (!lenient || Position(table.Header, named) >= 0))
            return table.Named(named, $"--column {role}={named}");
        return Find(table.Header, role);
    }

    public static int Require(this Table table, string role, ReadOptions options, bool lenient = false) =>
        table.Find(role, options, lenient) is >= 0 and var column
            ? column
            : throw new AllotException(
                $"{table.Source}: no '{role}' column among {List(table.Header)}; "
                    + $"add one, or name it with --column {role}=NAME"
            );

    public static int Named(this Table table, string name, string flag) =>
        Position(table.Header, name) is >= 0 and var column
            ? column
            : throw new AllotException(
                $"{table.Source}: {flag} names no column; "
                    + $"the columns are {List(table.Header)}{Spelling.Hint(name, table.Header)}"
            );

    public static int Position(string[] header, string name) =>
        Array.IndexOf(header, name) is >= 0 and var exact
            ? exact
            : Array.FindIndex(header, cell => Plain(cell) == Plain(name) || Split(cell).Name == Plain(name));

    /// <summary>How many cells look like headers that Allot knows.</summary>
    public static int Recognised(string[] cells, ReadOptions options) =>
        cells.Count(cell =>
            cell.Length is > 0 and < 100
            && (
                Names.Values.Any(names => names.Contains(Split(cell).Name))
                || options.Columns.Values.Any(named => Plain(named) == Plain(cell))
            )
        );

    public static TableKind Kind(this Table table, ReadOptions options)
    {
        bool Has(string role) => table.Find(role, options, lenient: true) >= 0;
        return Has("successes") && Has("trials") ? TableKind.Counts
            : Has("from") && Has("to") && !Has("status") && (Has("arm") || !Has("job")) ? TableKind.Transitions
            : Has("step") && Has("value") && (Has("trial") || !Has("duration")) ? TableKind.Curves
            : TableKind.History;
    }

    /// <summary>
    /// A header's name without case or punctuation, and the seconds in its unit: "Elapsed (ms)" and "elapsed_ms" are
    /// alike.
    /// </summary>
    public static (string Name, double? Seconds) Split(string header)
    {
        string[] words = header.Split(
            [' ', '_', '(', ')', '[', ']', '/', '-', '.', ',', '\u00A0'],
            StringSplitOptions.RemoveEmptyEntries
        );
        if (
            words is [var joined]
            && Array.FindLastIndex(joined.ToCharArray(), char.IsUpper) is > 0 and var hump
            && char.IsLower(joined[hump - 1])
        )
        {
            words = [joined[..hump], joined[hump..]];
        }
        if (words.Length == 0 || Durations.UnitSeconds(words[^1]) is not { } seconds)
        {
            return (
                Plain(
                    header.Contains(':', StringComparison.Ordinal) && header.IndexOfAny(['(', '[']) is > 0 and var clock
                        ? header[..clock]
                        : header
                ),
                null
            );
        }
        return (
            Plain(words.Length == 1 ? words[0] : string.Concat(words[..^(words is [_, .., "in", _] ? 2 : 1)])),
            seconds
        );
    }

    public static string Plain(string text) => string.Concat(text.Where(char.IsLetterOrDigit)).ToLowerInvariant();

    private static int Find(string[] header, string role)
    {
        string[] names = Array.ConvertAll(header, cell => Split(cell).Name);
        return Names[role].Select(name => Array.IndexOf(names, name)).FirstOrDefault(column => column >= 0, -1);
    }

    private static string List(string[] header) =>
        string.Join(", ", header.Take(20).Select(name => $"'{name[..Math.Min(name.Length, 40)]}'"));
}
