using Allot.Beliefs;

namespace Allot.Data.Readers;

/// <summary>Reads learning curves: trial, step, value.</summary>
internal sealed class CurveReader(ReadOptions options) : TableReader(options)
{
    private readonly List<(string Trial, double Step, double Value)> points = [];
    private readonly Dictionary<(string Source, string Name), string> trials = [];

    protected override string Content =>
        $"learning curves with {points.Count:N0} values of {trials.Count:N0} trials ("
        + $"{points.Count(point => !double.IsFinite(point.Value)):N0} diverged)";

    public LearningCurves Curves(MetricGoal goal) =>
        points.Count == 0 ? throw Log.Empty("values")
        : goal == MetricGoal.None
            ? throw new AllotException(
                $"{Source}: these are learning curves; "
                    + $"say whether lower or higher is better with --minimize or --maximize"
            )
        : new(points, goal);

    protected override void Add(Table table)
    {
        int trial = table.Require("trial", Options);
        NumberColumn steps = new(table, table.Require("step", Options), Options);
        NumberColumn values = new(table, table.Require("value", Options), Options);
        foreach (Row row in Log.Rows(table))
        {
            // Two files that each have a "trial 1" mean different trials.
            (string, string) key = (table.Source, Name(table, row, trial));
            if (!trials.TryGetValue(key, out string? name))
                trials[key] = name = trials.Count.ToString(CultureInfo.InvariantCulture);
            points.Add((name, steps.Amount(row), values.Metric(row)));
        }
    }
}
