using Allot.Beliefs;
using MathNet.Numerics.Distributions;

namespace Allot.Simulation;

/// <summary>
/// How far a real run of fitted jobs may end from its value. Each draw takes the luck of all jobs from the belief's
/// <see cref="Urns"/>, and gives each job a surplus of that rank from the simulated runs.
/// </summary>
internal static class PredictiveErrors
{
    /// <summary>Jobs over all draws: a few tenths of a second.</summary>
    private const double Work = 1e7;

    /// <summary>Enough to tell where one draw in twenty lies.</summary>
    private const int FewestDraws = 101;

    /// <summary>Equally likely differences from the value.</summary>
    /// <param name="instance">The jobs that were simulated.</param>
    /// <param name="residuals">By unit, from <see cref="Surpluses"/>.</param>
    /// <param name="scale">How many jobs each of these stands for.</param>
    /// <param name="error">The standard error of the value itself.</param>
    /// <param name="context">The seed, and how rough to be.</param>
    public static double[] Of(Instance instance, double[][] residuals, double scale, double error, SolveContext context)
    {
        double affordable = Work / context.Roughness / (scale * residuals.Length);
        double[] draws = new double[(int)Math.Clamp(affordable, FewestDraws, Spread.MostRewards)];
        var scratch = new (Urns Urns, List<double> Luck)?[context.Hardware.Threads];
        context.Hardware.For(draws.Length, (draw, thread) =>
        {
            (Urns urns, List<double> luck) = scratch[thread] ??= (new(instance, scale), []);
            ulong seed = Draws.Mix(~context.Seed, draw);
            urns.Draw(seed, luck);
            double sum = error * Normal.InvCDF(0, 1, (draw + 0.5) / draws.Length);
            for (int job = 0; job < luck.Count; job++)
            {
                double[] own = residuals[(int)((long)job * residuals.Length / luck.Count)];
                sum += own[(int)(luck[job] * own.Length)];
            }

            draws[draw] = sum;
        });
        return draws;
    }
}
