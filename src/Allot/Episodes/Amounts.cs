namespace Allot.Episodes;

/// <summary>
/// What the successes of a split test's variants are worth. Each mean is shrunk toward that of all, which counts for more
/// successes the more amounts vary.
/// </summary>
internal sealed class Amounts
{
    /// <summary>The variance of order values over their mean squared, where the rows do not show it. It counts for so many rows, too.</summary>
    private const double UsualDispersion = 4;

    private readonly bool areGiven;
    private readonly double shape;
    private readonly AmountSum[] sums;
    private double mean = 1;
    private double dispersion;

    public Amounts(SplitTest test, double shape)
    {
        (areGiven, this.shape) = (test.HasAmounts, shape);
        sums =
        [
            .. test.Variants.Select(variant => new AmountSum(
                variant.Successes,
                variant.Amount,
                variant.Scatter,
                variant.Freedom
            )),
        ];
        Fit();
    }

    public double Mean(int variant) =>
        areGiven
            ? ((PriorSuccesses(variant) * mean) + sums[variant].Amount)
                / (PriorSuccesses(variant) + sums[variant].Successes)
            : 1;

    /// <summary>The variance of the mean, over its square.</summary>
    public double Doubt(int variant) =>
        areGiven ? Dispersion(variant) / (PriorSuccesses(variant) + sums[variant].Successes) : 0;

    public void Add(int variant, double successes, double amount) =>
        sums[variant] = sums[variant].Plus(successes, areGiven ? amount : 0);

    public void Fade(int variant, double kept) =>
        sums[variant] = sums[variant] with
        {
            Successes = kept * sums[variant].Successes,
            Amount = kept * sums[variant].Amount,
        };

    public Variant Of(int variant, Variant counts) =>
        areGiven
            ? counts with
            {
                Amount = sums[variant].Amount,
                Scatter = sums[variant].Scatter,
                Freedom = sums[variant].Freedom,
            }
            : counts;

    public void Fit()
    {
        if (!areGiven)
            return;

        mean = sums.Sum(sum => sum.Successes) is > 0 and var successes ? sums.Sum(sum => sum.Amount) / successes : 1;
        dispersion = Shrunk(UsualDispersion, sums.Sum(sum => sum.Scatter), sums.Sum(sum => sum.Freedom));
    }

    private double PriorSuccesses(int variant) => shape * Dispersion(variant);

    /// <summary>A variant that has had no large order yet is as likely as the others to get one.</summary>
    private double Dispersion(int variant) =>
        Math.Max(dispersion, Shrunk(dispersion, sums[variant].Scatter, sums[variant].Freedom));

    private double Shrunk(double broader, double scatter, double freedom) =>
        ((UsualDispersion * broader) + (mean > 0 ? scatter / (mean * mean) : 0)) / (UsualDispersion + freedom);
}

/// <summary>Rows of amounts, summed after Welford. <paramref name="Scatter"/> over <paramref name="Freedom"/> estimates the variance of one success's amount.</summary>
internal readonly record struct AmountSum(double Successes, double Amount, double Scatter, double Freedom)
{
    public AmountSum Plus(double successes, double amount) =>
        successes > 0 && Successes > 0
            ? new(
                Successes + successes,
                Amount + amount,
                Scatter
                    + (
                        Math.Pow((amount / successes) - (Amount / Successes), 2)
                        * successes
                        * Successes
                        / (successes + Successes)
                    ),
                Freedom + 1
            )
            : new(Successes + successes, Amount + amount, Scatter, Freedom);
}
