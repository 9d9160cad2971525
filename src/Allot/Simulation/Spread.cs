namespace Allot.Simulation;

/// <summary>What single runs of a plan may earn, as rewards that are equally likely, in rising order.</summary>
internal sealed record Spread(double[] Rewards)
{
    /// <summary>The runs left out at each end, so that nine in ten are within the range.</summary>
    private const double TailShare = 0.05;

    /// <summary>Enough for a smooth histogram. One more than a multiple of 20, so that the range ends on one.</summary>
    public const int MostRewards = 1001;

    /// <summary>Puts the ends of a range within a fortieth of a standard deviation.</summary>
    private const int MostRuns = 8001;

    /// <summary>Even the slowest plan gets enough runs to show a range.</summary>
    private const int FewestRuns = 21;

    /// <summary>Steps that the runs may take: some hundredths of a second.</summary>
    private const double Work = 1e6;

    public RewardRange Range => new(Quantile(TailShare), Quantile(1 - TailShare));

    /// <summary>The spread of luck alone, under a model that is taken for the truth.</summary>
    public static Spread OfRuns(Instance instance, Policy policy, ulong seed, double effortShare)
    {
        var driver = new Driver(instance, policy);
        var world = new ModelWorld(instance, null);
        List<double> rewards = [];
        for (
            double work = 0;
            rewards.Count < MostRuns && (rewards.Count < effortShare * FewestRuns || work < effortShare * Work);

        )
        {
            // Single precision hides the rounding of sums, which would make equal rewards differ.
            rewards.Add((float)driver.Run(world.At(Draws.Mix(seed, ~rewards.Count)), (ulong)rewards.Count));
            work += (1 + driver.Observed.Steps) * policy.StepCost;
        }

        return new([.. rewards.Order()]);
    }

    /// <summary>A value with the <paramref name="errors"/> of <see cref="PredictiveErrors"/>. No run earns below 0 or above the <paramref name="most"/>.</summary>
    public static Spread Around(double value, IEnumerable<double> errors, double most) =>
        new([.. errors.Select(error => Math.Clamp(value + error, 0, most)).Order()]);

    public double Quantile(double share) => Rewards[(int)Math.Round(share * (Rewards.Length - 1))];
}
