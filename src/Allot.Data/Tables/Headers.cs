using System.Text.RegularExpressions;

namespace Allot.Data.Tables;

/// <summary>Finds the column that plays a role, by the names that people usually give it.</summary>
internal static partial class Headers
{
    /// <summary>Each role with its names, the most telling first.</summary>
    private static readonly Dictionary<string, string[]> Names = new()
    {
        ["job"] =
        [
            "job",
            "jobname",
            "taskid",
            "problemid",
            "sampleid",
            "questionid",
            "exampleid",
            "caseid",
            "test",
            "testname",
            "name",
            "testcase",
            "instance",
            "instanceid",
            "task",
            "taskname",
            "benchmark",
            "problem",
            "file",
            "filename",
            "command",
            "jobid",
            "testid",
            "nodeid",
            "title",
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
            "exitcode",
            "exitstatus",
            "exitval",
            "returncode",
            "exit",
            "passed",
            "success",
            "solved",
            "ok",
            "failed",
        ],
        ["method"] =
        [
            "method",
            "algorithm",
            "solver",
            "agent",
            "solvername",
            "tool",
            "configuration",
            "config",
            "model",
        ],
        ["start"] = [],
        ["end"] = [],
        ["reward"] = ["reward"],
        ["score"] = ["score"],
        ["count"] = ["count", "n"],
        ["weight"] = ["weight"],
        ["command"] = ["command", "cmd"],
        ["trial"] =
        [
            "trial",
            "trialid",
            "config",
            "configid",
            "candidate",
            "run",
            "runid",
            "runuuid",
            "runname",
            "trialname",
            "trialnumber",
        ],
        ["experiment"] =
        [
            "experiment",
            "experimentid",
            "experimentname",
            "study",
            "studyname",
            "abtest",
            "dataset",
            "task",
        ],
        ["metric"] = ["key", "metric", "metricname", "tag"],
        ["step"] =
        [
            "step",
            "epoch",
            "iteration",
            "trainingiteration",
            "globalstep",
            "trainerglobalstep",
            "iter",
            "steps",
            "round",
        ],
        ["value"] = ["value", "valloss", "loss", "metric", "score", "valaccuracy", "accuracy"],
        ["variant"] =
        [
            "variant",
            "arm",
            "variation",
            "alternative",
            "name",
            "group",
            "testgroup",
            "bucket",
            "treatment",
            "version",
            "cohort",
        ],
        ["successes"] = ["successes", "conversions", "clicks", "wins", "completed", "completedcount"],
        ["rate"] =
        [
            "rate",
            "conversionrate",
            "successrate",
            "clickrate",
            "clickthroughrate",
            "ctr",
            "cvr",
            "conversion",
        ],
        ["converted"] = ["converted", "convert", "clicked", "purchased", "retained", "conversion", "click", "purchase"],
        ["trials"] =
        [
            "trials",
            "visitors",
            "impressions",
            "views",
            "users",
            "sessions",
            "participants",
            "participantcount",
        ],
        ["period"] = ["period", "date", "day", "week", "batch"],
        ["stratum"] = ["stratum"],
        ["visitor"] = ["visitor", "visitorid", "userid", "user", "uid", "customerid", "clientid"],
        ["arm"] = ["arm", "segment", "name"],
        ["from"] = ["from", "fromstate"],
        ["to"] = ["to", "tostate"],
        ["probability"] = ["probability", "prob", "p"],
        ["exploitreward"] = ["exploitreward"],
        ["copies"] = ["copies"],
        ["lead"] =
        [
            "lead",
            "leadid",
            "leadname",
            "prospect",
            "donor",
            "applicant",
            "deal",
            "dealid",
            "dealname",
            "opportunity",
            "contact",
            "contactid",
            "customer",
            "customerid",
            "account",
            "company",
        ],
        ["stage"] = ["stage", "leadstage", "dealstage", "pipelinestage", "stagename", "leadstatus"],
        ["time"] = ["timestamp", "datetime", "date", "time", "when", "day"],
        ["action"] = ["action", "activity", "activitytype", "channel"],
    };

    /// <summary>The most names that a message lists.</summary>
    public const int MostListed = 20;

    public static IEnumerable<string> Roles => Names.Keys;

    /// <summary>
    /// The column's position, or -1. A column that the user named must be there, unless this is a second file that may
    /// call it otherwise.
    /// </summary>
    public static int Find(this Table table, string role, ReadOptions options, bool lenient = false)
    {
        if (options.Columns.GetValueOrDefault(role) == Gaps.NoColumn && Position(table.Header, Gaps.NoColumn) < 0)
            return -1;
        bool isKnown = table.Roles.TryGetValue(role, out KnownColumn known);
        if (
            options.Columns.TryGetValue(role, out string? named)
            && named != known.Origin
            && (!lenient || Position(table.Header, named) >= 0)
        )
        {
            return table.Named(named, $"--column {role}={named}");
        }

        return isKnown ? known.Position : table.Candidates(role).FirstOrDefault(-1);
    }

