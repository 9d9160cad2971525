namespace Allot.Benchmarks;

/// <summary>
/// Jobs with methods: how long they take to plan, and what several real solvers finish beside the best one.
/// </summary>
internal static class Portfolios
{
    private static readonly string[] Solvers = ["minisat", "cadical", "picosat", "cryptominisat5"];

    public static void Run(Bench bench)
    {
        Bench.Table("Jobs", "Methods", "`plan`", "Times that with one method", "Memory", "Gap");
        foreach ((int jobs, int methods) in Bench.IsSmoke ? [(10, 3)] : ((int, int)[])[(600, 31), (20_000, 10)])
        {
            string history = Workloads.Portfolio(bench.At("history.csv"), jobs, methods);
            string[] plan = ["plan", history, "--budget", $"{20 * jobs}", "--interrupt", "restart", "--json"];
            Measured all = bench.Allot([.. plan, "--methods", "method"]);
            Measured one = bench.Allot([.. plan, "--where", "method=m0"]);
            Bench.Row(
                $"{jobs:N0}",
                $"{methods}",
                $"{all.Seconds:0.0} s",
                $"{all.Seconds / one.Seconds:0.0}",
                $"{all.Megabytes:N0} MB",
                $"{all["gap"] * 100:0.0}%"
            );
        }

        if (Solvers.Append("python3").All(program => bench.Run("sh", "-c", $"command -v {program}").ExitCode == 0))
        {
            RealSolvers(bench);
        }
        else
        {
            Console.WriteLine(
                $"\nReal solvers were not measured: that needs python3 and {string.Join(", ", Solvers)}."
            );
        }
    }

    /// <summary>Each single solver gets Allot's plan too, so the difference is that of having several.</summary>
    private static void RealSolvers(Bench bench)
    {
        string examples = Path.GetFullPath("examples");
        int budget = Bench.Size(12, 1);
        bench.Run("python3", $"{examples}/record_portfolio.py", ".", "--formulas");
        string[] run =
        [
            "run",
            $"{examples}/portfolio-history.csv",
            "--jobs",
            $"{examples}/portfolio-jobs.csv",
            "--budget",
            $"{budget}",
            "--ok-codes",
            "10,20",
            "--interrupt",
            "restart",
            "--json",
        ];
        double all = bench.Allot([.. run, "--methods", "solver", "--", "{method}", "{}"])["reward"];
        Bench.Table($"Instances finished in {budget} s", "Instances", "The portfolio's ratio to it");
        Bench.Row("All four solvers", $"{all}", "");
        foreach (string solver in Solvers.Take(Bench.Size(Solvers.Length, 1)))
        {
            double alone = bench.Allot([.. run, "--where", $"solver={solver}", "--", solver, "{}"])["reward"];
            Bench.Row(solver, $"{alone}", $"{all / alone:0.00}");
        }
    }
}
