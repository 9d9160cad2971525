using System.Runtime.InteropServices;
using Allot.Beliefs.Curves;

namespace Allot.Data.Readers;

/// <summary>
/// Reads learning curves: trial, step, value. A file with no trial column is one trial. Metrics may be columns, or be
/// named in a column.
/// </summary>
internal sealed class CurveReader(ReadOptions options) : TableReader(options)
{
    /// <summary>Fewer trials have no ranks to speak of.</summary>
    private const int FewestInATask = 10;

    private readonly Dictionary<string, List<TrialLog>> logsOfMetric = [];
    private string? metricColumn;

    /// <summary>Each trial once, in the order of the files.</summary>
    public List<TrialLog> Trials { get; } = [];

    public MetricGoal Goal { get; private set; } = options.Goal;

    protected override string Content =>
        $"learning curves with {Trials.Sum(trial => trial.Points.Count):N0} values of {Trials.Count:N0} trials "
        + $"({Trials.Count(trial => trial.Points.Exists(point => !double.IsFinite(point.Value))):N0} diverged)";

    public LearningCurves Curves() => Curves(Trials);

    /// <summary>
    /// Each experiment, and each file or folder of trials, is a task of its own, with its own scale and length. Files
    /// that hold only a few trials each are parts of one task.
    /// </summary>
    public List<LearningCurves> Tasks()
    {
        HashSet<string> whole =
        [
            .. Trials
                .CountBy(trial => trial.Source)
                .Where(file => file.Value >= FewestInATask)
                .Select(file => file.Key),
        ];
        List<List<TrialLog>> tasks =
        [
            .. Trials
                .GroupBy(trial => (whole.Contains(trial.Source) ? trial.Source : null, trial.Experiment))
                .Select(task => task.ToList())
                .Where(task => task.Exists(trial => trial.Points.Exists(point => double.IsFinite(point.Value)))),
        ];
        return tasks.Count == 0 ? [Curves()] : tasks.ConvertAll(Curves);
    }

    protected override void Add(Sample sample, InputFile file)
    {
        Table table = sample.Table;
        TakeGoal(table);
        int trial = Find(table, "trial");
        int experiment = table.Find("experiment", Options);
        int metric = table.Find("metric", Options) is >= 0 and var named && NamesMetrics(sample, named) ? named : -1;
        int value = metric >= 0 ? Require(table, "value") : Log.Uses(table, "value", ValueColumn(sample));
        NumberColumn steps = new(
            table,
            Log.Uses(table, "step", StepColumn(sample, value, isOneTrial: trial < 0)),
            Options
        );
        NumberColumn values = new(table, value, Options);
        metricColumn = metric >= 0 ? table.Header[metric] : metricColumn;
        Dictionary<(string, string, string), TrialLog> logs = [];
        foreach (Row row in Log.Rows(table))
        {
            if (NumberColumn.IsMissing(row[value]))
            {
                Log.Note("blank cells taken as no measurement");
                continue;
            }

            string name = trial < 0 ? file.PlainPath : Name(table, row, trial);
            if (!logs.TryGetValue((row[metric], row[experiment], name), out TrialLog? log))
            {
                logs[(row[metric], row[experiment], name)] = log = new(
                    trial < 0 ? file.Folder ?? "" : table.Source,
                    row[experiment],
                    name
                );
                (CollectionsMarshal.GetValueRefOrAddDefault(logsOfMetric, row[metric], out _) ??= []).Add(log);
            }

            log.Points.Add((steps.Amount(row), values.Metric(row)));
        }

        if (logs.Values.Select(log => log.Experiment).Distinct().ToList() is { Count: > 1 } several)
        {
            Log.Remark(
                $"{several.Count:N0} experiments are read (pick one by {Gaps.Where(table.Header[experiment], several[0])})"
            );
        }
    }

    protected override void Finish()
    {
        Dictionary<(string, string), List<TrialLog>> namesakes = [];
        foreach (TrialLog log in ChosenLogs())
        {
            // Two files that each have a "trial 1" mean different trials, unless their values say otherwise.
            List<TrialLog> earlier = CollectionsMarshal.GetValueRefOrAddDefault(
                namesakes,
                (log.Experiment, log.Name),
                out _
            ) ??= [];
            if (earlier.Find(other => other.IsSameTrialAs(log)) is { } same)
            {
                same.Absorb(log);
                Log.Note("trials found in a second file, counted once");
                continue;
            }

            earlier.Add(log);
            Trials.Add(log);
        }

        if (Log.Columns.GetValueOrDefault("value") is { Count: > 1 })
            Log.Remark("the files have different metrics, which are read together (name one by --column value=NAME)");
        if (
            Trials.Count(log => log.Points.DistinctBy(point => point.Step).Count() < log.Points.Count)
            is > 0
                and var repeating
        )
        {
            Log.Note(
                "trials with several values at one step, of which the best counts (--where picks rows)",
                repeating
            );
        }
    }

