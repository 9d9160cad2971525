using Allot.Data.Journals;

namespace Allot.Benchmarks;

/// <summary>'next', 'tell' and 'status' late in a long run, beside the same calls at its start.</summary>
internal static class LongJournals
{
    private const int FewAttempts = 10;
    private const int Repeats = 15;

    /// <summary>Jobs beyond those that were tried, so that every measured call has a decision to make.</summary>
    private const int SpareJobs = 1000;

    public static void Run(Bench bench)
    {
        int many = Bench.Size(100_000, 20);
        int jobs = many + SpareJobs;
        Outcome[] outcomes = [new(1, 1, 0.9), new(Outcome.Never, 0, 0.1)];
        IEnumerable<PastRun> history = Enumerable.Range(0, jobs).Select(job => new PastRun($"job{job}", 1 + (job % 3)));
        Bench.Table("Work", "Command", $"After {FewAttempts} attempts", $"After {many:N0}", "Ratio", "Journal");
        Compare(bench, $"{jobs:N0} copies of a job", [new("job", [.. outcomes]) { Count = jobs }], many);
        Compare(bench, $"{jobs:N0} jobs, learning", Fitter.Fit(history), many);
    }

    private static void Compare(Bench bench, string label, ImmutableArray<Job> jobs, int many)
    {
        bench.Allot(
            "plan",
            bench.Save(new() { Budget = 10.0 * (many + SpareJobs), Jobs = jobs }),
            "--out",
            "plan.json"
        );
        Dictionary<string, double> early = Measure(bench, FewAttempts);
        foreach ((string command, double late) in Measure(bench, many))
        {
            double megabytes = new FileInfo(bench.At("long")).Length / 1e6;
            Bench.Row(
                label,
                $"`{command}`",
                $"{early[command] * 1000:0} ms",
                $"{late * 1000:0} ms",
                $"{late / early[command]:0.0}",
                $"{megabytes:0} MB"
            );
        }
    }

    private static Dictionary<string, double> Measure(Bench bench, int attempts)
    {
        File.Delete(bench.At("long"));
        bench.Allot("next", "plan.json", "--journal", "long");
        using (var journal = Journal.Open(bench.At("long"), new JournalAccess()))
        {
            Campaign campaign = journal.Campaign!;
            while (campaign.Attempts.Count < attempts)
            {
                campaign.Decide(0);
                Decision next = campaign.Pending.First();
                campaign.Record(next.Id, new(RunStatus.Ok) { Duration = Math.Min(1, next.Limit) }, end: null);
            }

            campaign.Sync();
        }

        List<(string Command, double Seconds)> calls = [];
        for (int repeat = 0; repeat < Bench.Size(Repeats, 1); repeat++)
        {
            Measured next = bench.Allot("next", "plan.json", "--journal", "long", "--json");
            calls.Add(("next", next.Seconds));
            calls.Add(
                ("tell", bench.Allot("tell", "--journal", "long", "--id", $"{next["id"]}", "--status", "ok").Seconds)
            );
            calls.Add(("status", bench.Allot("status", "long", "--json").Seconds));
        }

        return calls
            .GroupBy(call => call.Command, call => call.Seconds)
            .ToDictionary(times => times.Key, times => times.Order().ElementAt(times.Count() / 2));
    }
}
