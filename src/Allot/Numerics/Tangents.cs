namespace Allot.Numerics;

/// <summary>
/// Minimises a convex function of one price by crossing tangents, which also brackets the minimum from below.
/// </summary>
internal static class Tangents
{
    /// <summary>
    /// <paramref name="evaluate"/> must be at least <paramref name="capacity"/> times its argument, as a dual is.
    /// <paramref name="tolerance"/> is relative to the value.
    /// </summary>
    public static Minimum Minimize(
        Func<double, Tangent> evaluate,
        double capacity,
        double tolerance,
        CancellationToken cancellation
    )
    {
        Tangent left = evaluate(0);
        Tangent best = left;
        if (left.Slope >= 0 || left.Value <= 0)
            return new(best, best.Value, best.Other);
        if (capacity <= 0)
            return new(best, 0, 0);

        Tangent right = evaluate(left.Value / capacity);
        for (int round = 0; ; round++)
        {
            best = right.Value < best.Value ? right : best;
            best = left.Value < best.Value ? left : best;
            double crossing =
                (right.Value - left.Value + (left.Slope * left.At) - (right.Slope * right.At))
                / (left.Slope - right.Slope);
            double lower = Math.Min(best.Value, left.Value + (left.Slope * (crossing - left.At)));
            if (
                best.Value - lower <= tolerance * best.Value
                || round == 100
                || !(crossing > left.At && crossing < right.At)
                || cancellation.IsCancellationRequested
            )
            {
                double share = right.Slope / (right.Slope - left.Slope);
                return new(best, lower, (share * left.Other) + ((1 - share) * right.Other));
            }

            Tangent middle = evaluate(crossing);
            (left, right) = middle.Slope < 0 ? (middle, right) : (left, middle);
        }
    }
}

/// <summary>
/// A point of a convex function. <paramref name="Other"/> is its slope in a second price, if there is one.
/// </summary>
internal readonly record struct Tangent(double At, double Value, double Slope, double Other = 0);

/// <summary>
/// <paramref name="Other"/> is the slope in the second price of the mix of tangents that is level in the first.
/// </summary>
internal readonly record struct Minimum(Tangent Best, double Lower, double Other);
