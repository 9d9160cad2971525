using Allot.Analysis.Backtests;
using Allot.Data.Loading;
using Allot.Episodes;
using CsCheck;

namespace Allot.Tests.Core;

/// <summary>A/B tests whose batches are shared among the variants.</summary>
[Trait(Instrumentation.Trait, Instrumentation.Off)]
public class SplitTests : Sandbox
{
    private const string Counts =
        "variant,successes,trials\ncontrol,300,10000\ngreen,400,10000\nblue,396,10000\nred,150,10000\n";

    [Fact]
    public void NoWayToSplitEarnsMoreThanTheBound() =>
        Gen.Select(
                Gen.Int[1, 4].Array[4],
                Gen.Int[1, 3],
                Gen.Int[1, 6],
                Gen.Int[0, 1],
                Gen.Int[0, 2],
                Gen.Int[1, 3],
                (priors, batch, budget, exploits, quarters, worth) =>
                    new Model
                    {
                        Budget = budget,
                        Exploits = exploits,
                        Split = new([new(1, 1, 1, quarters / 4.0), new(1, 1, worth * worth, 0)]) { HasAmounts = true },
                        Arms =
                        [
                            new BernoulliArm("a", priors[0], priors[1]) { Batch = batch },
                            new BernoulliArm("b", priors[2], priors[3]) { Batch = batch },
                        ],
                    }
            )
            .ForAll(40, model =>
            {
                BernoulliArm[] arms = [.. model.Arms.Cast<BernoulliArm>()];
                int[] priors = [.. arms.SelectMany(arm => new[] { (int)arm.Alpha, (int)arm.Beta })];
                (int batch, int budget, int exploits) = (arms[0].Batch, (int)model.Budget, model.Exploits);
                double least = model.Split!.Variants[0].LeastShare;
                double[] amounts = [new Variants(model.Split).Amount(0), new Variants(model.Split).Amount(1)];

                // Every split of every batch, with its trials drawn one by one from the posteriors.
                double Best(int[] beta, int left) =>
                    left == 0
                        ? exploits * Math.Max(amounts[0] * Mean(beta, 0), amounts[1] * Mean(beta, 1))
                        : Enumerable
                            .Range(0, Math.Min(batch, left) + 1)
                            .Where(first => first >= least * Math.Min(batch, left))
                            .Max(first =>
                                Drawn(beta, first, Math.Min(batch, left) - first, left - Math.Min(batch, left))
                            );
                double Drawn(int[] beta, int first, int second, int left)
                {
                    if (first + second == 0)
                        return Best(beta, left);
                    int arm = first > 0 ? 0 : 1;
                    double After(int place) =>
                        Drawn(
                            [.. beta.Select((count, i) => count + (i == place ? 1 : 0))],
                            first - 1 + arm,
                            second - arm,
                            left
                        );
                    return (Mean(beta, arm) * (((1 - exploits) * amounts[arm]) + After(2 * arm)))
                        + ((1 - Mean(beta, arm)) * After((2 * arm) + 1));
                }

                Plan plan = Planner.Plan(model, new() { IsSketch = true });
                double optimum = Best(priors, budget);
                Assert.InRange(plan.Bound.Value, optimum, 2 * optimum);
                Assert.InRange(plan.Value, 0, optimum + (5 * plan.StandardError));
                Assert.True(plan.Verify());
            });

    [Theory]
    [InlineData(0, "thompson")]
    [InlineData(1, "evenSplit")]
    public void ItHasLessRegretThanTheUsualRule(int exploits, string usual)
    {
        var random = new Random(1);
        Model fresh = CountsLoader.New(["a", "b", "c", "d", "e", "f"], new() { Split = true, Batch = 1000 }, "") with
        {
            Budget = 20_000,
            Exploits = exploits,
        };
        BacktestResult result = SplitBacktest.Run(
            [
                .. Enumerable
                    .Range(0, 100)
                    .Select(_ => (fresh, (double[])[.. fresh.Arms.Select(_ => 0.01 + (0.02 * random.NextDouble()))])),
            ],
            new()
        );
        double Of(string key) => result.Baselines.Single(baseline => baseline.Key == key).Value;
        Assert.InRange((Of("hindsight") - result.Reward) / (Of("hindsight") - Of(usual)), 0, 0.85);
    }

    [Fact]
    public void TodaysCountsGiveTomorrowsSplit()
    {
        JsonNode plan = Plan(Counts, "--min-share", "control=10%", "--out", At("split.csv"));
        Assert.Equal(
            (1000, 0, 9000),
            (Trials(plan, "control"), Trials(plan, "red"), Trials(plan, "green") + Trials(plan, "blue"))
        );
        Assert.Equal(0.56, (double)plan["variants"]![1]!["chanceBest"]!, 0.03);
        Assert.Matches(
            @"^variant,rate,low,high,chance_best,share,trials\r?\ncontrol,0\.030\d*,0\.02\d+,0\.03\d+,0\S*,0\.1,1000",
            File.ReadAllText(At("split.csv"))
        );
        Assert.Equal(10_000, Trials(Plan(Counts, "--minimize"), "red"));
        Assert.Equal(10_000, Trials(Plan(Counts, "--without", "green"), "blue"));
    }

