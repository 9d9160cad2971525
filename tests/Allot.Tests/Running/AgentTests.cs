using Allot.Running;
using Allot.Running.Executors;

namespace Allot.Tests.Running;

/// <summary>Agents that draw on a pot, on a fake executor and a fake clock.</summary>
public class AgentTests : Sandbox
{
    private static readonly Dictionary<string, (double Cost, double Chance)> Agents = new()
    {
        ["small"] = (0.05, 0.3),
        ["large"] = (0.4, 0.7),
    };

    [Theory]
    [InlineData(1, 30)]
    [InlineData(2, 60)]
    [InlineData(3, 300)]
    public void TheAccountIsTheAgentsOwnThroughFailuresOutagesAndKills(int seed, double pot)
    {
        var random = new Random(seed);
        Plan plan = Cold(200, pot, [.. Agents.Keys], workers: 8, tries: 3);
        Dictionary<int, Report> reports = [];
        HashSet<string> passed = [];
        double ledger = 0;
        Behaviour Behave(Decision decision)
        {
            (double cost, double chance) = Agents[decision.Method!];
            double wanted = cost * (0.5 + random.NextDouble());
            bool isOut = reports.Count % 100 is >= 40 and < 46;
            RunStatus status =
                isOut ? RunStatus.Retry
                : wanted > decision.Limit ? RunStatus.Timeout
                : random.NextDouble() < chance ? RunStatus.Ok
                : RunStatus.Failed;
            RunResult result = new(status) { Spent = Math.Min(isOut ? wanted / 10 : wanted, decision.Limit) };
            ledger += result.Spent!.Value;
            Assert.DoesNotContain(decision.Name, passed);
            if (status == RunStatus.Ok)
                passed.Add(decision.Name);

            // Some hang once they have reported, and only the timeout ends them.
            reports.Add(decision.Id, new(status, result));
            return new(random.Next(20) == 0 ? Outcome.Never : 1 + random.Next(9))
            {
                Result = result,
                Report = reports[decision.Id],
            };
        }

        int kills = -1;
        for (RunEnd? end = null; end is null; kills++)
        {
            using var journal = Journal.Open(At("journal"));
            Campaign resumed = journal.Follow(plan);
            ResultKeeper.Recover(resumed, open => reports[open.Id]);
            end = new FakeExecutor(Behave).Run(resumed, new() { Timeout = 20 }, crashAt: 10 + random.Next(60));
        }

        using var last = Journal.Open(At("journal"));
        Assert.InRange(kills, 2, 100);
        Assert.InRange(last.Campaign!.Ledger.Count(RunStatus.Retry), 6, 100);
        Assert.Equal(ledger, last.Campaign.Spent, 9);
        Assert.Equal(passed.Count, last.Campaign.Reward);
        Assert.InRange(ledger, Math.Min(0.95 * pot, 40), pot + 1e-9);
    }

    [Fact]
    public void AnOutagePausesOneMethodForLongerEachTimeAndUsesUpNoTry()
    {
        Campaign campaign = new(Cold(1, 10, ["only"]));
        int calls = 0;
        var executor = new FakeExecutor(_ => Costs(0, ++calls < 5 ? RunStatus.Retry : RunStatus.Ok) with { Needs = 0 });
        Assert.Equal(RunEnd.NoWork, executor.Run(campaign));
        Assert.Equal(["0", "0.5", "1.5", "3.5", "7.5"], executor.Log.Select(line => line.Split(' ')[0]));
        Assert.Equal(1, campaign.Reward);
    }

    [Fact]
    public void OtherMethodsGoOnThroughAnOutageAndOneThatNeverEndsIsTrouble()
    {
        Campaign campaign = new(Cold(6, 10, ["down", "up"]));
        RunEnd end = new FakeExecutor(decision =>
            decision.Method == "down"
                ? Costs(0, RunStatus.Retry)
                : Costs(0.1, decision.Name == "t0" ? RunStatus.Failed : RunStatus.Ok)
        ).Run(campaign)!;
        Assert.Equal((5, true), (campaign.Reward, end.IsFailure));
        Assert.Contains("every attempt with down asked for a retry, beyond the 10m", end.Explanation);

        new FakeExecutor(_ => Costs(0.1, RunStatus.Ok)).Run(campaign);
        Assert.Equal(6, campaign.Reward);
    }

    [Fact]
    public void TheClockEndsAHungAttemptAndARunUnderAPot()
    {
        var hung = new FakeExecutor(_ => new(Outcome.Never));
        RunEnd end = hung.Run(new(Cold(50, 1000, ["only"])), new() { Timeout = 30, Deadline = 100 })!;
        Assert.Equal("deadline", end.Code);
        Assert.Equal(["0", "30", "30", "60", "60", "90", "90", "99"], hung.Log.Select(line => line.Split(' ')[0]));
    }

    [Theory]
    [InlineData(0, 20)]
    [InlineData(0.001, 20)]
    [InlineData(0.5, 18)]
    public void AColdStartFindsOutWhatAnAgentCosts(double price, int least)
    {
        Campaign campaign = new(Cold(20, 10, ["weak", "sure"], tries: 2));
        new FakeExecutor(decision =>
            decision.Method == "weak"
                ? Costs(Math.Min(0.01, decision.Limit), RunStatus.Failed)
                : Costs(Math.Min(price, decision.Limit), price > decision.Limit ? RunStatus.Timeout : RunStatus.Ok)
        ).Run(campaign);
        Assert.InRange(campaign.Reward, least, 20);
        Assert.InRange(campaign.Attempts[0].Decision.Limit, 0, 2);
    }

    [Fact]
    public void NoJobIsGivenMoreThanTheMostForOne()
    {
        Model model = Cold(3, 100, ["only"], tries: 50).Model;
        Campaign campaign = new(Planner.Plan(model, new() { MostPerJob = 1 }));
        new FakeExecutor(decision => Costs(Math.Min(0.3, decision.Limit), RunStatus.Failed)).Run(campaign);
        Assert.All(campaign.Attempts.GroupBy(attempt => attempt.Decision.Name), job =>
            Assert.InRange(job.Sum(attempt => attempt.Result.Spent!.Value), 0.6, 1 + 1e-9)
        );
    }

    private static Behaviour Costs(double spent, RunStatus status) => new(1) { Result = new(status) { Spent = spent } };

    private Plan Cold(int tasks, double pot, string[] methods, int workers = 1, int tries = 1)
    {
        string jobs = Write("tasks.txt", string.Concat(Enumerable.Range(0, tasks).Select(task => $"t{task}\n")));
        LoadOptions options = new()
        {
            Jobs = jobs,
            Budget = pot,
            Unit = "$",
            Workers = workers,
            Tries = tries,
            MethodsWithoutHistory = methods,
        };
        return Planner.Plan(new Allot.Data.Loading.ModelLoader(options).Load([]).Model);
    }
}
