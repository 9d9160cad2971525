using System.Diagnostics;
using Allot.Rounding;
using Allot.Rounding.Programs;
using Google.OrTools.LinearSolver;

namespace Allot.Benchmarks;

/// <summary>
/// The price solver against general solvers on the explicit, sparse time-indexed LP. Only solving is timed, not
/// building the LP. Each peer gets a process of its own, so that the cap holds whatever it does with time limits. A
/// peer is credited with the time at which it stops, however inexact its answer, so no ratio is flattered.
/// </summary>
internal static class Peers
{
    public const string ChildWord = "--solve";
    private const string Ready = "loaded";
    private const string Answer = "answer ";
    private static readonly (string Name, string Parameters)[] Solvers =
    [
        (
            "PDLP",
            $"num_threads: {Environment.ProcessorCount} termination_criteria {{ "
                + $"simple_optimality_criteria {{ eps_optimal_relative: 1e-3 eps_optimal_absolute: 0 }} }}"
        ),
        // After presolve, HiGHS withholds an interior answer that it has found, and it is no quicker.
        (
            "HIGHS_LP",
            "solver=ipm\nrun_crossover=off\npresolve=off\nipm_optimality_tolerance=1e-3\noptimality_tolerance=1e-3"
        ),
        ("CLP", ""),
        ("GLOP", ""),
    ];

    public static void Run(Bench bench)
    {
        Bench.Table("Case", "Variables", "Prices", "Fastest peer", "Ratio", "Target: 100 where the peer needs 10 s");
        foreach (string path in Bench.Cases)
        {
            Model model = Bench.Read(path);
            string name = Path.GetFileNameWithoutExtension(path);
            Bound bound = Planner.Bound(model).Priced;
            double own = Bench.Time(() => Planner.Bound(model));
            double cap = Bench.IsSmoke ? 0.5 : Math.Max(Math.Clamp(1100 * own, 20, 70), 110 * own);
            int variables;
            try
            {
                variables = TimeIndexedProgram.For(new Instance(model)).Variables.Count;
            }
            catch (AllotException)
            {
                Bench.Row(name, "over 20,000,000", $"{own * 1000:N0} ms", "not built", "", "not measured");
                continue;
            }

            // Once a peer has finished, the others only need to be given as long as it took.
            GC.Collect();
            string? fastest = null;
            double best = cap;
            double error = 0;
            foreach ((string solver, _) in Solvers)
            {
                if (Solve(bench, solver, path, best) is var (seconds, value) && seconds < best)
                {
                    fastest = solver;
                    best = seconds;
                    error = Math.Abs((value / bound.Value) - 1);
                }
            }

            Bench.Row(
                name,
                $"{variables:N0}",
                $"{own * 1000:N0} ms",
                fastest is null
                    ? $"none in {cap:N0} s"
                    : $"{fastest}, {best:0.0#} s, {(double.IsNaN(error) ? "no answer" : $"{error * 100:0.0#}% off")}",
                $"{(fastest is null ? "over " : "")}{best / own:N0}",
                best < 10 ? "" : Bench.Verdict(best >= 100 * own)
            );
        }
    }

    public static int SolveAsChild(string name, string path, double cap)
    {
        using Solver solver = NativeSolver.Load(name, TimeIndexedProgram.For(new Instance(Bench.Read(path)))).Solver;
        solver.SetSolverSpecificParametersAsString(Array.Find(Solvers, peer => peer.Name == name).Parameters);
        Console.WriteLine(Ready);
        using var watchdog = new Timer(
            _ => Process.GetCurrentProcess().Kill(),
            null,
            TimeSpan.FromSeconds(cap),
            Timeout.InfiniteTimeSpan
        );
        long since = Stopwatch.GetTimestamp();
        bool answered = solver.Solve() is Solver.ResultStatus.OPTIMAL or Solver.ResultStatus.FEASIBLE;
        Console.WriteLine(
            $"\n{Answer}{Stopwatch.GetElapsedTime(since).TotalSeconds} "
                + $"{(answered ? solver.Objective().Value() : double.NaN)}"
        );
        return 0;
    }

    private static (double Seconds, double Value)? Solve(Bench bench, string solver, string path, double cap)
    {
        string[] lines = bench.Run(Environment.ProcessPath!, ChildWord, solver, path, $"{cap}").Output.Split('\n');
        if (!lines.Contains(Ready))
            throw new InvalidOperationException($"{solver} could not load the LP of {path}.");
        return
            Array.Find(lines, line => line.StartsWith(Answer, StringComparison.Ordinal))?.Split(' ')
                is [_, var seconds, var value]
            ? (double.Parse(seconds, CultureInfo.InvariantCulture), double.Parse(value, CultureInfo.InvariantCulture))
            : null;
    }
}