    [Fact]
    public void ANewTestIsSplitEvenlyAndHasAForecastOnlyWithARate()
    {
        const string None = "variant,successes,trials\na,0,0\nb,0,0\nc,0,0\nd,0,0\n";
        Assert.True((bool)Plan(None)["priorOnly"]!);
        JsonNode rated = Plan(None, "--rate", "1.5%");
        Assert.All(rated["split"]!.AsObject(), each => Assert.Equal(2500, (int)each.Value!));
        Assert.InRange((double)rated["value"]!, 3000, 4200);
        Assert.InRange((double)rated["range"]![0]!, 1000, 2500);
        Assert.InRange((double)Plan(Counts + "new,0,0\n")["variants"]![4]!["rate"]!, 0.03, 0.04);
    }

    [Fact]
    public void TheVariantThatLostInBothPeriodsDoesNotWin()
    {
        // Summed, 'a' converts at 9.1% and 'b' at 2.4%.
        JsonNode plan = Plan(
            "date,variant,successes,trials\n2025-03-02,a,900,9000\n2025-03-02,b,130,1000\n2025-03-01,a,10,1000\n2025-03-01,b,117,9000\n"
        );
        Assert.InRange((double)plan["variants"]![1]!["chanceBest"]!, 0.9, 1);
    }

    [Fact]
    public void AmountsCountOnlyWhenTheyAreNamed()
    {
        const string Sales = "variant,successes,trials,revenue\ncheap,400,10000,4000\ndear,300,10000,9000\n";
        Assert.Equal(10_000, Trials(Plan(Sales, "--column", "reward=revenue"), "dear"));
        Assert.Equal(10_000, Trials(Plan(Sales), "cheap"));
        Assert.Contains("--column reward=revenue", Tool("inspect", At("counts.csv")).Errors);
    }

    [Fact]
    public void AJournalFollowsThePlanAndTakesBatchesOfAnySize()
    {
        JsonNode plan = Plan(Counts, "--out", At("plan.json"));
        JsonNode Next() => Tool("next", At("plan.json"), "--journal", At("j"), "--json").Json;
        string[] tell = ["tell", "--journal", At("j"), "--id", "1", "--json", "--counts"];
        Assert.True(JsonNode.DeepEquals(plan["split"], Next()["split"]));
        Tool([.. tell, Write("typo.csv", "variant,successes,trials\ngren,1,10\n")]).Refused("'gren'", "green");

        string batch = Write("batch.csv", "variant,successes,trials\ngreen,120,4000\nblue,260,4000\n");
        Assert.Equal((380, 192_000), (Tool([.. tell, batch])["reward"], Tool([.. tell, batch])["remaining"]));
        Assert.Equal(10_000, Trials(Next(), "blue"));
        using var journal = Journal.Open(At("j"));
        Assert.True(journal.Campaign!.TopUp(300_000));
        Assert.Equal((380, 10_000), (journal.Campaign.Reward, journal.Campaign.Next().Split!["blue"]));
    }

    [Theory]
    [InlineData(100, "b", "20 of 100")]
    [InlineData(1000, "a", "0 of 0")]
    public void AShortBatchCountsAsWhatItWasWithoutASplitToo(int trials, string then, string state)
    {
        var campaign = new Campaign(
            Planner.Plan(
                ModelFile.Load(
                    Write("c.csv", "variant,successes,trials\na,50,1000\nb,7,100\n"),
                    new() { Budget = 10_000, Batch = 1000 }
                ),
                new() { IsSketch = true }
            )
        );
        campaign.Tell(
            campaign.Next().Id,
            new(RunStatus.Ok) { Counts = new Dictionary<string, VariantCounts> { ["b"] = new(20, trials) } }
        );
        Assert.Equal(
            (then, state, 10_000 - trials),
            (campaign.Next().Name, campaign.Next().State, (int)campaign.Remaining)
        );
    }

    [Theory]
    [InlineData("--batch", "--split")]
    [InlineData("add --split", "--batch", "10", "--min-share", "10%")]
    [InlineData("come to 120%", "--batch", "10", "--split", "--min-share", "30%")]
    [InlineData("no variant 'gren'", "--without", "gren")]
    [InlineData("one batch at a time", "--batch", "10", "--split", "--workers", "2")]
    [InlineData("does not apply", "--batch", "10", "--split", "--policy", "exact")]
    public void WhatCannotBeSplitIsRefused(string says, params string[] flags) =>
        Tool(["plan", Write("counts.csv", Counts), "--budget", "100", .. flags]).Refused(says);

    [Theory]
    [InlineData("user_id,variation,converted\nu1,A,0\nu2,A,1\nu2,B,0\n", "'user_id' comes in a second variant")]
    [InlineData("Alternative,Participants,Completed\nold,200,10\nnew,200,16\n", "400 trials of 2 variants")]
    public void RealExportsAreReadAndTheirFlawsNamed(string text, string says) =>
        Assert.Contains(says, Tool("inspect", Write("export.csv", text)).Succeeded().Errors);

