using MathNet.Numerics;

namespace Allot.Bounds;

/// <summary>
/// A second bound for Bernoulli arms: no strategy beats one that is told every true rate. The LP lets the number of
/// arms in play vary as long as its mean fits, so this is the tighter one when budgets are long and arms are few.
/// </summary>
internal static class Clairvoyance
{
    /// <summary>Well within the 0.1% to which bounds are found.</summary>
    private const double Tolerance = 2e-4;

    /// <summary>Evaluations of the incomplete Beta function: about a tenth of a second.</summary>
    private const double MostWork = 3e5;

    /// <summary>Beyond this the incomplete Beta function is not accurate enough for a bound.</summary>
    private const double MostEvidence = 1e7;

    /// <summary>Covers the incomplete Beta function's error, which grows with the evidence in a prior.</summary>
    private const double Outward = 1 + 1e-6;

    /// <summary>The bound, or infinity if it does not apply or cannot be below <paramref name="known"/>.</summary>
    public static double Bound(Instance instance, double known)
    {
        BernoulliArmType[] arms = [.. instance.BernoulliArms];
        if (arms.Length < instance.Types.Length || arms.Length == 0 || arms.Any(arm => arm.Weight(0) > MostEvidence))
            return double.PositiveInfinity;

        // The best arms are cashed in, or each gets one worker's whole budget.
        double copies = arms.Sum(arm => (double)arm.Count);
        double scale = instance.Exploits > 0 ? 1 : arms.Max(arm => (double)arm.MostPlays * arm.Batch);
        int best = (int)Math.Min(copies, instance.Exploits > 0 ? instance.Exploits : instance.Workers);
        double points = MostWork / (arms.Length + (copies * best / 100));
        return points < 64 || scale == 0
            ? double.PositiveInfinity
            : Outward * scale * SumOfBestRates(arms, best, points, known / scale);
    }

    /// <summary>
    /// The integral over x of E[min(best, arms with a rate above x)]. That falls with x, so left ends bound it from
    /// above.
    /// </summary>
    private static double SumOfBestRates(BernoulliArmType[] arms, int best, double points, double known)
    {
        var intervals = new PriorityQueue<Interval, double>([(new(0, 1, best, 0), 0)]);
        double upper = best;
        double lower = 0;
        while (lower < known && upper - lower > Tolerance * upper && intervals.Count < points)
        {
            Interval whole = intervals.Dequeue();
            double middle = (whole.From + whole.To) / 2;
            double above = ExpectedAbove(arms, best, middle);
            Interval left = whole with { To = middle, Low = above };
            Interval right = whole with { From = middle, High = above };
            upper = upper - left.Slack;
            lower = lower + right.Slack;
            intervals.EnqueueRange([(left, -left.Slack), (right, -right.Slack)]);
        }

        return lower < known
            ? intervals.UnorderedItems.Sum(item => item.Element.High * (item.Element.To - item.Element.From))
            : double.PositiveInfinity;
    }

    private static double ExpectedAbove(BernoulliArmType[] arms, int best, double rate)
    {
        // The chance that at least so many arms are above the rate.
        double[] atLeast = new double[best + 1];
        atLeast[0] = 1;
        foreach (BernoulliArmType arm in arms)
        {
            double above = SpecialFunctions.BetaRegularized(arm.Beta, arm.Alpha, 1 - rate);
            for (int copy = 0; copy < arm.Count; copy++)
            {
                for (int count = best; count > 0; count--)
                    atLeast[count] += above * (atLeast[count - 1] - atLeast[count]);
            }
        }

        return atLeast.Skip(1).Sum();
    }

    private readonly record struct Interval(double From, double To, double High, double Low)
    {
        public double Slack => (To - From) * (High - Low);
    }
}
