namespace Allot.Episodes;

/// <summary>
/// What a split test has shown. Its variants share a level, and each differs from it by about a third, unless its counts say more.
/// All rates may rise or fall together between batches, so a batch's failures are scaled to the level of the first before they are
/// counted. Comparisons fade with time, and quickly when the level moves for good, since that may be one variant's own doing.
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

    /// <summary>The standard errors from the level beyond which a variant is taken to be of another kind: broken, or far better.</summary>
    private const double ErrorsOfOutlier = 1.5;

    /// <summary>The variance by which a variant's log odds drift in a day or other sizable batch: by about 2%.</summary>
    private const double Drift = 4e-4;

    /// <summary>The share of tests in which no variant makes any difference.</summary>
    private const double ShareOfTies = 0.2;

    /// <summary>The lasting level is the median of so many batches, which a weekend does not move.</summary>
    private const int BatchesOfLevel = 5;

    private readonly SplitTest test;
    private readonly double[] successes;
    private readonly double[] failures;
    private readonly double[] priorTrials;
    private readonly Amounts amounts;
    private readonly List<double> logLevels = [0];

    /// <summary>By variant: the lasting level, in log odds, at which its evidence was gathered.</summary>
    private readonly double[] anchors;
    private double lasting;
    private double level;

    public Variants(SplitTest test)
    {
        this.test = test;
        successes = [.. test.Variants.Select(variant => variant.Successes)];
        failures = [.. test.Variants.Select(variant => variant.Failures)];
        Totals = [.. test.Variants.Select(variant => (variant.Successes, variant.Failures))];
        amounts = new(test, Shape);
        priorTrials = new double[Count];
        anchors = new double[Count];
        FitLevel();
    }

    public int Count => successes.Length;

    /// <summary>The plain sums of each variant's counts.</summary>
    public (double Successes, double Failures)[] Totals { get; }

    public bool HasCounts => successes.Sum() + failures.Sum() > 0;

    /// <summary>How many times the odds of the first batch those of the coming ones are taken to be.</summary>
    public double PeriodEffect { get; private set; } = 1;

    /// <summary>About how far all rates may be off together, as a share of them, beyond what each one's own doubt says.</summary>
    public double DoubtOfLevel =>
        double.Hypot(
            priorTrials.Average()
                / Enumerable.Range(0, Count).Average(Weight)
                / Math.Sqrt(successes.Sum() + (test.Rate is null ? 1 : SuccessesOfRate)),
            Math.Sqrt(Enumerable.Range(0, Count).Min(DoubtOfAmount))
        );

    /// <summary>The trials behind a variant's rate, with those of its prior.</summary>
    public double Weight(int variant) => priorTrials[variant] + successes[variant] + failures[variant];

    public double Rate(int variant) => ((priorTrials[variant] * level) + successes[variant]) / Weight(variant);

    /// <summary>What a success is worth.</summary>
    public double Amount(int variant) => amounts.Mean(variant);

    /// <summary>The variance of that mean, over its square.</summary>
    public double DoubtOfAmount(int variant) => amounts.Doubt(variant);

    /// <summary>The chance that the variants do not differ at all, by Savage and Dickey's ratio of densities on a log scale.</summary>
    public double ChanceOfTie()
    {
        double LogDensityOfTie((double Mean, double Variance)[] each)
        {
            double precision = each.Sum(one => 1 / one.Variance);
            double common = each.Sum(one => one.Mean / one.Variance) / precision;
            return -(
                    Math.Log(precision)
                    + each.Sum(one => Math.Log(one.Variance) + (Math.Pow(one.Mean - common, 2) / one.Variance))
                ) / 2;
        }

        (double, double) Believed(int variant) =>
            (
                Math.Log(Math.Max(Precision.Tiny, Amount(variant)) * Rate(variant) / (1 - Rate(variant))),
                (1 / (Weight(variant) * Rate(variant) * (1 - Rate(variant)))) + DoubtOfAmount(variant)
            );
        double evidence =
            LogDensityOfTie([.. Enumerable.Range(0, Count).Select(Believed)])
            - LogDensityOfTie([.. Enumerable.Repeat((0.0, (test.HasAmounts ? 2 : 1) / Shape), Count)]);
        return MathNet.Numerics.SpecialFunctions.Logistic(
            evidence + MathNet.Numerics.SpecialFunctions.Logit(ShareOfTies)
        );
    }

    /// <summary>What a trial pays on average, at a given rate or at the one believed.</summary>
    public double Worth(int variant, double? rate = null) =>
        test.Minimizes ? 1 - (rate ?? Rate(variant)) : (rate ?? Rate(variant)) * Amount(variant);

    /// <summary>The variance of what one trial pays, as far as it leaves the variant's worth in doubt.</summary>
    public double Variance(int variant) =>
        Rate(variant)
        * (1 - Rate(variant) + (DoubtOfAmount(variant) * Weight(variant) * Rate(variant)))
        * Amount(variant)
        * Amount(variant);

    /// <summary>What a batch's counts pay.</summary>
    public double RewardOf(int variant, VariantCounts counts) =>
        test.Minimizes
            ? counts.Trials - counts.Successes
            : (test.HasAmounts ? counts.Reward : null) ?? (counts.Successes * Amount(variant));

    /// <summary>Takes a batch in. One that <paramref name="isLater"/> is a new period, and any other is a further stratum of the same.</summary>
    public void Observe(ReadOnlySpan<VariantCounts> batch, bool isLater = true)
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
        if (isLater && HasCounts)
            Fade(ratio, risen / (risen + SuccessesOfLevel));
        for (int variant = 0; variant < Count; variant++)
        {
            (double won, double lost) = (batch[variant].Successes, batch[variant].Trials - batch[variant].Successes);
            amounts.Add(variant, won, RewardOf(variant, batch[variant]));
            anchors[variant] +=
                (lasting - anchors[variant]) * (won + (ratio * lost)) / (Weight(variant) + won + (ratio * lost));
            successes[variant] += won;
            failures[variant] += ratio * lost;
            Totals[variant] = (Totals[variant].Successes + won, Totals[variant].Failures + lost);
        }

        // One odd batch, such as a weekend's, should not be taken for the new normal.
        PeriodEffect = Math.Sqrt(PeriodEffect * ratio);
        amounts.Fit();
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
                        amounts.Of(i, variant with { Successes = successes[i], Failures = failures[i] / periodEffect })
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

    /// <summary>Adds to the variance of each variant's log odds, by scaling its counts down. The batch has a <paramref name="size"/> from 0 to 1.</summary>
    private void Fade(double ratio, double size)
    {
        logLevels.Add(Math.Log(ratio));
        logLevels.RemoveRange(0, Math.Max(0, logLevels.Count - BatchesOfLevel));
        double before = lasting;
        lasting = MathNet.Numerics.Statistics.Statistics.Median(logLevels);
        for (int variant = 0; variant < Count; variant++)
        {
            // A lasting change since its evidence may be wholly one variant's own, as when a novelty wears off.
            double further = Math.Pow(lasting - anchors[variant], 2) - Math.Pow(before - anchors[variant], 2);
            double variance = (Drift * size * size) + Math.Max(0, further);
            double kept =
                1 / (1 + (variance * (successes[variant] + failures[variant]) * Rate(variant) * (1 - Rate(variant))));
            (successes[variant], failures[variant]) = (kept * successes[variant], kept * failures[variant]);
            amounts.Fade(variant, kept);
        }
    }

    /// <summary>The pooled rate is mostly the leader's, so the level weighs variants by how well they are known instead, and outliers less.</summary>
    private void FitLevel()
    {
        const int Rounds = 3;
        (double usual, double trials) = test.Rate is { } rate ? (rate, SuccessesOfRate / rate) : (0.5, 1);
        level = ((trials * usual) + successes.Sum()) / (trials + successes.Sum() + failures.Sum());
        Array.Fill(priorTrials, Shape / (level * (1 - level)));
        for (int round = 0; round < Rounds; round++)
        {
            (double won, double tried) = (trials * usual, trials);
            for (int variant = 0; variant < Count; variant++)
            {
                double share = priorTrials[variant] / Weight(variant);
                won += share * successes[variant];
                tried += share * (successes[variant] + failures[variant]);
            }

            level = won / tried;
            for (int variant = 0; variant < Count; variant++)
                priorTrials[variant] = ShapeOf(variant) / (level * (1 - level));
        }
    }

    /// <summary>The prior widens by as much as a variant lies further from the level than its usual spread and luck allow.</summary>
    private double ShapeOf(int variant)
    {
        // Half a success at the level keeps the odds finite.
        double added = 0.5 / (level * (1 - level));
        double trials = successes[variant] + failures[variant] + added;
        double own = (successes[variant] + (added * level)) / trials;
        double distance = Math.Log(own * (1 - level) / (level * (1 - own)));
        double noise = (1 / Shape) + (1 / (trials * Math.Sqrt(own * (1 - own) * level * (1 - level))));
        return 1 / ((1 / Shape) + Math.Max(0, (distance * distance) - (ErrorsOfOutlier * ErrorsOfOutlier * noise)));
    }
}
