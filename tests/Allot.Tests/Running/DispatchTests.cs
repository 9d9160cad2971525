using Allot.Beliefs;
using Allot.Numerics;
using Allot.Running;

namespace Allot.Tests.Running;

/// <summary>What is ready, what fits and when to wait. On a fake executor and a fake clock.</summary>
public class DispatchTests : Sandbox
{
    private static readonly Dictionary<string, double> Price = new() { ["cheap"] = 0.02, ["dear"] = 0.5 };

    [Theory]
    [InlineData(1)]
    [InlineData(4)]
    public void AnOutageChangesWhenARunEndsAndNotWhatItBuys(int workers)
    {
        Plan plan = Planner.Plan(Agents(budget: 2) with { Workers = workers });
        Campaign calm = new(plan);
        new FakeExecutor(job => Answer(job)).Run(calm);
        Campaign limited = new(plan);
        FakeExecutor executor = null!;
        executor = new(job => job.Method == "cheap" && executor.Now < 100 ? Refusal() : Answer(job));
        executor.Run(limited);
        Assert.InRange(limited.Reward, calm.Reward - 2, calm.Reward + 2);
        Assert.DoesNotContain(limited.Attempts, attempt => attempt.Decision.Method == "dear");
    }

    [Fact]
    public void AnOutageThatDoesNotEndKeepsTheMoneyAndNamesTheWayOn()
    {
        Campaign campaign = new(Planner.Plan(Agents(budget: 2)));
        RunEnd end = new FakeExecutor(job => job.Method == "cheap" ? Refusal() : Answer(job)).Run(campaign)!;
        Assert.Contains("--without cheap", end.Trouble);
        Assert.Equal(2, campaign.Remaining);
    }

    [Fact]
    public void UnderAClockAnIdleWorkerTakesAnotherMethod()
    {
        Campaign campaign = new(Planner.Plan(Agents(budget: 30) with { Unit = "seconds" }));
        new FakeExecutor(job => job.Method == "cheap" ? Refusal() : Answer(job, Price["dear"])).Run(campaign);
        Assert.InRange(campaign.Reward, 25, 60);
    }

    [Fact]
    public void ARetryIsPausedForAsLongAsItAsks()
    {
        Campaign campaign = new(Planner.Plan(Agents(budget: 1, jobs: 1) with { Tries = 1 }));
        var executor = new FakeExecutor(job => job.Id == 1 ? Refusal(after: 42) : Answer(job));
        executor.Run(campaign);
        Assert.StartsWith("42.01 start", executor.Log[1]);
    }