    private LearningCurves Curves(List<TrialLog> trials) =>
        trials.Count == 0 ? throw Log.Empty("values")
        : Goal == MetricGoal.None
            ? throw new AllotException(
                $"{Source}: these are learning curves; "
                    + $"say whether lower or higher is better with --minimize or --maximize"
            )
        : new([.. trials.Select(trial => trial.Points)], Goal);

    private void TakeGoal(Table table)
    {
        if (table.Goal != MetricGoal.None && Goal != MetricGoal.None && table.Goal != Goal)
        {
            throw new AllotException(
                $"{table.Source}: the study sets out to {MetricChoice.Flag(table.Goal)} its values; "
                    + $"give --{MetricChoice.Flag(table.Goal)}, or neither flag"
            );
        }

        Goal = Goal == MetricGoal.None ? table.Goal : Goal;
    }

    private bool NamesMetrics(Sample sample, int column) =>
        sample.Table.Settles("metric", Options)
        || (
            sample.Table.Find("value", Options) is >= 0 and var value
            && value != column
            && sample
                .Cells(column)
                .Distinct()
                .Any(cell => MetricChoice.IsMetric(cell) || Headers.Plain(sample.Table.Header[column]) != "tag")
        );

    private int ValueColumn(Sample sample)
    {
        Table table = sample.Table;
        if (table.Settles("value", Options))
            return table.Find("value", Options);
        string[] metrics = MetricChoice.Columns(table);
        string[] measured =
        [
            .. metrics.Where(name =>
                Sample.AreMostly(sample.FirstCells(Array.IndexOf(table.Header, name)), cell =>
                    Sample.Number(cell) is not null || cell is "inf" or "-inf"
                )
            ),
        ];
        // Where none suits the goal, the refusal offers the figures whose names say nothing.
        bool IsUnknown(int column) =>
            !MetricChoice.IsMetric(table.Header[column])
            && !MetricChoice.IsOther(table.Header[column])
            && !table.Candidates("step").Contains(column)
            && sample.Cells(column).Any(cell => Sample.Number(cell) is not null);
        return metrics.Length == 0
            ? table.Require("value", Options)
            : Array.IndexOf(
                table.Header,
                MetricChoice.Among(
                    [
                        .. table.OwnColumns.Where(IsUnknown).Select(column => table.Header[column]),
                        .. measured.Length > 0 ? measured : metrics,
                    ],
                    Goal,
                    table.Source,
                    name => Gaps.Flag("value", name)
                )
            );
    }

    /// <summary>
    /// A trial's own log counts epochs and batches alike. If it measures once an epoch, epochs are the unit.
    /// </summary>
    private int StepColumn(Sample sample, int value, bool isOneTrial)
    {
        int epoch = isOneTrial && !sample.Table.Settles("step", Options) ? sample.Table.FirstOf("epoch") : -1;
        string[] epochs = [.. sample.Rows.Where(row => !NumberColumn.IsMissing(row[value])).Select(row => row[epoch])];
        return epoch >= 0 && !epochs.Contains("") && epochs.Distinct().Count() == epochs.Length
            ? epoch
            : sample.Table.Require("step", Options);
    }

    private List<TrialLog> ChosenLogs()
    {
        string[] metrics = [.. logsOfMetric.Keys.Where(name => name.Length > 0)];
        List<TrialLog> unnamed = logsOfMetric.GetValueOrDefault("", []);
        if (metrics.Length == 0)
            return unnamed;
        bool isPicked = Options.Where.Any(filter => Headers.Plain(filter.Column) == Headers.Plain(metricColumn!));
        string chosen =
            metrics is [var only] && (isPicked || MetricChoice.Suits(only, Goal))
                ? only
                : MetricChoice.Among(metrics, Goal, Source, name => Gaps.Where(metricColumn!, name));
        Log.Columns["value"] = [chosen];
        if (metrics.Length > 1)
            Log.Note($"other metrics left out (pick one by --where {metricColumn}=NAME)", metrics.Length - 1);
        return [.. unnamed, .. logsOfMetric[chosen]];
    }
}
