using Allot.Data.Readers;
using Allot.Episodes;

namespace Allot.Data.Loading;

/// <summary>Turns the counts of an A/B test into arms that share a level.</summary>
internal static class CountsLoader
{
    public static Model Of(CountsReader counts, LoadOptions options)
    {
        string[] names = [.. counts.RequireVariants().Keys];
        var none = new SplitTest([.. names.Select(_ => new Variant(0, 0, 0, 0))])
        {
            HasAmounts = counts.HasAmounts,
            Rate = options.Rate,
        };
        VariantCounts[] Listed(Dictionary<string, VariantCounts> stratum) =>
            [.. names.Select(name => stratum.GetValueOrDefault(name))];
        VariantCounts[] Joined(Dictionary<string, VariantCounts>[] strata) =>
            strata is [var only]
                ? Listed(only)
                :
                [
                    .. Pooled(none, Array.ConvertAll(strata, Listed), areInTurn: false)
                        .Variants.Select(each => new VariantCounts(each.Successes, each.Successes + each.Failures)
                        {
                            Reward = each.Amount,
                        }),
                ];
        SplitTest evidence = Pooled(none, [.. counts.Periods.Select(Joined)], areInTurn: true);

        // Single rows show the spread of amounts better than the periods' sums do.
        Variant WithSpread(Variant variant, string name) =>
            variant with
            {
                Scatter = counts.AmountsOf(name).Scatter,
                Freedom = counts.AmountsOf(name).Freedom,
            };
        return Of(
            names,
            evidence with
            {
                Variants = [.. evidence.Variants.Zip(names, WithSpread)],
            },
            options,
            counts.Source
        );
    }

    /// <summary>A test of these variants that has not begun.</summary>
    public static Model New(string[] names, LoadOptions options, string source) =>
        Of(names, new([.. names.Select(_ => new Variant(0, 0, 0, 0))]) { Rate = options.Rate }, options, source);

    /// <summary>Compares the variants within each stratum, and gives their rates at the level of all strata, or of the last periods, together.</summary>
    private static SplitTest Pooled(SplitTest none, VariantCounts[][] strata, bool areInTurn)
    {
        const int DaysOfWeek = 7;
        var variants = new Variants(none);
        foreach (VariantCounts[] stratum in strata)
            variants.Observe(stratum, areInTurn);

        // Mantel and Haenszel's odds ratio between those counts and the evidence.
        double[] rates =
        [
            .. variants
                .Evidence(periodEffect: 1)
                .Variants.Select(each => each.Successes / Math.Max(Precision.Tiny, each.Successes + each.Failures)),
        ];
        (VariantCounts Counts, double Rate)[] recent =
        [
            .. strata
                .Where(stratum => stratum.Any(each => each.Trials > 0))
                .TakeLast(areInTurn ? DaysOfWeek : strata.Length)
                .SelectMany(stratum => stratum.Zip(rates)),
        ];
        double risen = recent.Sum(each => each.Counts.Successes * (1 - each.Rate));
        double fallen = recent.Sum(each => (each.Counts.Trials - each.Counts.Successes) * each.Rate);
        return variants.Evidence(strata.Length > 1 && risen > 0 && fallen > 0 ? risen / fallen : 1);
    }

    private static Model Of(string[] names, SplitTest evidence, LoadOptions options, string source)
    {
        Check(names, options, source);
        int[] kept = [.. Enumerable.Range(0, names.Length).Where(variant => !options.Without.Contains(names[variant]))];
        double LeastShare(string name) => options.MinShareByVariant.GetValueOrDefault(name, options.MinShare ?? 0);
        SplitTest test = evidence with
        {
            Variants =
            [
                .. kept.Select(variant => evidence.Variants[variant] with { LeastShare = LeastShare(names[variant]) }),
            ],
            Minimizes = options.Goal == MetricGoal.Minimize,
            PlaysOne = !options.Split,
        };
        var variants = new Variants(test);
        return new()
        {
            Budget = double.NaN,
            Arms = variants.Arms(kept.Select(variant => names[variant]), options.Batch ?? 1),
            LacksCounts = !variants.HasCounts && options.Rate is null,

            // Plain arms can say neither that successes are to be avoided nor what they are worth.
            Split = options.Split || test.Minimizes || test.HasAmounts ? test : null,
        };
    }

    private static void Check(string[] names, LoadOptions options, string source)
    {
        if (options.Unit is { } unit && (unit == Model.Seconds || Amount.IsMoney(unit)))
        {
            throw new AllotException(
                "the budget of an A/B test counts its trials, and not time or money; for 14 days of 2,000 visitors, give --budget 28000 --batch 2000"
            );
        }

        if (options is { Split: true, Batch: null })
            throw new AllotException("--split needs the trials that pass before the next look, as in --batch 1000");
        if (!options.Split && (options.MinShare is not null || options.MinShareByVariant.Count > 0))
            throw new AllotException("--min-share is for batches that are shared; add --split");
        if (options.Rate is <= 0 or >= 1)
            throw new AllotException("--rate must be above 0 and below 1");
        if (options.Without.Concat(options.MinShareByVariant.Keys).Except(names).FirstOrDefault() is { } unknown)
            throw new AllotException($"{source} has no variant '{unknown}'{Spelling.Hint(unknown, names)}");
        if (!names.Except(options.Without).Any())
            throw new AllotException($"--without leaves {source} no variant; keep at least one");
    }
}
