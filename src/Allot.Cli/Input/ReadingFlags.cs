using Allot.Cli.Commands;
using Allot.Data.Tables;

namespace Allot.Cli.Input;

/// <summary>The flags that say how to read a table.</summary>
internal sealed class ReadingFlags(Verb verb)
{
    private static readonly string[] Meanings = [.. Words.Statuses, "skipped"];
    private readonly Flag methods = verb.Flag(
        "--methods",
        "COLUMN",
        "The column that names each run's solver, setting or agent, to plan with all of them."
    );
    private readonly Flag column = verb.Flag(
        "--column",
        "ROLE=NAME",
        "The column that plays a role, by name or position, as in duration=Runtime or duration=3. May be repeated."
    );
    private readonly Flag status = verb.Flag(
        "--status",
        "WORD=MEANING",
        "What a status means, as in 1=failed. May be repeated."
    );
    private readonly Flag where = verb.Flag(
        "--where",
        "COLUMN=VALUE",
        "Keep only the rows with this value, or with COLUMN!=VALUE leave them out. May be repeated."
    );
    private readonly Flag groupBy = verb.Flag(
        "--group-by",
        "RULE",
        "Group jobs by a column, by 'dirname', or by a regular expression over their names."
    );
    private readonly Flag rows = verb.Flag("--rows", "PLACE", "Where nested JSON has its rows, as in suites.tests.");
    private readonly Flag wide = verb.Switch(
        "--wide",
        "The first column names the job or step, and each other one is a method or trial."
    );
    private readonly Flag cutoff = verb.Flag(
        "--cutoff",
        "TIME",
        "Take a duration at or above this as a timeout at this time, as with penalty values."
    );
    private readonly Flag decimalMark = verb.Flag(
        "--decimal",
        "MARK",
        "The decimal mark, where a file leaves it open.",
        "point",
        "comma"
    );
    private readonly Flag dates = verb.Flag(
        "--dates",
        "ORDER",
        "How to read dates such as 03/04/2025, where a file leaves it open.",
        "day-first",
        "month-first"
    );
    private readonly Flag totals = verb.Flag(
        "--totals",
        "KIND",
        "Whether an A/B test's counts are running totals, or each period's own.",
        "running",
        "each"
    );
    private readonly Flag encoding = verb.Flag(
        "--encoding",
        "NAME",
        "The encoding of the text, where the detected one is wrong."
    );

    public ReadOptions Options =>
        field ??= new()
        {
            Columns = Map(
                column
                    .All.Select(text => column.Pair(text, "duration=Runtime"))
                    .Select(pair =>
                        Headers.Roles.Contains(Headers.Plain(pair.Key))
                            ? (Headers.Plain(pair.Key), pair.Value)
                            : throw column.Fault(pair.Key, $"is not a role{Spelling.Hint(pair.Key, Headers.Roles)}")
                    )
            ),
            Statuses = Map(
                status
                    .List.Select(text => status.Pair(text, "1=failed"))
                    .Select(pair =>
                        Meanings.Contains(pair.Value)
                            ? pair
                            : throw status.Fault(pair.Value, $"is not a meaning; use {string.Join(", ", Meanings)}")
                    )
            ),
            Where = [.. Filters.Where(filter => !filter.Column.EndsWith('!'))],
            WhereNot =
            [
                .. Filters
                    .Where(filter => filter.Column.EndsWith('!'))
                    .Select(filter => (filter.Column[..^1].TrimEnd(), filter.Value.TrimStart())),
            ],
            GroupBy = groupBy.Text,
            Methods = methods.Text,
            Rows = rows.Text,
            Wide = wide.IsSet,
            Cutoff = cutoff.Text is { } limit ? cutoff.ParseAmount(limit).Value : null,
            DecimalMark = decimalMark.Choice switch
            {
                "point" => '.',
                "comma" => ',',
                _ => null,
            },
            DayFirst = dates.ChoiceIndex is { } order ? order == 0 : null,
            AreTotalsRunning = totals.ChoiceIndex is { } kind ? kind == 0 : null,
            Encoding = encoding.Text,
        };

    /// <summary>Headers match without their punctuation, so 'size>=3' would otherwise quietly mean 'size=3'.</summary>
    private IEnumerable<(string Column, string Value)> Filters =>
        where.All.Select(text =>
            where.Pair(text, "algorithm=clasp") is var pair && pair.Key is [.., '<' or '>' or '~']
                ? throw where.Fault(text, "can compare only with = or !=")
                : pair
        );

    private static Dictionary<string, string> Map(IEnumerable<(string Key, string Value)> pairs)
    {
        var map = new Dictionary<string, string>();
        foreach ((string key, string value) in pairs)
            map[key] = value;
        return map;
    }
}
