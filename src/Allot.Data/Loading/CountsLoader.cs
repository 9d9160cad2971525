using Allot.Data.Readers;
using Allot.Episodes;

namespace Allot.Data.Loading;

/// <summary>Turns the counts of an A/B test into arms that share a level.</summary>
internal static class CountsLoader
{
    public static Model Of(CountsReader counts, LoadOptions options)
    {
        string[] names = [.. counts.RequireVariants().Keys];
        var variants = new Variants(
            new([.. names.Select(_ => new Variant(0, 0, 0, 0))]) { HasAmounts = counts.HasAmounts, Rate = options.Rate }
        );
        foreach (Dictionary<string, VariantCounts> period in counts.Periods)
            variants.Observe([.. names.Select(name => period.GetValueOrDefault(name))]);

        // The rates are given at the level of all periods together.
        double failures = counts.Variants.Values.Sum(each => each.Trials - each.Successes);
        double periodEffect =
            failures > 0 ? variants.Evidence(periodEffect: 1).Variants.Sum(variant => variant.Failures) / failures : 1;
        return Of(names, variants.Evidence(periodEffect), options, counts.Source);
    }

    /// <summary>A test of these variants that has not begun.</summary>
    public static Model New(string[] names, LoadOptions options, string source) =>
        Of(names, new([.. names.Select(_ => new Variant(0, 0, 0, 0))]) { Rate = options.Rate }, options, source);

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
