namespace Allot.Data.Tools;

/// <summary>
/// A trial as Optuna stores it. <see cref="Values"/> are the steps and values that it reported, as text.
/// </summary>
internal sealed class OptunaTrial(string study, int number, MetricGoal goal)
{
    public string Study => study;

    public int Number => number;

    public MetricGoal Goal => goal;

    public string State { get; set; } = "RUNNING";

    public string Start { get; set; } = "";

    public string End { get; set; } = "";

    public Dictionary<string, string> Values { get; } = [];
}

/// <summary>Optuna's trials as a table: learning curves if they reported values, and otherwise runs.</summary>
internal static class OptunaTrials
{
    /// <summary>The table of study.trials_dataframe(). A pruned trial is a timeout.</summary>
    public static Table? TryInterpret(Table table)
    {
        (int number, int state, int duration) = (
            table.FirstOf("number"),
            table.FirstOf("state"),
            table.FirstOf("duration")
        );
        // After set_metric_names, "value" becomes "value_loss".
        bool hasValue = table.Header.Any(name => Headers.WordsOf(name) is ["value" or "values", ..]);
        return number < 0 || state < 0 || duration < 0 || !hasValue
            ? null
            : table.WithRoles(
                "Optuna's trials",
                row => row with { Cells = [row[number], row[duration], row[state]] },
                ("job", "number"),
                ("duration", "duration"),
                ("status", "state")
            );
    }

    public static Table ToTable(List<OptunaTrial> trials, string source, string format, ReadOptions options)
    {
        string[] picked =
        [
            .. options.Where.Where(filter => Headers.Plain(filter.Column) == "study").Select(filter => filter.Value),
        ];
        List<OptunaTrial> wanted = trials.FindAll(trial =>
            picked.Length == 0 || picked.Contains(trial.Study, StringComparer.OrdinalIgnoreCase)
        );
        bool isCurves = options.Goal != MetricGoal.None || wanted.Exists(trial => trial.Values.Count > 0);
        return (isCurves ? Curves(wanted, source, format) : Runs(wanted, source, format)) with { RowWord = "trial" };
    }

    private static Table Curves(List<OptunaTrial> trials, string source, string format)
    {
        MetricGoal[] goals = [.. trials.Select(trial => trial.Goal).Distinct()];
        if (goals.Length > 1)
        {
            throw new AllotException(
                $"{source}: some studies minimize and others maximize; pick one, as in {Gaps.Where("study", trials[0].Study)}"
            );
        }

        IEnumerable<Row> rows = trials.SelectMany(
            trial => trial.Values,
            (trial, point) => new Row(trial.Number, [$"{trial.Number}", point.Key, point.Value, trial.Study])
        );
        return Table.OfRoles(
            source,
            format,
            rows,
            ("trial", "number"),
            ("step", "step"),
            ("value", "intermediate_value"),
            ("study", "study_name")
        ) with
        {
            Goal = goals.FirstOrDefault(),
        };
    }

    private static Table Runs(List<OptunaTrial> trials, string source, string format)
    {
        static DateTimeOffset? Moment(string text) =>
            DateTimeOffset.TryParse(
                text,
                CultureInfo.InvariantCulture,
                DateTimeStyles.AssumeUniversal,
                out DateTimeOffset moment
            )
                ? moment
                : null;
        static Row Read(OptunaTrial trial) =>
            new(
                trial.Number,
                [
                    $"{trial.Study}/{trial.Number}",
                    trial.Study,
                    (Moment(trial.End) - Moment(trial.Start))?.ToString("c") ?? "",
                    trial.State,
                    trial.Study,
                ]
            );
        return Table.OfRoles(
            source,
            format,
            trials.Select(Read),
            ("job", "number"),
            ("group", "study_name"),
            ("duration", "datetime_complete - datetime_start"),
            ("status", "state"),
            ("study", "study_name")
        );
    }
}
