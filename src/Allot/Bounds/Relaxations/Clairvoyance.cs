using MathNet.Numerics;

namespace Allot.Bounds.Relaxations;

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

    /// <summary>Fewer evaluations leave the integral too loose to be of use.</summary>
    private const double FewestPoints = 64;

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
        return points < FewestPoints || scale == 0
            ? double.PositiveInfinity
            : Outward
                * scale
                * SumOfBestRates(
                    [.. arms.Select(arm => new Rate(arm.Alpha, arm.Beta, arm.Count, 1))],
                    best,
                    points,
                    known / scale
                );
    }

    /// <summary>
    /// The bound of a split test: the least shares earn their means, and the rest goes to the best variant. Less evidence with
    /// the same mean spreads a rate more widely, which can only raise the best, so any amount of it can be bounded.
    /// </summary>
    public static double OfSplit(Model model)
    {
        var planned = new Variants(model.Split!);
        BernoulliArm[] arms = [.. model.Arms.Cast<BernoulliArm>()];
        double[] amounts = [.. arms.Select((_, variant) => planned.Amount(variant))];
        double largest = amounts.Max();
        if (largest == 0)
            return 0;

        Rate RateOf(BernoulliArm arm, double amount)
        {
            double kept = Math.Min(1, MostEvidence / (arm.Alpha + arm.Beta));
            return new(kept * arm.Alpha, kept * arm.Beta, 1, amount / largest);
        }

        int best = Math.Clamp(model.Exploits, 1, arms.Length);
        double points = Math.Max(FewestPoints, MostWork / arms.Length / best);
        double top =
            Outward * largest * SumOfBestRates([.. arms.Zip(amounts, RateOf)], best, points, double.PositiveInfinity);

        // A least share is rounded to whole trials, which may leave it short by one in each batch.
        double trials = Math.Floor(model.Budget * Precision.Above);
        double shortfall = Math.Ceiling(trials / arms[0].Batch);
        double Lost(Variant variant, int i) =>
            Math.Max(0, (variant.LeastShare * trials) - shortfall)
            * (top - (amounts[i] * arms[i].Alpha / (arms[i].Alpha + arms[i].Beta)));
        return model.Exploits > 0 ? top : ((trials * top) - model.Split!.Variants.Select(Lost).Sum()) * Precision.Above;
    }

    /// <summary>
    /// The integral over x of E[min(best, arms with a rate above x)]. That falls with x, so left ends bound it from
    /// above.
    /// </summary>
    private static double SumOfBestRates(Rate[] arms, int best, double points, double known)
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

    private static double ExpectedAbove(Rate[] arms, int best, double rate)
    {
        // The chance that at least so many arms are above the rate.
        double[] atLeast = new double[best + 1];
        atLeast[0] = 1;
        foreach (Rate arm in arms)
        {
            double above = SpecialFunctions.BetaRegularized(
                arm.Beta,
                arm.Alpha,
                rate < arm.Worth ? 1 - (rate / arm.Worth) : 0
            );
            for (int copy = 0; copy < arm.Count; copy++)
            {
                for (int count = best; count > 0; count--)
                    atLeast[count] += above * (atLeast[count - 1] - atLeast[count]);
            }
        }

        return atLeast.Skip(1).Sum();
    }

    /// <summary>Copies of a Beta rate, each success of which has a worth up to 1.</summary>
    private readonly record struct Rate(double Alpha, double Beta, double Count, double Worth);

    private readonly record struct Interval(double From, double To, double High, double Low)
    {
        public double Slack => (To - From) * (High - Low);
    }
}
