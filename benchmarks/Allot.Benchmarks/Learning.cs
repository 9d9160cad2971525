using System.Diagnostics;
using MathNet.Numerics.Distributions;

namespace Allot.Benchmarks;

/// <summary>What it costs to take in a result and decide again, beside following a plan that does not learn.</summary>
internal static class Learning
{
    private const int JobsInGroup = 50;

    public static void Run(Bench bench)
    {
        Bench.Table("Jobs", "Results", "A result and a decision", "Times that with `--no-learn`");
        foreach (int jobs in Bench.IsSmoke ? [JobsInGroup] : (int[])[1000, 100_000])
        {
            string history = Workloads.History(bench.At("history.csv"), jobs, jobs / JobsInGroup, jobs);
            Model model = ModelFile.Load(history, new() { Budget = 20.0 * jobs });
            (double learning, int results) = SecondsEach(model, learn: true);
            (double frozen, _) = SecondsEach(model, learn: false);
            Bench.Row($"{jobs:N0}", $"{results:N0}", $"{learning * 1000:0.00} ms", $"{learning / frozen:N0}");
        }
    }

    /// <summary>Tonight's durations have nothing to do with the history, so that beliefs keep changing.</summary>
    private static (double Seconds, int Results) SecondsEach(Model model, bool learn)
    {
        Plan plan = Planner.Plan(model, new() { Learn = learn });
        var random = new Random(1);
        long since = Stopwatch.GetTimestamp();
        var campaign = new Campaign(plan);
        int results = 0;
        for (; campaign.Next() is { Action: DecisionKind.Run } next; results++)
        {
            double duration = LogNormal.Sample(random, 3, 2);
            campaign.Tell(
                next.Id,
                duration <= next.Limit ? new(RunStatus.Ok) { Duration = duration } : new(RunStatus.Timeout)
            );
        }

        return (Stopwatch.GetElapsedTime(since).TotalSeconds / results, results);
    }
}
