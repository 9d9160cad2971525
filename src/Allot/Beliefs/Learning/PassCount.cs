using MathNet.Numerics.Distributions;

namespace Allot.Beliefs.Learning;

/// <summary>The attempts of a method and how many of them paid, with those that its prior counts for: a Beta distribution.</summary>
internal readonly record struct PassCount(double Passes, double Trials)
{
    public double Rate => Passes / Trials;

    /// <summary>About how far the rate may be off, as a share of it.</summary>
    public double RelativeError => 1 / Math.Sqrt(1 + Passes);

    public PassCount With(bool hasPaid) => new(Passes + (hasPaid ? 1 : 0), Trials + 1);

    public double Quantile(double share) =>
        Beta.InvCDF(Math.Max(Precision.Whole, Passes), Math.Max(Precision.Whole, Trials - Passes), share);
}
