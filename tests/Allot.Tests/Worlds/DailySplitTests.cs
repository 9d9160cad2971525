using System.Text;
using Allot.Analysis;
using Allot.Data.Loading;
using Allot.Data.Readers;
using MathNet.Numerics.Distributions;

namespace Allot.Tests.Worlds;

/// <summary>A growth team's fortnight: each day's export gives the next day's split.</summary>
[Trait(Instrumentation.Trait, Instrumentation.Off)]
public class DailySplitTests(Xunit.Abstractions.ITestOutputHelper output)
{
    private const int Days = 14;
    private const int Visitors = 3000;
    private const int Runs = 60;

    /// <summary>Each variant's rate by day. One with a rate of 0 is not there yet.</summary>
    private static readonly Dictionary<string, Func<int, double[]>> Worlds = new()
    {
        ["steady"] = _ => [0.04, 0.046, 0.05],
        ["A/A"] = _ => [0.04, 0.04],
        ["weekly swings"] = day => Array.ConvertAll([0.04, 0.046, 0.05], rate => rate * (day % 7 < 5 ? 1.25 : 0.5)),
        ["a new variant"] = day => [0.04, 0.044, day < 5 ? 0 : 0.052],
        ["fading novelty"] = day => [0.04, 0.036 + (0.028 * Math.Exp(-day / 2.5)), 0.046],
        ["heavy-tailed amounts"] = _ => [0.04, 0.04, 0.05],
        ["heavy-tailed A/A"] = _ => [0.04, 0.04],
        ["a fivefold difference"] = _ => [0.01, 0.012, 0.05],
    };

    public static TheoryData<string> Names => [.. Worlds.Keys];

    [Theory]
    [MemberData(nameof(Names))]
    public void ASplitClaimsNoMoreThanItsCountsShow(string world)
    {
        (double regret, double peer, int held, int ranges, int claims, int right) = (0, 0, 0, 0, 0, 0);
        for (int run = 0; run < Runs; run++)
        {
            peer += Play(world, run, isThompson: true).Regret;
            (double lost, Model model) = Play(world, run, isThompson: false);
            regret += lost;
            double[] last = Worlds[world](Days - 1);

            // A rate is given at the level of all days together.
            double level =
                world == "weekly swings"
                    ? Enumerable.Range(0, Days).Average(day => Worlds[world](day)[0]) / last[0]
                    : 1;
            foreach ((VariantSummary said, double rate) in VariantSummary.Of(model, run).Zip(last))
            {
                (held, ranges) = (
                    held + (said.Range![0] <= level * rate && level * rate <= said.Range[1] ? 1 : 0),
                    ranges + 1
                );
                (claims, right) =
                    said.ChanceBest >= 0.9 ? (claims + 1, right + (rate == last.Max() ? 1 : 0)) : (claims, right);
            }
        }

        output.WriteLine($"| {world} | {100 * held / ranges}% | {claims} of {Runs} | {right} | {regret / peer:0.00} |");
        Assert.InRange((double)held / ranges, 0.8, 1);
        Assert.InRange(right, 0.8 * claims, claims);
        Assert.InRange(regret, 0, 1.1 * peer);

        // Where none is better, one or the other should seem 90% best in one run of five.
        Assert.InRange(claims, 0, world.Contains("A/A", StringComparison.Ordinal) ? 0.3 * Runs : Runs);
    }

    private static (double Regret, Model Believed) Play(string world, int seed, bool isThompson)
    {
        var luck = new Random(seed);
        bool hasAmounts = world.StartsWith("heavy", StringComparison.Ordinal);
        var export = new StringBuilder("date,variant,successes,trials,revenue\n");
        var totals = new (double Won, double Tried, double Revenue)[3];
        double regret = 0;
        for (int day = 0; ; day++)
        {
            double[] rates = [.. Worlds[world](day).Where(rate => rate > 0)];
            Model model = isThompson
                ? null!
                : Believed(
                    export + string.Concat(rates.Select((_, variant) => $"2026-03-{day + 1:00},v{variant},0,0,0\n")),
                    hasAmounts,
                    Math.Max(1, Days - day)
                );
            if (day == Days)
                return (regret, model);

            int[] split = isThompson ? Thompson(totals[..rates.Length], hasAmounts, luck) : SplitOf(model);
            foreach ((int variant, double rate) in rates.Index())
            {
                int won = Binomial.Sample(luck, rate, split[variant]);
                double revenue = LogNormal.Samples(luck, 3, 1.5).Take(won).Sum();
                export.Append(
                    CultureInfo.InvariantCulture,
                    $"2026-03-{day + 1:00},v{variant},{won},{split[variant]},{revenue:0.00}\n"
                );
                totals[variant] = (
                    totals[variant].Won + won,
                    totals[variant].Tried + split[variant],
                    totals[variant].Revenue + revenue
                );
                regret += split[variant] * (rates.Max() - rate);
            }
        }
    }

    private static Model Believed(string export, bool hasAmounts, int daysLeft)
    {
        ReadOptions reading = new()
        {
            Columns = hasAmounts ? new Dictionary<string, string> { ["reward"] = "revenue" } : [],
            AreTotalsRunning = false,
        };
        var counts = (CountsReader)
            TableReader.Read([new Allot.Data.Files.InputFile("counts.csv", Encoding.UTF8.GetBytes(export))], reading);
        return CountsLoader.Of(counts, new() { Split = true, Batch = Visitors }) with { Budget = daysLeft * Visitors };
    }

    private static int[] SplitOf(Model model)
    {
        var instance = new Instance(model);
        var machine = new Allot.Episodes.EpisodeMachine(
            instance,
            new Allot.Policies.Splits.SplitSettings(default).Build(instance)
        );
        machine.Reset(0);
        return machine.Ask().Split!;
    }

    private static int[] Thompson((double Won, double Tried, double Revenue)[] totals, bool hasAmounts, Random luck)
    {
        const int Draws = 50;
        int[] split = new int[totals.Length];
        double Drawn((double Won, double Tried, double Revenue) own) =>
            Beta.Sample(luck, 1 + own.Won, 1 + own.Tried - own.Won)
            * (hasAmounts ? (1 + own.Revenue) / Gamma.Sample(luck, 1 + own.Won, 1) : 1);
        for (int draw = 0; draw < Draws; draw++)
            split[totals.Index().MaxBy(variant => Drawn(variant.Item)).Index] += Visitors / Draws;
        return split;
    }
}