    [Theory]
    [InlineData(
        "Ziel,Variation,Visitors,Conversions\nbuy,a,100,4\nbuy,b,100,5\ncart,a,100,24\ncart,b,100,20\n",
        "--where Ziel=buy"
    )]
    [InlineData("variant,hour,trials,successes\na,1,100,4\nb,1,90,5\na,2,10,2\nb,2,100,20\n", "--column stratum=hour")]
    [InlineData("day,variant,trials,successes\n1,a,100,4\n2,a,200,9\n3,a,300,12\n", "--totals running")]
    public void RowsAreNotAddedUpAcrossAColumnThatMatters(string text, string advice)
    {
        Tool("inspect", Write("export.csv", text)).Refused(advice);
        Tool(["inspect", At("export.csv"), .. advice.Split(' ')]).Succeeded();
    }

    [Theory]
    [InlineData("variant,trials,successes\nAlle,600,32\na,300,12\nb,300,20\n$multiple,9,4\n")]
    [InlineData("variant,trials,successes\n,600,32,Grand total\na,300,12\nb,300,20\nTotal: Account,900,50\n")]
    [InlineData("day,variant,trials,successes\n1,a,300,4\n1,b,100,5\n2,a,0,8\n2,b,200,15\n")]
    [InlineData("day,variant,cumulative trials,successes\n1,a,100,4\n1,b,100,5\n2,a,300,12\n2,b,300,20\n")]
    [InlineData(
        "day,variant,trials,successes\n1,a,100,4\n1,b,100,5\n2,a,200,8\n2,b,200,15\nTotal,a,300,12\nTotal,b,300,20\n"
    )]
    [InlineData("day,variant,trials,successes\n0,a,150,4\n0,b,100,5\n1,a,100,8\n1,b,200,15\n2,a,50,0\n")]
    public void EachVisitorCountsOnce(string text) =>
        Assert.Equal(
            "a 12 300 b 20 300",
            string.Join(
                ' ',
                Tool(
                    "inspect",
                    Write("export.csv", text),
                    "--column",
                    $"trials={(text[0] == 'd' ? 3 : 2)}",
                    "--json"
                ).Json["variants"]!
                    .AsArray()
                    .SelectMany(each => each!.AsObject().Select(field => field.Value))
            )
        );

    [Theory]
    [InlineData("a,,300,12\nb,,350,20\nc,,100,3\nall but a,,450,23\nall,,750,35")]
    [InlineData("a,,300,12\nb,,350,20\nc,,100,3\nTotal: enabled,,400,15\nTotal: account,,750,35")]
    [InlineData("a,any,300,12\nb,any,350,20\nc,any,100,3\na,new,300,12\nb,new,50,2\nb,old,300,18\nc,old,100,3")]
    public void SubtotalsAreLeftOut(string rows)
    {
        JsonNode read = Tool(
            "inspect",
            Write("export.csv", $"variant,stratum,trials,successes\n{rows}\n"),
            "--json"
        ).Json;
        Assert.Equal([300, 350, 100], read["variants"]!.AsArray().Select(variant => (int)variant!["trials"]!));
    }

    [Fact]
    public void StrataAreComparedWithinThemselves()
    {
        const string Devices =
            "device,variant,successes,trials\ndesk,a,900,9000\ndesk,b,130,1000\nphone,a,10,1000\nphone,b,117,9000\n";
        Assert.InRange((double)Plan(Devices, "--column", "stratum=device")["variants"]![1]!["chanceBest"]!, 0.9, 1);
    }

    [Fact]
    public void ABrokenVariantIsBelievedToBeBroken()
    {
        JsonNode variants = Plan("variant,trials,successes\na,3000,60\nb,3000,1\n")["variants"]!;
        Assert.InRange(1.0 / 3000, (double)variants[1]!["range"]![0]!, (double)variants[1]!["range"]![1]!);
        Assert.Equal(0.02, (double)variants[0]!["rate"]!, 0.001);
    }

    [Fact]
    public void ALastBatchThatOverrunsKeepsItsConversions()
    {
        var campaign = new Campaign(
            Planner.Plan(
                ModelFile.Load(
                    Write("c.csv", Counts),
                    new()
                    {
                        Budget = 100,
                        Batch = 100,
                        Split = true,
                    }
                )
            )
        );
        campaign.Tell(
            campaign.Next().Id,
            new(RunStatus.Ok) { Counts = new Dictionary<string, VariantCounts> { ["blue"] = new(5, 101) } }
        );
        Assert.Equal(5, campaign.Reward);
        Tool("plan", At("c.csv"), "--budget", "14d", "--batch", "100", "--split").Refused("counts its trials");
    }

    private static double Mean(int[] beta, int arm) => (double)beta[2 * arm] / (beta[2 * arm] + beta[(2 * arm) + 1]);

    private static int Trials(JsonNode answer, string variant) => (int)answer["split"]![variant]!;

    private JsonNode Plan(string counts, params string[] flags) =>
        Tool([
            "plan",
            Write("counts.csv", counts),
            "--budget",
            "200000",
            "--batch",
            "10000",
            "--split",
            "--json",
            .. flags,
        ]).Json;
}
