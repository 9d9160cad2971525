namespace Allot.Benchmarks;

/// <summary>What one decision costs, as a process and in the library.</summary>
internal static class Latency
{
    public static void Run(Bench bench)
    {
        string Example(string name) => Path.GetFullPath($"examples/{name}");
        Bench.Table("Plan", "`next`", "Empty program", "Ratio", "Target: 3");
        foreach (
            string[] input in new string[][]
            {
                [Example("jobs.json")],
                [Example("funnel.json")],
                [Example("solver-history.csv"), "--jobs", Example("solver-jobs.csv"), "--budget", "10s"],
            }
        )
        {
            File.Delete(bench.At("journal"));
            bench.Allot(["plan", .. input, "--out", "plan.json"]);

            // Each measured call makes a new decision, so it includes writing and syncing the journal.
            bench.Allot("next", "plan.json", "--journal", "journal");
            string header = File.ReadLines(bench.At("journal")).First() + "\n";
            double next = Bench.Median(31, () =>
            {
                File.WriteAllText(bench.At("journal"), header);
                return bench.Allot("next", "plan.json", "--journal", "journal", "--json").Seconds;
            });
            double empty = Bench.Median(31, () => bench.Run(Bench.Empty).Seconds);
            Bench.Row(
                Path.GetFileName(input[0]),
                $"{next * 1000:0} ms",
                $"{empty * 1000:0} ms",
                $"{next / empty:0.0}",
                Bench.Verdict(next <= 3 * empty)
            );
        }

        Bench.Table("In the library", "`Next` and `Tell`");
        foreach (
            string path in Bench.Cases.Where(path =>
                Bench.IsSmoke || Path.GetFileName(path) is "jobs-cancel-1000.json" or "arms-whittle-15x300.json"
            )
        )
        {
            Plan plan = Planner.Plan(Bench.Read(path));
            int decisions = 0;
            double seconds = Bench.Time(
                () =>
                {
                    Episode episode = plan.Start();
                    for (decisions = 0; episode.Next() is { Action: DecisionKind.Run } next; decisions++)
                        episode.Tell(next.Id, new(decisions % 3 == 0 ? RunStatus.Failed : RunStatus.Ok));
                },
                101
            );
            Bench.Row(Path.GetFileNameWithoutExtension(path), $"{seconds / decisions * 1e6:0.00} µs");
        }
    }
}
