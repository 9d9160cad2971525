using Allot.Running;
using Allot.Running.Executors;

namespace Allot.Tests.Running;

/// <summary>Trouble of the set-up is no job's result. On a fake executor and a fake clock.</summary>
public class SetUpTests : Sandbox
{
    private static readonly Behaviour Works = new(2);
    private static readonly Behaviour FailsAtOnce = new(0.01) { Result = new(RunStatus.Failed) };
    private static readonly Behaviour NotFound = new(0.01, Ends: Verdict.Unstarted);

    [Theory]
    [InlineData(1, 40, null)]
    [InlineData(4, 40, null)]
    [InlineData(1, 2, null)]
    [InlineData(1, 40, "$")]
    [InlineData(4, 40, "$")]
    public void ACommandThatStartsNothingIsNotWaitedForAndLeavesAllToTheRightOne(int workers, int jobs, string? unit)
    {
        Plan plan = Planner.Plan(Jobs(jobs) with { Workers = workers, Unit = unit });
        var broken = new FakeExecutor(_ => NotFound);
        using (var journal = Journal.Open(At("j")))
        {
            Assert.Equal("set-up", broken.Run(journal.Follow(plan))!.Code);
            Assert.Empty(Results(journal.Campaign!));
        }

        Assert.Equal(jobs, broken.Log.Count);
        using var reopened = Journal.Open(At("j"));
        Campaign campaign = reopened.Follow(plan);
        Assert.Equal(RunEnd.NoWork, new FakeExecutor(_ => Works).Run(campaign));
        Assert.Equal((jobs, jobs), (campaign.Reward, Results(campaign).Count()));
    }

    [Theory]
    [InlineData(1, 1)]
    [InlineData(1, 9)]
    [InlineData(3, 4)]
    public void OneJobThatCannotStartFailsAloneAndPaysNoRewardForFailure(int workers, int bad)
    {
        Plan plan = Planner.Plan(Jobs(10) with { Workers = workers, RewardsFailure = true });
        using (var journal = Journal.Open(At("j")))
        {
            Assert.Equal(
                RunEnd.NoWork,
                new FakeExecutor(job => job.Copy == bad ? NotFound : Works).Run(journal.Follow(plan))
            );
        }
        using var reopened = Journal.Open(At("j"));
        Assert.Equal(10, Results(reopened.Campaign!).Count());
        Assert.Equal(bad, Assert.Single(reopened.Campaign!.Attempts, attempt => attempt.HasFailed).Decision.Copy);
        Assert.Equal(0, reopened.Campaign.Reward);
    }

    [Theory]
    [InlineData("Unstarted")]
    [InlineData("Trouble")]
    public void TroubleHalfwayKeepsWhatFinishedEvenAfterItBegan(string verdict)
    {
        Plan plan = Planner.Plan(Jobs(100) with { Workers = 2 });
        var executor = new FakeExecutor(job =>
            job.Copy == 1 ? new(9)
            : job.Copy <= 3 ? Works
            : new(0.01, Ends: Enum.Parse<Verdict>(verdict))
        );
        using (var journal = Journal.Open(At("j")))
            Assert.True(executor.Run(journal.Follow(plan))!.IsFailure);
        using var reopened = Journal.Open(At("j"));
        Assert.Equal([2, 3, 1], Results(reopened.Campaign!).Select(attempt => attempt.Decision.Copy));
    }

    [Fact]
    public void ALastFailureThatNothingConfirmsStaysOpen()
    {
        Campaign campaign = new(Planner.Plan(Jobs(3)));
        RunEnd end = new FakeExecutor(job => job.Copy == 3 ? FailsAtOnce : Works).Run(campaign)!;
        Assert.Equal(("unconfirmed", false, 2), (end.Code, end.IsFailure, Results(campaign).Count()));
        new FakeExecutor(_ => Works).Run(campaign);
        Assert.Equal(3, campaign.Reward);
    }

    [Fact]
    public void ADeadWorkerDoesNotEndANightOfLongJobs()
    {
        Campaign campaign = new(
            Planner.Plan(
                new()
                {
                    Budget = 1e5,
                    Workers = 2,
                    Jobs = [new("job", [new(2000, 1, 1)]) { Count = 8 }],
                }
            )
        );
        new FakeExecutor(job => job.Worker == 1 ? FailsAtOnce : new(1000)).Run(campaign);
        Assert.Equal(8, campaign.Reward);
    }

    [Fact]
    public void HaltEndsTheRunAtTheNthFailure()
    {
        Campaign campaign = new(Planner.Plan(Jobs(10)));
        var executor = new FakeExecutor(job =>
            Works with
            {
                Result = new(job.Copy % 2 == 0 ? RunStatus.Failed : RunStatus.Ok),
            }
        );
        Assert.Equal(RunEnd.Halted, executor.Run(campaign, new() { MostFailures = 2 }));
        Assert.Equal(4, executor.Log.Count);
    }

    [Fact]
    public void ASuspensionPausesTheJobsAndTheClock()
    {
        Campaign campaign = new(Planner.Plan(Jobs(1)));
        var executor = new FakeExecutor(_ => Works);
        executor.Run(campaign, suspendAt: 1.1);
        Assert.Equal(["0 start job", "1 pause job", "3601 resume job"], executor.Log);
        Assert.Equal((1, 2, 2), (campaign.Reward, campaign.Spent, campaign.Attempts[0].Result.Duration));
    }

    [Theory]
    [InlineData(null)]
    [InlineData("$")]
    public void AWorkerThatFailsEverythingAtOnceUsesUpNoJob(string? unit)
    {
        Plan plan = Planner.Plan(Jobs(40) with { Workers = 4, Unit = unit });
        List<string> warnings = [];
        using (var journal = Journal.Open(At("j")))
        {
            new FakeExecutor(job => job.Worker == 2 ? FailsAtOnce : Works).Run(
                journal.Follow(plan),
                new() { Warn = warnings.Add }
            );
        }

        using var reopened = Journal.Open(At("j"));
        Assert.Equal((40, 40), (reopened.Campaign!.Reward, Results(reopened.Campaign).Count()));
        Assert.StartsWith("Worker 3 failed", Assert.Single(warnings));
    }

    [Fact]
    public void QuickHonestFailuresStandEvenIfOneWorkerMeetsThemAll()
    {
        Campaign campaign = new(Planner.Plan(Jobs(60) with { Workers = 4 }));
        new FakeExecutor(job => job.Copy is > 20 and <= 45 ? FailsAtOnce : Works).Run(campaign);
        Assert.Equal((35, 25), (campaign.Reward, campaign.Ledger.Count(RunStatus.Failed)));
    }

    private static IEnumerable<Allot.Campaigns.Attempt> Results(Campaign campaign) =>
        campaign.Attempts.Where(attempt => attempt.Result.Status != RunStatus.Retry);

    private static Model Jobs(int count) =>
        new() { Budget = 2000, Jobs = [new("job", [new(10, 1, 0.9), new(Outcome.Never, 0, 0.1)]) { Count = count }] };
}
