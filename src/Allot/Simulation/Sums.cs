namespace Allot.Simulation;

/// <summary>
/// Means and centred second moments of reward and control, merged pairwise so that nothing cancels.
/// </summary>
internal readonly record struct Sums(
    long Runs,
    double Reward,
    double Control,
    double RewardSquares,
    double ControlSquares,
    double Products,
    double Cost
)
{
    /// <summary>With fewer, a variance means little.</summary>
    public const int FewestRuns = 16;

    /// <summary>
    /// A control that never varied owes its mean to outcomes that were not met, and is then taken whole.
    /// </summary>
    public double BestWeight =>
        ControlSquares > Precision.Relative * Runs * Control * Control
            ? Math.Clamp(Products / ControlSquares, 0, 2)
            : 1;

    public double Weight => Runs < FewestRuns ? 1 : BestWeight;

    public double MeanCost => Cost / Runs;

    public static Sums operator +(Sums a, Sums b)
    {
        if (b.Runs == 0)
            return a;
        double share = (double)b.Runs / (a.Runs + b.Runs);
        double reward = b.Reward - a.Reward;
        double control = b.Control - a.Control;
        double weight = a.Runs * share;
        return new(
            a.Runs + b.Runs,
            a.Reward + (share * reward),
            a.Control + (share * control),
            a.RewardSquares + b.RewardSquares + (weight * reward * reward),
            a.ControlSquares + b.ControlSquares + (weight * control * control),
            a.Products + b.Products + (weight * reward * control),
            a.Cost + b.Cost
        );
    }

    public (double Value, double Error) Corrected(double weight) =>
        (
            Reward - (weight * Control),
            Math.Sqrt(
                Math.Max(0, RewardSquares - (2 * weight * Products) + (weight * weight * ControlSquares))
                    / Runs
                    / Math.Max(1, Runs - 1)
            )
        );
}
