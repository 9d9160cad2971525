using Allot.Running;
using Allot.Running.Executors;

namespace Allot.Tests.Running;

/// <summary>The runner's rules, on a fake executor and a fake clock.</summary>
public class RunnerTests : Sandbox
{
    private const double Never = Outcome.Never;

    [Fact]
    public void AJobIsStoppedAtItsCutoffAndTheNextStartsAtOnce()
    {
        Campaign campaign = new(Batch(100, 10, "slow", "quick"));
        var executor = new FakeExecutor(decision => new(decision.Name == "slow" ? Never : 3));
        Assert.Equal(RunEnd.NoWork, executor.Run(campaign));
        Assert.Equal(["0 start slow", "10 stop slow", "10 start quick"], executor.Log);
        Assert.Equal(
            [(RunStatus.Timeout, 10), (RunStatus.Ok, 3)],
            campaign.Attempts.Select(attempt => (attempt.Result.Status, attempt.Result.Duration!.Value))
        );
        Assert.Equal((1, 13), (campaign.Reward, campaign.Spent));
    }

    [Theory]
    [InlineData(null, "11 kill job")]
    [InlineData(5.0, "15 kill job")]
    public void AJobThatIgnoresTheStopIsKilledAfterItsGrace(double? grace, string kill)
    {
        var executor = new FakeExecutor(_ => new(Never, IgnoresStop: true));
        executor.Run(new(Batch(100, 10, "job")), new() { Grace = grace });
        Assert.Equal(["0 start job", "10 stop job", kill], executor.Log);
    }

    [Fact]
    public void TheLastGraceEndsWithTheBudgetAndStartingUpComesOutOfIt()
    {
        Campaign campaign = new(Planner.Plan(new() { Budget = 100, Jobs = [new("job", [new(1, 1, 1)])] }));
        var executor = new FakeExecutor(_ => new(Never, IgnoresStop: true));
        Assert.Equal(RunEnd.Budget, executor.Run(campaign, new() { AlreadyTaken = 20 }));
        Assert.Equal(["0 start job", "79 stop job", "80 kill job"], executor.Log);
        Assert.Equal(100, campaign.Spent);
    }

    [Fact]
    public void AJobThatOutlastsTheKillIsGivenUpOn()
    {
        Campaign campaign = new(Batch(100, 10, "job"));
        new FakeExecutor(_ => new(Never, IgnoresStop: true, IgnoresKill: true)).Run(campaign);
        Assert.InRange(campaign.Spent, 102, 102.3);
    }

    [Fact]
    public void WorkersRunSideBySideWithinTheExecutorsCapacity()
    {
        Plan plan = Planner.Plan(Batch(100, 10, "a", "b", "c").Model with { Workers = 3 });
        Campaign campaign = new(plan);
        var executor = new FakeExecutor(_ => new(4)) { Capacity = 2 };
        executor.Run(campaign);
        Assert.Equal(["0", "0", "4"], executor.Log.Select(line => line.Split(' ')[0]));
        Assert.Equal((3, 8), (campaign.Reward, campaign.Spent));
        Assert.Equal(RunEnd.NoNodes, new FakeExecutor(_ => new(4)) { Capacity = 0 }.Run(new(plan)));
    }

    [Fact]
    public void ALostAttemptStartsAgainAndAnUnusableResultEndsTheRun()
    {
        Campaign campaign = new(Batch(100, 10, "job"));
        int starts = 0;
        var executor = new FakeExecutor(_ =>
            new(2, Ends: starts++ == 0 ? Verdict.Lost : null) { Result = new(RunStatus.Ok) { Reward = -1 } }
        );
        Assert.True(executor.Run(campaign)!.IsUnreadable);
        Assert.Equal(["0 start job", "2 start job"], executor.Log);
        Assert.Equal(RunStatus.Retry, Assert.Single(campaign.Attempts).Result.Status);
    }

    [Fact]
    public void AnInterruptionOrTheEndOfTheExecutorLeavesTheAttemptOpen()
    {
        Campaign campaign = new(Batch(100, 10, "job"));
        Assert.Equal(RunEnd.Interrupted, new FakeExecutor(_ => new(8)).Run(campaign, interruptAt: 3));
        Assert.Equal(RunEnd.Allocation, new FakeExecutor(_ => new(8)) { TimeLeft = 5 }.Run(campaign));
        Assert.Empty(campaign.Attempts);
        Assert.Equal(RunEnd.NoWork, new FakeExecutor(_ => new(8)).Run(campaign));
        Assert.Equal((1, 1), (campaign.Reward, Assert.Single(campaign.Attempts).Decision.Id));
    }

