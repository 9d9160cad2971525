using Allot.Bounds.Prices;
using Allot.Numerics;
using Allot.Simulation;

namespace Allot.Benchmarks;

/// <summary>What vectors and threads buy in the bound, and what the control variate buys in simulation.</summary>
internal static class Kernels
{
    public static void Run(Bench bench)
    {
        Bench.Table(
            "Case",
            "Sweeps",
            "Tuned",
            "Scalar, one thread",
            "Ratio",
            "Whole process",
            "Gap of the plan",
            "Variance without the control variate"
        );
        foreach (string path in Bench.Cases)
        {
            var instance = new Instance(Bench.Read(path));
            double Solve(Hardware hardware) => Bench.Time(() => PriceSolver.Solve(instance, new(0, hardware)), 9);
            double tuned = Solve(Hardware.All);
            double scalar = Solve(new(1, Vectors: false));
            Plan plan = Planner.Plan(instance.Model);
            Estimate plain = new Simulator(instance, null, SolveContext.Default).Evaluate(plan.Strategy);
            Bench.Row(
                Path.GetFileNameWithoutExtension(path),
                $"{plan.Bound.Sweeps}",
                $"{tuned * 1000:N0} ms",
                $"{scalar * 1000:N0} ms",
                $"{scalar / tuned:0.0}",
                $"{Bench.Median(5, () => bench.Allot("bound", path).Seconds):0.00} s",
                $"{plan.Gap * 100:0.00}%",
                plan.Runs == 0
                    ? "not simulated"
                    : $"{plain.Runs * Math.Pow(plain.StandardError / plan.StandardError, 2) / plan.Runs:N1} times"
            );
        }
    }
}
