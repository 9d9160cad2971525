using MathNet.Numerics.Distributions;

namespace Allot.Policies.Splits;

/// <summary>Scores for the next part of a batch: of a variant, given the trials of the batch that it has been handed.</summary>
internal static class SplitScores
{
    /// <summary>The weight of the bonus. The full one, of 1, explores more than pays on real headline tests.</summary>
    private const double Boldness = 0.7;

    /// <summary>
    /// To earn most during the test: Lai's upper confidence bound for a known horizon. A variant is worth trying as far as it
    /// is in doubt and trials come <paramref name="later"/> that could use the answer.
    /// </summary>
    public static Func<int, int, double> Earning(Variants variants, double later)
    {
        (double Worth, double Variance, double Weight)[] known = Summaries(variants);
        return (variant, handed) =>
        {
            double trials = known[variant].Weight + (variants.PeriodEffect * handed);
            return known[variant].Worth
                + (
                    Boldness
                    * Math.Sqrt(
                        2 * known[variant].Variance / trials * Math.Log(1 + (variants.PeriodEffect * later / trials))
                    )
                );
        };
    }

    /// <summary>
    /// To choose the <paramref name="best"/> few at the end: the variant that is least sure to be on its side of the line between
    /// those and the rest, as in Locatelli, Gutzeit and Carpentier's APT.
    /// </summary>
    public static Func<int, int, double> Choosing(Variants variants, int best)
    {
        (double Worth, double Variance, double Weight)[] known = Summaries(variants);
        double[] falling = [.. known.Select(each => each.Worth).OrderDescending()];
        double line = best < falling.Length ? (falling[best - 1] + falling[best]) / 2 : 0;

        // Variants that tie would be in doubt for ever, so a difference well within the usual error counts as settled.
        double indifference = Math.Sqrt(known.Min(each => each.Variance / each.Weight));
        return (variant, handed) =>
            -(Math.Abs(known[variant].Worth - line) + indifference)
            * Math.Sqrt((known[variant].Weight + (variants.PeriodEffect * handed)) / known[variant].Variance);
    }

    /// <summary>Thompson sampling as platforms offer it: a draw from each variant's own counts, over a uniform prior.</summary>
    public static Func<int, int, double> Thompson(Variants variants, Random draws)
    {
        (double Successes, double Failures)[] counts = variants.Totals;
        return (variant, _) =>
            variants.Worth(variant, Beta.Sample(draws, 1 + counts[variant].Successes, 1 + counts[variant].Failures));
    }

    private static (double, double, double)[] Summaries(Variants variants) =>
        [
            .. Enumerable
                .Range(0, variants.Count)
                .Select(variant => (variants.Worth(variant), variants.Variance(variant), variants.Weight(variant))),
        ];
}