    [Fact]
    public void ACrashForgetsUnderABeatAndChargesNoDowntime()
    {
        Plan plan = Batch(100, 10, "a", "b");
        using (var journal = Journal.Open(At("j")))
            Assert.Null(new FakeExecutor(_ => new(4)).Run(journal.Follow(plan), crashAt: 6.1));

        using var reopened = Journal.Open(At("j"));
        Campaign campaign = reopened.Follow(plan);
        Assert.Equal((1, 6), (campaign.Reward, campaign.Spent));
        var executor = new FakeExecutor(_ => new(4));
        executor.Run(campaign);
        Assert.Equal(["0 start b"], executor.Log);
        Assert.Equal((2, 10), (campaign.Reward, campaign.Spent));
    }

    [Theory]
    [InlineData(32, "0 start a,1 pause a,1 start b,2 pause b,2 resume a", 7)]
    [InlineData(0, "0 start a,1 pause a,1 kill a,1 start b,2 pause b,2 kill b,2 start a", 8)]
    public void APausedJobContinuesUnlessTooManyArePaused(int mostPaused, string opening, double firstEnd)
    {
        ImmutableArray<Outcome> outcomes = [new(1, 1, 0.6), new(9, 1, 0.3), new(Never, 0, 0.1)];
        var model = new Model
        {
            Budget = 11.5,
            Interrupt = Interrupt.Pause,
            Jobs = [new("a", outcomes), new("b", outcomes)],
        };
        Campaign campaign = new(Planner.Plan(model));
        var executor = new FakeExecutor(_ => new(6));
        executor.Run(campaign, new() { MostPaused = mostPaused });
        Assert.StartsWith(opening, string.Join(',', executor.Log));
        Assert.Equal(firstEnd, campaign.Attempts.First(attempt => attempt.Earned > 0).End);
    }

    [Fact]
    public void NoClockStopsAPlayOfAnArm()
    {
        var arm = new MarkovArm("lead", "warm", [new("warm") { Reward = 5, Next = [new("warm", 1)] }]);
        Campaign campaign = new(Planner.Plan(new() { Budget = 2, Arms = [arm] }));
        var executor = new FakeExecutor(_ => new(50));
        Assert.Equal(RunEnd.Budget, executor.Run(campaign));
        Assert.Equal(["0 start lead", "50 start lead"], executor.Log);
        Assert.Equal((10, 2), (campaign.Reward, campaign.Spent));
    }

    [Fact]
    public void APotReservesLimitsIgnoresTheClockAndIsNeverOverdrawn()
    {
        Plan plan = Planner.Plan(Batch(25, 10, "a", "b", "c", "d").Model with { Unit = "$", Workers = 4 });
        Campaign campaign = new(plan);
        var executor = new FakeExecutor(_ => new(100) { Result = new(RunStatus.Ok) { Duration = 7 } });
        executor.Run(campaign);
        Assert.Equal(["0 start a", "0 start b", "100 start c"], executor.Log);
        Assert.Equal((3, 21), (campaign.Reward, campaign.Spent));

        Campaign interrupted = new(plan);
        new FakeExecutor(_ => new(100)).Run(interrupted, interruptAt: 1);
        Assert.Equal(20, interrupted.Spent);
    }

    [Fact]
    public void AJobThatIsDoneKillsTheMethodsThatItHadPaused()
    {
        ImmutableArray<Outcome> twoPeaks = [new(1, 1, 0.6), new(20, 1, 0.4)];
        var model = new Model
        {
            Budget = 21.5,
            Interrupt = Interrupt.Pause,
            Cases = [new("only", [new("x", twoPeaks), new("y", twoPeaks)])],
            Jobs = [new("a", []) { Cases = [new("only", 1)] }, new("b", [new(18, 0.1, 1)])],
        };
        var executor = new FakeExecutor(decision => new(decision.Method == "x" ? 20 : 1));
        executor.Run(new(Planner.Plan(model, new() { Policy = PolicyKind.Heuristic })));
        Assert.Equal(["0 start a", "1 pause a", "1 start a", "2 kill a", "2 start b"], executor.Log);
    }

    /// <summary>
    /// Jobs that are cut off at <paramref name="cutoff"/>, since the model says that they would then never finish.
    /// </summary>
    private static Plan Batch(double budget, double cutoff, params string[] names) =>
        Planner.Plan(
            new()
            {
                Budget = budget,
                Jobs = [.. names.Select(name => new Job(name, [new(cutoff, 1, 0.9), new(Never, 0, 0.1)]))],
            }
        );
}
