using Allot.Simulation;
using MathNet.Numerics.Distributions;

namespace Allot.Analysis;

/// <summary>What is believed of one variant of an A/B test. Its rate is within the <paramref name="Range"/> nine times in ten. With no counts, nothing is.</summary>
internal sealed record VariantSummary(string Variant, double? Rate, double[]? Range, double? ChanceBest)
{
    /// <summary>Draws of all rates, which give a chance to within half a point.</summary>
    private const int MostDraws = 10_000;
    private const int FewestDraws = 200;
    private const double Work = 2e5;

    /// <summary>The trials behind the rate, with those of its prior.</summary>
    public double Weight { get; init; }

    /// <summary>What a success is worth. Null unless successes are worth amounts.</summary>
    public double? Amount { get; init; }

    public static VariantSummary[] Of(Model model, long seed)
    {
        Variants? test = model.Split is { } split ? new(split) : null;
        var stream = new DrawStream().From((ulong)seed);
        int count = (int)Math.Clamp(Work / model.Arms.Length, FewestDraws, MostDraws);
        double[][] draws = [.. Enumerable.Range(0, count).Select(_ => SplitWorld.DrawRates(model, stream))];

        double Worth(int variant, double rate) =>
            (test?.Worth(variant, rate) ?? rate)
            * (test?.DoubtOfAmount(variant) is > 0 and var doubt ? Gamma.Sample(stream, 1 / doubt, 1 / doubt) : 1);
        int[] best = Array.ConvertAll(draws, rates => rates.Index().MaxBy(each => Worth(each.Index, each.Item)).Index);
        double tie = test?.ChanceOfTie() ?? 0;
        VariantSummary Summary(BernoulliArm arm, int variant)
        {
            var rates = new Spread([.. draws.Select(each => each[variant]).Order()]);
            double weight = arm.Alpha + arm.Beta;
            double rate = (model.Split is { Minimizes: true } ? arm.Beta : arm.Alpha) / weight;
            return new(
                arm.Name,
                rate,
                [rates.Range.Low, rates.Range.High],
                ((1 - tie) * best.Count(each => each == variant) / count) + (tie / model.Arms.Length)
            )
            {
                Weight = weight,
                Amount = model.Split is { HasAmounts: true } ? test!.Amount(variant) : null,
            };
        }

        return [.. model.Arms.Cast<BernoulliArm>().Select(Summary)];
    }

    /// <summary>By variant and stretch of the budget: its mean share of the trials in the plan's simulated runs.</summary>
    public static double[][] Course(Plan plan)
    {
        const int MostStretches = 30;
        SplitWorld[] runs = plan.SplitForecast.Runs;
        int batches = runs[0].Splits.Count;
        int stretches = Math.Min(MostStretches, batches);
        double[][] shares = [.. plan.Model.Arms.Select(_ => new double[stretches])];
        foreach (
            IGrouping<int, int[]> stretch in runs.SelectMany(run => run.Splits.Index())
                .GroupBy(each => (int)((long)each.Index * stretches / batches), each => each.Item)
        )
        {
            double trials = stretch.Sum(split => (double)split.Sum());
            for (int variant = 0; variant < shares.Length; variant++)
                shares[variant][stretch.Key] = stretch.Sum(split => (double)split[variant]) / trials;
        }

        return shares;
    }
}
