using Allot.Analysis.Backtests;
using Allot.Beliefs.Learning;
using Allot.Campaigns;

namespace Allot.Tests.Core;

/// <summary>Agents with guessed prices and no history, beside a cascade that knows no more.</summary>
[Trait(Instrumentation.Trait, Instrumentation.Off)]
public class ColdStartTests : Sandbox
{
    private static readonly double[] FourPrices = [0.01, 0.05, 0.3, 1.2];

    [Theory]
    [InlineData(2, 40)]
    [InlineData(20, 8)]
    public void ARunIsLevelWithTheCheapestFirstCascade(double budget, int worlds)
    {
        (double Ours, double Cascade)[] solved =
        [
            .. Enumerable.Range(1000, worlds).Select(seed => Race(AgentWorld.Of(seed), tasks: 120, budget)),
        ];
        Assert.InRange(solved.Sum(each => each.Ours) / solved.Sum(each => each.Cascade), 0.97, 2);
    }

    [Fact]
    public void TheBestBuyIsNotDroppedAfterAFewFailures() => Assert.All(Enumerable.Range(100, 6), seed =>
        {
            (double ours, double cascade) = Race(
                new(seed, FourPrices, [-2.1, -0.9, 0.4, 1.2], 2),
                tasks: 300,
                budget: 50
            );
            Assert.InRange(ours / cascade, 0.95, 2);
        });

    [Fact]
    public void AnAgentThatThePotCannotAffordGetsLessThanOneCheapAttempt()
    {
        var world = new AgentWorld(3, [0.02, 2.5], [-0.8, 1.5], 1.5);
        BacktestResult result = Backtest(world, 5).Once([], world.Runs("new", 300, 3), default);
        Assert.InRange(
            result.Timeline.Where(attempt => attempt.Method == "agent 1").Sum(attempt => attempt.Duration),
            0,
            0.02
        );
    }

    [Fact]
    public void WithNoHistoryNoFigureIsForecast()
    {
        string jobs = Write("jobs.txt", "a\nb\nc\n");
        JsonNode printed = Tool("plan", "--jobs", jobs, "--budget", "1m", "--out", At("plan.json"), "--json").Json;
        JsonNode saved = JsonNode.Parse(File.ReadAllText(At("plan.json")))!;
        Assert.All("value standardError bound gap range".Split(' '), key => Assert.Null(printed[key] ?? saved[key]));
        Assert.Null(printed["order"]![0]!["pays"]);
        Assert.True((bool)printed["priorOnly"]!);

        Tool("next", At("plan.json"), "--journal", At("journal")).Succeeded();
        Assert.Null(Tool("status", At("journal"), "--json").Json["predicted"]);
        Assert.Null(Tool("verify", At("plan.json"), "--json").Json["bound"]);
        Assert.All("bound compare".Split(' '), verb =>
            Tool(verb, "--jobs", jobs, "--budget", "1m").Refused("no history")
        );
    }

    [Fact]
    public void AMethodThatMetOnlyHardJobsIsNotTakenForTheWorse()
    {
        string jobs = Write("jobs.txt", string.Join('\n', Enumerable.Range(0, 100)));
        string[] flags = "--budget $9 --method small --method large --cost small=0.01 --cost large=0.3".Split(' ');
        Tool(["plan", "--jobs", jobs, .. flags, "--out", At("plan.json")]).Succeeded();
        using (var journal = Journal.Open(At("journal"), new()))
        {
            Campaign campaign = journal.Begin(PlanFile.Load(At("plan.json")), "", "");
            while (campaign.Next() is { Action: DecisionKind.Run } move)
            {
                bool isSmall = move.Method == "small";
                bool passes = int.Parse(move.Name, CultureInfo.InvariantCulture) % 10 < (isSmall ? 7 : 8);
                campaign.Tell(move.Id, new(passes ? RunStatus.Ok : RunStatus.Failed) { Spent = isSmall ? 0.01 : 0.3 });
            }

            MethodTally large = new Tally(campaign).Methods.Single(method => method.Name == "large");
            BelievedRate believed = large.Believed!;
            Assert.InRange(believed.Rate, large.PassRate!.Value + 0.1, 1);
            Assert.InRange(0.8, believed.Range[0], believed.Range[1]);
        }

        Assert.Contains("on all jobs", Tool("status", At("journal"), "--report", At("report.html")).Succeeded().Text);
        Assert.Contains("\"believed\"", File.ReadAllText(At("report.html")));
    }

    private static JobBacktest Backtest(AgentWorld world, double budget) =>
        new(
            _ =>
                new()
                {
                    Budget = budget,
                    Unit = "$",
                    Tries = 3,
                },
            new() { HasTries = true },
            null,
            new()
        )
        {
            GuessOf = agent => new(world.Prices[agent], null),
        };

    private static (double Ours, double Cascade) Race(AgentWorld world, int tasks, double budget)
    {
        List<PastRun> runs = world.Runs("new", tasks, 3);
        return (Backtest(world, budget).Once([], runs, default).Reward, world.Cascade(runs, budget));
    }
}
