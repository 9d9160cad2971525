namespace Allot.Episodes;

/// <summary>
/// What a split test has shown. Its variants share a level, and each differs from it by about a third. All rates may rise or
/// fall together between batches, so a batch's failures are scaled to the level of the first before they are counted.
/// </summary>
internal sealed class Variants
{
    /// <summary>The successes that the level counts for in a variant's prior. Their spread is then 1 / √10 of it.</summary>
    private const double Shape = 10;

    /// <summary>The successes that a given rate counts for in the level, which may then be off by half.</summary>
    private const double SuccessesOfRate = 4;

    /// <summary>The successes that the earlier level counts for beside a batch's own. With fewer, luck passes for change.</summary>
    private const double SuccessesOfLevel = 30;

    /// <summary>The standard errors by which luck alone moves a batch's level, in all but one batch of hundreds.</summary>
    private const double ErrorsOfLuck = 3;

    private readonly SplitTest test;
    private readonly double[] successes;
    private readonly double[] failures;
    private readonly double[] amounts;
    private double level;
    private double priorTrials;

    public Variants(SplitTest test)
    {
        this.test = test;
        successes = [.. test.Variants.Select(variant => variant.Successes)];
        failures = [.. test.Variants.Select(variant => variant.Failures)];
        amounts = [.. test.Variants.Select(variant => variant.Amount)];
        FitLevel();
    }

    public int Count => successes.Length;

    public bool HasCounts => successes.Sum() + failures.Sum() > 0;

    /// <summary>How many times the odds of the first batch those of the coming ones are taken to be.</summary>
    public double PeriodEffect { get; private set; } = 1;

    /// <summary>About how far all rates may be off together, as a share of them, beyond what each one's own doubt says.</summary>
    public double DoubtOfLevel =>
        priorTrials
        / Enumerable.Range(0, Count).Average(Weight)
        / Math.Sqrt(successes.Sum() + (test.Rate is null ? 1 : SuccessesOfRate));

    /// <summary>The trials behind a variant's rate, with those of its prior.</summary>
    public double Weight(int variant) => priorTrials + successes[variant] + failures[variant];

    public double Rate(int variant) => ((priorTrials * level) + successes[variant]) / Weight(variant);

    /// <summary>What a success is worth. Variants share that too.</summary>
    public double Amount(int variant) =>
        test.HasAmounts && successes.Sum() > 0
            ? ((Shape * amounts.Sum() / successes.Sum()) + amounts[variant]) / (Shape + successes[variant])
            : 1;

    /// <summary>What a trial pays on average, at a given rate or at the one believed.</summary>
    public double Worth(int variant, double? rate = null) =>
        test.Minimizes ? 1 - (rate ?? Rate(variant)) : (rate ?? Rate(variant)) * Amount(variant);

    /// <summary>The variance of what one trial pays. Amounts are taken to vary by as much as their mean.</summary>
    public double Variance(int variant) =>
        Rate(variant) * ((test.HasAmounts ? 2 : 1) - Rate(variant)) * Amount(variant) * Amount(variant);

    /// <summary>What a batch's counts pay.</summary>
    public double RewardOf(int variant, VariantCounts counts) =>
        test.Minimizes
            ? counts.Trials - counts.Successes
            : (test.HasAmounts ? counts.Reward : null) ?? (counts.Successes * Amount(variant));

    public void Observe(ReadOnlySpan<VariantCounts> batch)
    {
        // Mantel and Haenszel's odds ratio between this batch and the earlier ones. A variant tells it as far as it was known.
        (double risen, double fallen) = (0, 0);
        for (int variant = 0; variant < Count && HasCounts; variant++)
        {
            double known = Weight(variant) / (Weight(variant) + batch[variant].Trials);
            risen += known * batch[variant].Successes * (1 - Rate(variant));
            fallen += known * (batch[variant].Trials - batch[variant].Successes) * Rate(variant);
        }

        double ratio = Shrunk(risen, fallen);
        double[] rewards = [.. batch.ToArray().Select((counts, variant) => RewardOf(variant, counts))];
        for (int variant = 0; variant < Count; variant++)
        {
            amounts[variant] += test.HasAmounts ? rewards[variant] : 0;
            successes[variant] += batch[variant].Successes;
            failures[variant] += ratio * (batch[variant].Trials - batch[variant].Successes);
        }

        // One odd batch, such as a weekend's, should not be taken for the new normal.
        PeriodEffect = Math.Sqrt(PeriodEffect * ratio);
        FitLevel();
    }

    /// <summary>The test as it stands, with its failures divided by a <paramref name="periodEffect"/> to put it at that level.</summary>
    public SplitTest Evidence(double periodEffect) =>
        test with
        {
            Variants =
            [
                .. test.Variants.Select(
                    (variant, i) =>
                        new Variant(successes[i], failures[i] / periodEffect, amounts[i], variant.LeastShare)
                ),
            ],
        };

    /// <summary>What is believed of each variant, as an arm whose successes are the trials that pay.</summary>
    public ImmutableArray<Arm> Arms(IEnumerable<string> names, int batch) =>
        [
            .. names.Select(
                (name, variant) =>
                {
                    (double won, double lost) = (
                        Weight(variant) * Rate(variant),
                        Weight(variant) * (1 - Rate(variant))
                    );
                    return new BernoulliArm(name, test.Minimizes ? lost : won, test.Minimizes ? won : lost)
                    {
                        Batch = batch,
                    };
                }
            ),
        ];

    /// <summary>An odds ratio, drawn toward the period effect only as far as luck could explain the difference.</summary>
    private double Shrunk(double risen, double fallen)
    {
        double change = Math.Log((risen + PeriodEffect) / (fallen + 1) / PeriodEffect);
        double noise = (1 / (risen + PeriodEffect)) + (1 / (fallen + 1));
        double beyondLuck = Math.Max(0, (change * change) - (ErrorsOfLuck * ErrorsOfLuck * noise));
        double weight = 1 / ((1 / SuccessesOfLevel) + beyondLuck);
        return (risen + (weight * PeriodEffect)) / (fallen + weight);
    }

    /// <summary>The pooled rate is mostly the leader's, so the level weighs variants by how well they are known instead.</summary>
    private void FitLevel()
    {
        (double usual, double trials) = test.Rate is { } rate ? (rate, SuccessesOfRate / rate) : (0.5, 1);
        static double TrialsOfPrior(double rate) => Shape / (rate * (1 - rate));
        double spread = TrialsOfPrior(
            ((trials * usual) + successes.Sum()) / (trials + successes.Sum() + failures.Sum())
        );
        (double won, double tried) = (trials * usual, trials);
        for (int variant = 0; variant < Count; variant++)
        {
            double share = spread / (spread + successes[variant] + failures[variant]);
            won += share * successes[variant];
            tried += share * (successes[variant] + failures[variant]);
        }

        level = won / tried;
        priorTrials = TrialsOfPrior(level);
    }
}
