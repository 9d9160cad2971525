namespace Allot.Data.Columns;

/// <summary>Chooses among the metrics of a training log by their names, whether those are headers or cells.</summary>
internal static class MetricChoice
{
    private static readonly string[] Lower =
        "loss error err rmse mse mae mape perplexity ppl nll logloss wer cer fid regret".Split(' ');
    private static readonly string[] Higher =
        "accuracy acc acc1 auc auroc f1 precision recall map ap bleu iou miou dice r2 reward top1".Split(' ');
    private static readonly string[] Either = ["value", "metric", "score", "objective"];

    /// <summary>Settings and statistics that are named after a metric.</summary>
    private static readonly string[] Other =
        "config params param time runtime per scale weight std min max fn name count rate lr".Split(' ');

    public static string[] Columns(Table table) =>
        [.. table.OwnColumns.Select(column => table.Header[column]).Where(IsMetric)];

    public static bool IsMetric(string name) =>
        Headers.WordsOf(name) is var words && words.Intersect([.. Lower, .. Higher, .. Either]).Any() && !IsOther(name);

    public static bool IsOther(string name) => Headers.WordsOf(name).Intersect(Other).Any();

    /// <summary>
    /// The metric that suits the goal, validation going before training. Refuses if none does, or if two do equally.
    /// <paramref name="cure"/> gives the flag that would name one.
    /// </summary>
    public static string Among(string[] names, MetricGoal goal, string source, Func<string, string> cure)
    {
        string[] suited = [.. names.Where(name => IsMetric(name) && Suits(name, goal))];
        if (suited.Length == 0)
        {
            string wanted = goal == MetricGoal.None ? "a loss or a score" : $"one that suits --{Flag(goal)}";
            throw new AllotException(
                $"{source}: none of the metrics {Headers.List(names)} is known as {wanted}; "
                    + $"check the goal, or name one, as in {cure(names[0])}"
            );
        }

        string[] best = [.. suited.GroupBy(Rank).MinBy(rank => rank.Key)!];
        return best is [var only]
            ? only
            : throw new AllotException(
                $"{source}: the metrics {Headers.List(best)} could each be meant; say which, as in {cure(best[0])}"
            );
    }

    public static bool Suits(string name, MetricGoal goal) =>
        goal == MetricGoal.None || Direction(name) is var own && (own == goal || own == MetricGoal.None);

    public static string Flag(MetricGoal goal) => goal == MetricGoal.Minimize ? "minimize" : "maximize";

    private static MetricGoal Direction(string name)
    {
        string[] words = Headers.WordsOf(name);
        return words.Contains("neg") ? MetricGoal.Maximize
            : words.Intersect(Lower).Any() ? MetricGoal.Minimize
            : words.Intersect(Higher).Any() ? MetricGoal.Maximize
            : MetricGoal.None;
    }

    /// <summary>
    /// Lower is better: by the data that it is measured on, then the usual metric, then the plainest name.
    /// </summary>
    private static (int Split, int Metric, bool IsPerBatch, int Words) Rank(string name)
    {
        string[] words = Headers.WordsOf(name);
        bool Has(params string[] any) => words.Intersect(any).Any();
        int split =
            words is ["value"] ? 0
            : Has("val", "valid", "validation", "eval", "dev") ? 1
            : Has("test") ? 2
            : Has("train", "training") ? 4
            : 3;
        int metric =
            Has("loss") ? 0
            : Has("accuracy", "acc") ? 1
            : Has(Either) ? 2
            : 3;
        return (split, metric, Has("step", "batch"), metric < 2 ? words.Length : 0);
    }
}
