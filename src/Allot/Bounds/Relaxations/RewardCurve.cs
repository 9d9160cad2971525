namespace Allot.Bounds.Relaxations;

/// <summary>
/// Pieces of expected time and the expected reward that each buys. At a price of time, those that pay for themselves
/// are taken.
/// </summary>
internal sealed record RewardCurve((double Time, double Reward)[] Pieces)
{
    /// <summary>
    /// Joins pieces that can only be had in order into ones of falling rate, which can be had freely.
    /// </summary>
    public static List<(double Time, double Reward)> Hull(IEnumerable<(double Time, double Reward)> inOrder)
    {
        List<(double Time, double Reward)> hull = [];
        foreach ((double Time, double Reward) next in inOrder)
        {
            (double time, double reward) = next;
            while (
                hull.Count > 0
                && hull[^1].Reward * time <= reward * hull[^1].Time
                && (hull[^1].Time > 0 || hull[^1].Reward == 0)
            )
            {
                time += hull[^1].Time;
                reward += hull[^1].Reward;
                hull.RemoveAt(hull.Count - 1);
            }

            hull.Add((time, reward));
        }

        hull.RemoveAll(piece => piece.Reward <= 0);
        return hull;
    }

    /// <summary>The reward net of the price, and the time that it takes.</summary>
    public (double Value, double Time) At(double price)
    {
        double value = 0;
        double used = 0;
        foreach ((double time, double reward) in Pieces)
        {
            if (reward <= price * time)
                continue;
            value += reward - (price * time);
            used += time;
        }

        return (value, used);
    }
}
