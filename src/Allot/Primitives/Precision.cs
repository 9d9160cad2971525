namespace Allot;

/// <summary>How much floating-point error is forgiven, and where.</summary>
internal static class Precision
{
    /// <summary>
    /// The relative error of a sum of times or rewards: thousands of roundings, yet no real difference.
    /// </summary>
    public const double Relative = 1e-12;

    /// <summary>Widens a limit so that what equals it, but for rounding, is within it.</summary>
    public const double Above = 1 + Relative;

    /// <summary>Narrows a limit so that what equals it, but for rounding, is beyond it.</summary>
    public const double Below = 1 - Relative;

    /// <summary>A quotient this close to a whole number of ticks or steps is that number.</summary>
    public const double Whole = 1e-9;

    /// <summary>Stands in for a divisor of zero, so that a rate is huge but its products stay finite.</summary>
    public const double Tiny = 1e-200;

    /// <summary>Probabilities may miss a sum of 1 by this, since people round them.</summary>
    public const double ProbabilitySum = 1e-6;
}
