namespace Allot.Data.Columns;

/// <summary>
/// Looks through the other fields of a table whose usual columns never say that a run succeeded, before every run that
/// ended is taken to have passed.
/// </summary>
internal static class UnusedOutcomes
{
    /// <summary>Names of a grade. One that is always full or nothing says whether a run passed.</summary>
    private static readonly string[] Grades = (
        "score scores reward rewards grade accuracy acc em match matched exact pass passes passed success solved resolved "
        + "correct correctness found valid verified proved proven converged feasible optimal accepted won win"
    ).Split(' ');

    /// <summary>A column that is named by these alone says how a run was set up.</summary>
    private static readonly string[] Settings =
        "is use cache cached warm gpu parallel threads seed trial epoch retry".Split(' ');

    /// <summary>A pass, a failure and a timeout.</summary>
    public const int MostOutcomes = 3;

    private enum Look
    {
        Nothing,

        /// <summary>It has few values, and is plainly about something else.</summary>
        Setting,
        Doubtful,
        Outcome,
    }

    /// <summary>The column that says whether runs passed, or -1 if none may. If some only might, the table is refused.</summary>
    /// <param name="sample">The table.</param>
    /// <param name="unused">The columns that have no role.</param>
    /// <param name="ending">The column, if any, whose exit codes or the like tell of failures, so that only a clear outcome or truths are weighed against it.</param>
    /// <param name="remark">Told of columns that were looked at and left unused.</param>
    public static int Find(Sample sample, int[] unused, string? ending, Action<string> remark)
    {
        Table table = sample.Table;
        ILookup<Look, int> looks = unused.ToLookup(column => LookOf(table.Header[column], CellsOf(sample, column)));
        int[] outcomes = [.. looks[Look.Outcome]];
        bool Agrees(int column) => sample.Rows.All(row => Passes(row[column]) == Passes(row[outcomes[0]]));
        if (outcomes.Length > 0 && outcomes.All(Agrees))
            return outcomes[0];

        bool HoldsTruths(int column) => sample.Cells(column).All(cell => StatusWords.Truth(cell) is not null);
        int[] doubtful = [.. outcomes, .. looks[Look.Doubtful].Where(column => ending is null || HoldsTruths(column))];
        string otherwise = ending is null
            ? $"{Gaps.Flag("status", Gaps.NoColumn)} if all passed"
            : $"{Gaps.Flag("status", ending)} if that tells";
        Gaps.Require(table, "whether a run passed", doubtful, name =>
            $"{Advice(name, [.. CellsOf(sample, doubtful[0]).Distinct()])}, or give {otherwise}"
        );
        if (
            looks[Look.Setting].Concat(looks[Look.Doubtful]).Select(column => table.Header[column]).ToArray()
            is [_, ..] idle
        )
        {
            remark($"not taken for an outcome: {Headers.List(idle)}");
        }

        return -1;
    }

    /// <summary>Whether a name says that true or 1 is a pass.</summary>
    public static bool IsGrade(string header) =>
        Headers.WordsOf(header) is var words
        && !words
            .Intersect([
                "not",
                "non",
                "no",
                "error",
                "errors",
                "failed",
                "count",
                "num",
                "n",
                "min",
                "max",
                "expected",
                "threshold",
                "target",
                "config",
            ])
            .Any()
        && (Headers.WordsOf(Headers.Leaf(header)).Intersect(Grades).Any() || words is ["scores" or "rewards", ..]);

    /// <summary>Where rows have the same mark or none, as in a column of ticks, a blank is the second value.</summary>
    private static string[] CellsOf(Sample sample, int column) =>
        sample.Cells(column) is [var mark, _, ..] cells
        && cells.Length < sample.Rows.Length
        && cells.All(cell => cell == mark)
        && !(IsGrade(sample.Table.Header[column]) && StatusWords.Truth(mark) is not null)
            ? [.. cells, .. sample.Rows.Select(row => row[column]).Where(NumberColumn.IsMissing)]
            : sample.Cells(column);

    private static bool? Passes(string cell) =>
        StatusWords.Truth(cell) ?? (StatusWords.Of(cell).ToStatus() is { } status ? status == RunStatus.Ok : null);

    private static string Advice(string name, string[] values)
    {
        string[] open =
            IsGrade(name) ? [.. values.Where(value => Passes(value) is null)]
            : values.All(value => StatusWords.Truth(value) is not null)
                ? [.. values.Where(value => Passes(value) == true).Take(1)]
            : [.. values.Where(value => StatusWords.Of(value) == Verdict.Unknown)];
        bool hasPass = values.Except(open).Any(value => Passes(value) == true);
        return
            values.All(value => Sample.Number(value) is not null)
            && values.Any(value => StatusWords.Truth(value) is null)
            ? $"make it what a run pays with {Gaps.Flag("reward", name)}"
            : $"name the column that does, as in {Gaps.Flag("status", name)}"
                + string.Concat(
                    open.Select((value, place) => " " + Gaps.Status(value, place == 0 && !hasPass ? "ok" : "failed"))
                );
    }

    /// <summary>Any column of two or three values could be the outcome. It is one where its values, or its name beside truths, say what passed.</summary>
    private static Look LookOf(string header, string[] cells)
    {
        string[] values = [.. cells.Distinct(StringComparer.OrdinalIgnoreCase)];
        bool areTruths = values.All(value =>
            StatusWords.Truth(value) is not null || (value == "timeout" && IsGrade(header))
        );
        Verdict[] verdicts =
        [
            .. values
                .Take(MostOutcomes + 1)
                .Select(value => Headers.WordsOf(value).Length <= 2 ? StatusWords.Of(value) : Verdict.Unknown),
        ];
        bool hasTrouble = verdicts.Any(verdict => verdict is Verdict.Failed or Verdict.TimedOut);

        // In a few rows, any column has few values.
        bool areFew =
            values.Length is > 1 and <= MostOutcomes && (areTruths || hasTrouble || cells.Length >= 2 * values.Length);
        return values.Length == 0 ? Look.Nothing
            : (areTruths && IsGrade(header))
            || (areFew && hasTrouble && verdicts.Contains(Verdict.Succeeded) && !verdicts.Contains(Verdict.Unknown))
                ? Look.Outcome
            : Headers.WordsOf(header).All(Settings.Contains) ? (areFew ? Look.Setting : Look.Nothing)
            : areFew
            || (hasTrouble && !verdicts.Contains(Verdict.Unknown))
            || (IsGrade(header) && values.Select(Sample.Number).Min() == 0)
            || header.StartsWith("scores.", StringComparison.Ordinal)
                ? Look.Doubtful
            : Look.Nothing;
    }
}