    [Theory]
    [InlineData(1, true)]
    [InlineData(3, true)]
    [InlineData(1, false)]
    [InlineData(3, false)]
    public void AMethodKeepsToItsConnectionsOrFindsThem(int connections, bool isTold)
    {
        Pace pace = isTold ? new() { AtOnceByMethod = Pace.Free.AtOnceByMethod.Add("cheap", connections) } : Pace.Free;
        Campaign campaign = new(Planner.Plan(Agents(budget: 2) with { Workers = 8, Pace = pace }));
        List<double> ends = [];
        FakeExecutor executor = null!;
        executor = new(job =>
        {
            if (ends.Count(end => end > executor.Now) >= connections)
                return Refusal();
            ends.Add(executor.Now + 1);
            return Answer(job);
        });
        executor.Run(campaign);
        Assert.InRange(campaign.Ledger.Count(RunStatus.Retry), 0, isTold ? 0 : ends.Count / 4);
        Assert.InRange(executor.Now, 1, 1.15 * ends.Count / connections);
        Assert.DoesNotContain(campaign.Attempts, attempt => attempt.Decision.Method == "dear");
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void UnderADeadlineTheQuickAgentIsWorthItsPrice(bool historyHasSeconds)
    {
        static double Seconds(string? method) => method == "cheap" ? 60 : 1;
        Model model = Agents(budget: 30) with
        {
            Workers = 2,
            Pace = new() { Deadline = 300 },
        };
        Plan plan = Planner.Plan(
            historyHasSeconds
                ? model with
                {
                    MethodSeconds = Price.Keys.ToImmutableDictionary(name => name, Seconds),
                }
                : model
        );
        Campaign campaign = new(plan);
        var executor = new FakeExecutor(job => Answer(job, Seconds(job.Method)));
        executor.Run(campaign);
        Assert.InRange(executor.Now, 1, 300);
        Assert.InRange(campaign.Reward, 30, 50);
        Assert.InRange(plan.Value, historyHasSeconds ? 35 : 80, historyHasSeconds ? 46 : 100);
    }

    [Theory]
    [InlineData(null)]
    [InlineData(0.05)]
    public void AnswersFromACacheStarveNoPaidTask(double? guess)
    {
        Campaign campaign = new(Planner.Plan(Cold(budget: 50, jobs: 40, guess)));
        new FakeExecutor(job => Spending(job, job.Id <= 30 ? 0 : 0.05, passes: true)).Run(campaign);
        Assert.Equal(40, campaign.Reward);
    }

    [Fact]
    public void AnswersFromACacheDoNotMakeTheCheapAgentLookHopeless()
    {
        Campaign campaign = new(Planner.Plan(Agents(budget: 2), new() { IsSketch = true }));
        new FakeExecutor(job =>
            job.Id <= 30 && Answer(job).Result.Status == RunStatus.Ok ? Spending(job, 0, passes: true) : Answer(job)
        ).Run(campaign);
        Assert.DoesNotContain(campaign.Attempts, attempt => attempt.Decision.Method == "dear");
    }

    [Fact]
    public void AnAmpleBudgetStopsNoJobThatItCouldPayFor()
    {
        Campaign campaign = new(Planner.Plan(Cold(budget: 50, jobs: 40, guess: 0.05)));
        new FakeExecutor(job => Spending(job, job.Id == 35 ? 10 : 0.05, passes: true)).Run(campaign);
        Assert.Equal(40, campaign.Reward);
    }

    [Fact]
    public void WhatIsTooLittleToFinishInStaysInThePot() => Assert.All(Enumerable.Range(0, 20), seed =>
        {
            Campaign campaign = new(
                Planner.Plan(Cold(budget: 1, jobs: 60, guess: 0.05) with { Tries = 1 }, new() { IsSketch = true })
            );
            new FakeExecutor(job =>
                Spending(job, 0.03 + (0.04 * Draws.Uniform((ulong)seed, job.Id)), job.Id % 2 == 0)
            ).Run(campaign);
            Assert.All(campaign.Attempts, attempt => Assert.InRange(attempt.Decision.Limit, 0.015, 1));
        });

    [Fact]
    public void WellKnownJobsArePackedAsWrittenOnesAreAndTheirPlanIsSaved()
    {
        Plan fitted = Planner.Plan(Packable(evidence: 1e6));
        Assert.Equal(Planner.Plan(Packable(evidence: null)).Value, fitted.Value, 1e-6);
        PlanFile.Save(At("plan.json"), fitted);
        Campaign campaign = new(PlanFile.Load(At("plan.json")));
        new FakeExecutor(job => new(job.Job!.Outcomes[0].Duration * 0.98)).Run(campaign);
        Assert.Equal(fitted.Value, campaign.Reward, 1e-6);
    }

    [Fact]
    public void PaceIsGivenByFlagsAndKeptInThePlan()
    {
        string history = Write(
            "h.csv",
            "job,agent,cost,time_ms,status\na,x,0.1,1500,ok\nb,x,0.1,2500,failed\nb,y,0.3,500,ok\n"
        );
        string[] plan = ["plan", history, "--methods", "agent", "--budget"];
        Tool([.. plan, "$1", "--deadline", "1m", "--at-once", "x=2", "--out", At("p.json")]).Succeeded();
        Model model = PlanFile.Load(At("p.json")).Model;
        Assert.Equal((60, 2, int.MaxValue), (model.Pace.Deadline, model.Pace.PlacesOf("x"), model.Pace.PlacesOf("y")));
        Assert.Equal((2, 0.5), (model.MethodSeconds["x"], model.MethodSeconds["y"]));
        Tool([.. plan, "$1", "--at-once", "z=2"]).Refused("no method");
        Tool([.. plan, "1h", "--deadline", "1m"]).Refused("--budget");
    }

    private static Model Packable(double? evidence) =>
        new()
        {
            Budget = 10.2,
            Workers = 2,
            Jobs =
            [
                .. ((int[])[3, 3, 4, 5, 5]).Select(
                    (time, job) => new Job($"{job}", [new(time, time + (1.0 / time), 1)]) { Evidence = evidence }
                ),
            ],
        };

    /// <summary>Both agents pass six times in ten.</summary>
    private static Model Agents(double budget, int jobs = 100)
    {
        IEnumerable<PastRun> history =
            from job in Enumerable.Range(0, 200)
            from agent in Price
            let passes = Draws.Uniform((ulong)agent.Key.Length, job) < 0.6
            select new PastRun($"old-{job}", agent.Value, passes ? RunStatus.Ok : RunStatus.Failed)
            {
                Method = agent.Key,
            };
        return FittedJobs
            .Of([.. history], Work(jobs), new() { HasTries = true }, Hardware.All)
            .In(
                new()
                {
                    Budget = budget,
                    Unit = "$",
                    Tries = 2,
                }
            );
    }

    private static Model Cold(double budget, int jobs, double? guess)
    {
        Model settings = new() { Budget = budget, Unit = "$" };
        return BroadPrior.Of(Work(jobs), settings, [], _ => new(guess, null), null).In(settings);
    }

    private static WorkItem[] Work(int jobs) =>
        [.. Enumerable.Range(0, jobs).Select(job => new WorkItem($"{Draws.Mix(1, job):x}"))];

    private static Behaviour Refusal(double? after = null) =>
        new(0.01)
        {
            Result = new(RunStatus.Retry) { Spent = 0, After = after },
        };

    private static Behaviour Answer(Decision job, double seconds = 1) =>
        Spending(
            job,
            Price[job.Method!],
            Draws.Uniform((ulong)(job.Try + (10 * job.Method!.Length)), job.Unit) < 0.6
        ) with
        {
            Needs = seconds,
        };

    private static Behaviour Spending(Decision job, double cost, bool passes) =>
        new(1)
        {
            Result = new(
                cost > job.Limit ? RunStatus.Timeout
                : passes ? RunStatus.Ok
                : RunStatus.Failed
            )
            {
                Spent = Math.Min(cost, job.Limit),
            },
        };
}
