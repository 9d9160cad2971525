using Allot.Policies.Priorities;

namespace Allot.Simulation;

/// <summary>
/// Improves a <see cref="PriorityPolicy"/> by simultaneous perturbation. Each pair of runs meets the same luck, with
/// all biases moved at random in one and the opposite way in the other, and the difference is credited to every move.
/// This is SPSA, from Spall's "Multivariate stochastic approximation using a simultaneous perturbation gradient
/// approximation" (1992).
/// </summary>
internal sealed class BiasTuner(Instance instance, ControlVariate variate, SolveContext context)
{
    private const int Rounds = 40;

    /// <summary>
    /// The jitter of the first round and of the last. Indexes can be out by a factor of two and more.
    /// </summary>
    private const double FirstJitter = 1;
    private const double LastJitter = 0.2;

    /// <summary>A bias moves by this many jitters for each standard error of evidence, and by one at most.</summary>
    private const double Pace = 0.3;

    /// <summary>Pairs are summed in this many parts, whatever the threads.</summary>
    private const int Parts = 8;

    /// <summary>Spends about so many <paramref name="runs"/>.</summary>
    public PriorityPolicy Tune(PriorityPolicy policy, double runs)
    {
        double[] biases = new double[PriorityPolicy.Periods * policy.Rule.Classes];
        int pairs = 1 + (int)(runs / 2 / Rounds / Parts);
        for (int round = 0; round < Rounds && !context.Stopped; round++)
        {
            context.Report("Tuning the policy", (double)round / Rounds);
            double jitter = FirstJitter * Math.Pow(LastJitter / FirstJitter, round / (Rounds - 1.0));
            PriorityPolicy jittered = policy.With(biases, jitter);
            var parts = new (double[] Credit, double Squares)[Parts];
            ulong seed = Draws.Mix(Draws.Mix(context.Seed, (int)RunStream.Tuning), round);
            context.Hardware.For(Parts, (part, _) =>
                parts[part] = Credit(jittered, biases.Length, Draws.Mix(seed, part), pairs)
            );

            double error = Math.Sqrt(parts.Sum(part => part.Squares));
            for (int i = 0; error > 0 && i < biases.Length; i++)
                biases[i] += jitter * Math.Clamp(Pace * parts.Sum(part => part.Credit[i]) / error, -1, 1);
        }

        return policy.With(Array.ConvertAll(biases, bias => Math.Round(bias, 4)));
    }

    private (double[] Credit, double Squares) Credit(PriorityPolicy policy, int biases, ulong seed, int pairs)
    {
        var driver = new Driver(instance, policy);
        var world = new ModelWorld(instance, variate);
        double Earned(ulong luck, ulong signs) =>
            (driver.Run(world.At(luck), signs) - world.Outcomes.Control) / variate.Scale;

        double[] credit = new double[biases];
        double squares = 0;
        for (int pair = 0; pair < pairs && !context.Stopped; pair++)
        {
            ulong luck = Draws.Mix(seed, 2 * pair);
            ulong signs = Draws.Mix(seed, (2 * pair) + 1);
            double lead = Earned(luck, signs) - Earned(luck, signs ^ 1);
            squares += lead * lead;
            for (int i = 0; lead != 0 && i < biases; i++)
                credit[i] += lead * PriorityPolicy.SignOf(signs, i);
        }

        return (credit, squares);
    }
}
