namespace Allot.Policies.Methods;

/// <summary>The time that the open jobs ask for at each price, in buckets of equal width in log price.</summary>
internal sealed class DemandCurve(Instance instance, double mostReward)
{
    /// <summary>A tenth in log price, which is finer than the cutoffs.</summary>
    private const double Width = 0.1;

    /// <summary>Rates from e^24 times the largest reward over the budget down to e^-14 of it.</summary>
    private const double Highest = 24;
    private const int Buckets = 380;

    /// <summary>
    /// Time is counted in this part of the budget. Whole numbers add up the same in any order, which keeps a resumed
    /// run on course.
    /// </summary>
    private const double Grain = 1.0 / (1L << 32);

    /// <summary>A rate of this share of a price may lie in the same bucket.</summary>
    public static readonly double Resolution = Math.Exp(-Width);

    private readonly long[] grains = new long[Buckets];
    private readonly double grain = Math.Max(Grain * instance.Budget, Precision.Tiny);

    /// <summary>A whole number, so that the buckets are the same for any budget and a top-up moves no price.</summary>
    private readonly double top =
        Highest
        + Math.Round(Math.Log(Math.Max(mostReward, Precision.Tiny) / Math.Max(instance.Budget, Precision.Tiny)));

    /// <summary>All that the jobs ask for when time is free.</summary>
    public double Total => grain * grains.Sum();

    public void Clear() => Array.Clear(grains);

    /// <summary>A <paramref name="sign"/> of -1 takes a job out again.</summary>
    public void Add(OptionEnvelope envelope, int sign)
    {
        foreach ((double logRate, double time) in envelope.Demand)
        {
            grains[(int)Math.Clamp((top - logRate) / Width, 0, Buckets - 1)] += sign * (long)(time / grain);
        }
    }

    /// <summary>
    /// The price at which the jobs would just fill the <paramref name="capacity"/>; 0 if they cannot.
    /// </summary>
    public double Price(double capacity)
    {
        for (int bucket = 0; bucket < Buckets; bucket++)
        {
            double asked = grain * grains[bucket];
            if ((capacity -= asked) >= 0)
                continue;

            // The price falls through the bucket as more of it fits, so copies that nearly all fit are not shut out.
            double fits = asked > 0 ? Math.Max(0, 1 + (capacity / asked)) : 0;
            return Math.Exp(top - ((bucket + fits) * Width));
        }

        return 0;
    }
}
