namespace Allot.Benchmarks;

/// <summary>
/// 'allot run' against GNU parallel: the overhead of a job, and the MiniSat runs that each finishes in one budget.
/// </summary>
internal static class RealCommands
{
    private static readonly double[] Timeouts = [0.01, 0.02, 0.05, 0.1, 0.2, 0.3, 0.5, 1];

    public static void Run(Bench bench)
    {
        if (bench.Run("sh", "-c", "command -v parallel && command -v minisat && command -v python3").ExitCode != 0)
        {
            Console.WriteLine("Not measured: this section needs parallel, minisat and python3 on the PATH.");
            return;
        }

        Overhead(bench);
        Throughput(bench);
    }

    /// <summary>Twenty knapsacks under CBC on two workers. Parallel gives each an equal share, and so leaves some time unused.</summary>
    public static void Scores(Bench bench)
    {
        string examples = Path.GetFullPath("examples");
        bench.Run("python3", $"{examples}/make_knapsacks.py", "knapsacks");
        string[] problems = Directory.GetFiles(bench.At("knapsacks"));
        Bench.Table("Budget", "Allot's mean score", "GNU parallel's, with equal shares", "Ratio");
        foreach (int budget in ((int[])[2, 5, 20]).Take(Bench.Size(3, 1)))
        {
            string[] solve = ["sh", $"{examples}/score_cbc.sh", "{}"];
            double own = bench.Allot([
                "run",
                .. $"--jobs knapsacks --keep best --budget {budget}s -j 2 --json --".Split(' '),
                .. solve,
            ])["reward"];
            string scores = Directory.CreateDirectory(bench.At($"scores-{budget}")).FullName;
            bench.Run(
                "parallel",
                [
                    "--will-cite",
                    "-j2",
                    $"ALLOT_RESULT={scores}/{{#}}",
                    "timeout",
                    $"{2.0 * budget / problems.Length}",
                    .. solve,
                    ":::",
                    .. problems,
                ]
            );

            // A job that is stopped while it writes its first score leaves an empty report.
            double peer = Directory
                .GetFiles(scores)
                .Sum(report =>
                    File.ReadLines(report).Append("0").Max(line => double.Parse(line, CultureInfo.InvariantCulture))
                );
            Bench.Row(
                $"{budget} s",
                $"{own / problems.Length:0.0000}",
                $"{peer / problems.Length:0.0000}",
                $"{own / peer:0.000}"
            );
        }
    }

    /// <summary>
    /// Both keep a log of their jobs. The times are of whole processes, start-up and planning included.
    /// </summary>
    private static void Overhead(Bench bench)
    {
        int jobs = Bench.Size(2000, 5);
        File.WriteAllLines(bench.At("names"), Enumerable.Range(0, jobs).Select(job => $"job{job}"));
        string model = bench.Save(
            new()
            {
                Budget = 10 * jobs,
                Jobs = [.. File.ReadLines(bench.At("names")).Select(name => new Job(name, [new(1, 1, 1)]))],
            }
        );
        double own = bench.Allot("run", model, "--journal", "overhead.journal", "--", "true", "{}").Seconds;
        double peer = bench.Run("parallel", "--will-cite", "-j1", "--joblog", "joblog", "-a", "names", "true").Seconds;
        Bench.Table("Overhead of a job", "Allot, with a synced journal", "GNU parallel", "Ratio", "Target: 1");
        Bench.Row(
            $"{jobs:N0} runs of `true`",
            $"{own / jobs * 1000:0.00} ms",
            $"{peer / jobs * 1000:0.00} ms",
            $"{own / peer:0.00}",
            Bench.Verdict(own <= peer)
        );
    }

    /// <summary>Parallel is tried with every timeout on the very jobs that are scored, and keeps its best.</summary>
    private static void Throughput(Bench bench)
    {
        string examples = Path.GetFullPath("examples");
        int budget = Bench.Size(10, 1);
        bench.Run("python3", $"{examples}/record_history.py", ".", "--formulas");
        File.WriteAllLines(
            bench.At("names"),
            File.ReadLines($"{examples}/solver-jobs.csv").Skip(1).Select(line => line.Split(',')[0])
        );
        double own = bench.Allot(
            "run",
            $"{examples}/solver-history.csv",
            "--jobs",
            $"{examples}/solver-jobs.csv",
            "--budget",
            $"{budget}",
            "--ok-codes",
            "10,20",
            "--json",
            "--",
            "minisat",
            "{}"
        )["reward"];
        Bench.Table($"MiniSat runs finished in {budget} s", "Runs", "Allot's ratio to it");
        Bench.Row("Allot", $"{own}", "");
        void Peer(string label, Func<string, string[]> command)
        {
            (double timeout, int finished) = Timeouts
                .Take(Bench.Size(Timeouts.Length, 1))
                .Select(timeout =>
                {
                    bench.Run(
                        "timeout",
                        [
                            $"{budget}",
                            "parallel",
                            "--will-cite",
                            "-j1",
                            "--termseq",
                            "KILL,1",
                            "--joblog",
                            "joblog",
                            "-a",
                            "names",
                            .. command($"{timeout}"),
                        ]
                    );
                    return (
                        timeout,
                        File.ReadLines(bench.At("joblog"))
                            .Count(line => line.Split('\t') is [_, _, _, _, _, _, "10" or "20", ..])
                    );
                })
                .MaxBy(tried => tried.Item2);
            Bench.Row($"{label} (best at {timeout} s)", $"{finished}", $"{own / finished:0.00}");
        }

        // Parallel checks --timeout against a clock of whole seconds, so it is also given an exact one.
        Peer("GNU parallel with `--timeout`", timeout => ["--timeout", timeout, "minisat"]);
        Peer("GNU parallel with coreutils' `timeout`", timeout => ["timeout", timeout, "minisat"]);
    }
}