    /// <summary>
    /// Whether the user or the file's own tool says which column plays a role, so that nothing is to be chosen.
    /// </summary>
    public static bool Settles(this Table table, string role, ReadOptions options, bool lenient = false) =>
        table.Roles.ContainsKey(role)
        || (options.Columns.TryGetValue(role, out string? named) && (!lenient || Position(table.Header, named) >= 0));

    /// <summary>The columns whose headers suit a role, the most telling first.</summary>
    public static int[] Candidates(this Table table, string role) => table.Among(Names[role]);

    /// <summary>The columns with these names, which have no case, punctuation or unit.</summary>
    public static int[] Among(this Table table, string[] wanted)
    {
        string[] names = Array.ConvertAll(table.Header, cell => Split(cell).Name);
        int[] found = [.. wanted.Select(name => Array.IndexOf(names, name)).Where(column => column >= 0)];
        return Sample.Prefer(found, column => !table.Nested.Contains(table.Header[column]));
    }

    /// <summary>What the file itself calls a column.</summary>
    public static string Origin(this Table table, int column) =>
        table.Roles.Values.Where(known => known.Position == column).Select(known => known.Origin).FirstOrDefault()
        ?? table.Header[column];

    /// <summary>The first of these columns that is there, in any letter case, or -1.</summary>
    public static int FirstOf(this Table table, params string[] names) =>
        names
            .Select(name =>
                Array.FindIndex(table.Header, cell => cell.Equals(name, StringComparison.OrdinalIgnoreCase))
            )
            .FirstOrDefault(column => column >= 0, -1);

    /// <summary>The lower-case words of a header or cell: "runTime_ms" has run, time and ms.</summary>
    public static string[] WordsOf(string text) =>
        [.. Word().Matches(text).Select(word => word.Value.ToLowerInvariant())];

    /// <summary>The seconds in the unit that a header names, also in its middle: "runtime_ms_total".</summary>
    public static double? UnitOf(string header) =>
        Split(header).Seconds
        ?? (
            header.Contains(':', StringComparison.Ordinal)
                ? null
                : WordsOf(header).Skip(1).Select(Durations.UnitSeconds).LastOrDefault(unit => unit is not null)
        );

    public static int Require(this Table table, string role, ReadOptions options, bool lenient = false) =>
        table.Find(role, options, lenient) is >= 0 and var column ? column : throw table.Missing(role, options);

    public static int Named(this Table table, string name, string flag) =>
        Position(table.Header, name) is >= 0 and var column
            ? column
            : throw new AllotException(
                $"{table.Source}: {flag} names no column; "
                    + $"the columns are {List(table.Header)}{Spelling.Hint(name, table.Header)}"
            );

    /// <summary>
    /// The column of this name or, if there is none and the name is a number, at that position from 1.
    /// </summary>
    public static int Position(string[] header, string name) =>
        Array.IndexOf(header, name) is >= 0 and var exact ? exact
        : Ordinal(name) is { } ordinal && ordinal <= header.Length ? ordinal - 1
        : Array.FindIndex(header, cell => Plain(cell) == Plain(name) || Split(cell).Name == Plain(name));

    public static int? Ordinal(string name) =>
        int.TryParse(name.TrimStart('#'), CultureInfo.InvariantCulture, out int ordinal) && ordinal > 0
            ? ordinal
            : null;

    /// <summary>How many cells look like headers that Allot knows.</summary>
    public static int Recognised(string[] cells, ReadOptions options) =>
        cells.Count(cell =>
            cell.Length is > 0 and < 100
            && Split(cell).Name is var name
            && (
                Names.Values.Any(names => names.Contains(name))
                || options.Columns.Values.Any(named => Ordinal(named) is null && Plain(named) == Plain(cell))
            )
        );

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

    /// <summary>The last part of a dotted name.</summary>
    public static string Leaf(string header) => header[(header.LastIndexOf('.') + 1)..];

    public static string Plain(string text) => string.Concat(text.Where(char.IsLetterOrDigit)).ToLowerInvariant();

    public static string List(string[] header) =>
        string.Join(", ", header.Take(MostListed).Select(name => $"'{name[..Math.Min(name.Length, 40)]}'"));

    [GeneratedRegex(@"\p{Lu}+(?!\p{Ll})\d*|\p{Lu}?\p{Ll}+\d*|\p{Lo}+|\d+")]
    private static partial Regex Word();
}
