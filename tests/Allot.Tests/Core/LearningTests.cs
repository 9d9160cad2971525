using Allot.Analysis.Backtests;

namespace Allot.Tests.Core;

[Trait(Instrumentation.Trait, Instrumentation.Off)]
public class LearningTests : Sandbox
{
    private static readonly List<PastRun> History = Histories.Lognormal(200, 1, seed: 1);
    private static readonly List<PastRun> OnlineBelief = Histories.Lognormal(200, 1, seed: 2, "new");

    [SlowTheory]
    [InlineData(0.1)]
    [InlineData(10)]
    public void AHistoryFromAnotherMachineIsNearlyAsGoodAsTheTrueOne(double factor)
    {
        List<PastRun> scaled = History.ConvertAll(run => run with { Duration = factor * run.Duration });
        Assert.True(Backtest(scaled, OnlineBelief).Reward >= 0.96 * Backtest(History, OnlineBelief).Reward);

        var campaign = new Campaign(PlanOf(scaled));
        Follow(campaign);
        Assert.InRange(campaign.Drift!.Speed * factor, 0.6, 1.6);
    }

    [Fact]
    public void WithNoHistoryItFindsTheQuickGroups()
    {
        BacktestResult learned = Backtest([], OnlineBelief);
        Assert.InRange(learned.Reward, 0.8 * Backtest(History, OnlineBelief).Reward, OnlineBelief.Count);
        Assert.InRange(learned.Reward, 1.1 * Backtest([], OnlineBelief, learn: false).Reward, OnlineBelief.Count);
    }

    [Fact]
    public void WithNoHistoryFiveMethodsAreNotTakenInTurn()
    {
        // Each group has one method that suits it, and the others take a hundred times as long.
        static PastRun With(PastRun run, int job, int method) =>
            run with
            {
                Method = $"m{method}",
                Duration = run.Duration * (method == 1 + (job % 4) ? 1 : 100),
            };

        // One night in six settles on a slow group and does worse, so it takes several to tell.
        BacktestResult[] nights =
        [
            .. from seed in Enumerable.Range(2, 6)
            let runs = Histories
                .Lognormal(200, 1, seed, "new")
                .SelectMany((run, job) => Enumerable.Range(0, 5).Select(method => With(run, job, method)))
            select Backtest([], [.. runs], Interrupt.Restart),
        ];
        double inTurn = nights.Sum(night => night.Baselines.Single(baseline => baseline.Key == "inTurn").Value);
        Assert.InRange(nights.Sum(night => night.Reward) / inTurn, 1.5, 10);
    }

    [Fact]
    public void WhatWasNotPaidForCannotChangeWhatIsLearned()
    {
        IReadOnlyList<TimelineEntry> first = Backtest([], OnlineBelief).Timeline;
        List<PastRun> changed = OnlineBelief.ConvertAll(run =>
            first.FirstOrDefault(entry => entry.Name == run.Job) switch
            {
                null => run with { Duration = 1e-6, Status = RunStatus.Ok },
                { Status: RunStatus.Timeout } => run with { Duration = 1000 },
                _ => run,
            }
        );
        Assert.NotEqual(OnlineBelief, changed);
        Assert.Equal(first, Backtest([], changed).Timeline);
    }

    [SlowTheory]
    [InlineData(Interrupt.Cancel)]
    [InlineData(Interrupt.Restart)]
    public void AClientThatIsKilledAndResumedEarnsWhatTheBacktestDoes(Interrupt interrupt)
    {
        List<PastRun> history = History.ConvertAll(run => run with { Duration = run.Duration / 10 });
        BacktestResult backtest = Backtest(history, OnlineBelief, interrupt);
        string plan = At("plan.json");
        PlanFile.Save(plan, PlanOf(history, interrupt));

        // Every command opens the journal afresh, as a process would after a kill.
        List<string> names = [];
        double reward = 0;
        while (Tool("next", plan, "--journal", At("j"), "--json").Json is var next && (string)next["action"]! == "run")
        {
            names.Add((string)next["name"]!);
            RunResult result = ResultOf(names[^1], (double)next["limit"]!);
            reward = Tool(
                "tell",
                "--journal",
                At("j"),
                "--id",
                $"{next["id"]}",
                "--status",
                $"{result.Status}".ToLowerInvariant(),
                "--duration",
                FormattableString.Invariant($"{result.Duration:R}"),
                "--json"
            )["reward"];
        }

        Assert.Equal(backtest.Timeline.Select(entry => entry.Name), names);
        Assert.Equal(backtest.Reward, reward);
    }

    [Fact]
    public void AShortTimeoutInTheHistoryDoesNotCapTheNextRun()
    {
        var model = new Model
        {
            Budget = 3600,
            Jobs = Fitter.Fit([new("a", 1, RunStatus.Timeout), new("b", 1, RunStatus.Timeout)]),
        };
        Assert.InRange(Planner.Plan(model).Start().Next().Limit, 100, 3600);
    }

    [Fact]
    public void ATopUpMaySwitchToRestartAndTakeUpStoppedJobs()
    {
        var model = new Model
        {
            Budget = 2,
            Jobs = Fitter.Fit([new("a", 1, RunStatus.Timeout), new("b", 1, RunStatus.Timeout)]),
        };
        var campaign = new Campaign(Planner.Plan(model));
        while (campaign.Next() is { Action: DecisionKind.Run } next)
            campaign.Tell(next.Id, new(RunStatus.Timeout));
        string[] stopped = [.. campaign.Attempts.Select(attempt => attempt.Decision.Name)!];

        Assert.True(campaign.TopUp(1000, restart: true));
        while (campaign.Next() is { Action: DecisionKind.Run } next)
            campaign.Tell(next.Id, next.Limit >= 50 ? new(RunStatus.Ok) { Duration = 50 } : new(RunStatus.Timeout));
        Assert.NotEmpty(stopped);
        Assert.Equal(2, campaign.Reward);
    }

    [Fact]
    public void OnlyAFittedModelLearnsAndThatCanBeTurnedOff()
    {
        string[] plan = ["plan", Write("history.csv", Histories.Csv(History)), "--budget", "100"];
        Assert.Contains("A run also learns", Tool(plan).Text);
        Assert.True((bool)Tool([.. plan, "--json"]).Json["learns"]!);
        Assert.Null(Tool([.. plan, "--json", "--no-learn"]).Json["learns"]);
        Assert.Null(Tool("plan", Repository.Example("jobs.json"), "--json").Json["learns"]);
    }

    private static BacktestResult Backtest(
        List<PastRun> history,
        List<PastRun> actual,
        Interrupt interrupt = Interrupt.Cancel,
        bool learn = true
    ) =>
        new JobBacktest(_ => new() { Budget = 100, Interrupt = interrupt }, new(), null, new() { Learn = learn }).Once(
            history,
            actual,
            default
        );

    private static Plan PlanOf(List<PastRun> history, Interrupt interrupt = Interrupt.Cancel) =>
        Planner.Plan(
            new()
            {
                Budget = 100,
                Interrupt = interrupt,
                Jobs = Fitter.Fit(history, Replay.WorkOf(OnlineBelief, null)),
            }
        );

    private static RunResult ResultOf(string name, double limit) =>
        OnlineBelief.Single(run => run.Job == name) is { Status: RunStatus.Ok } run && run.Duration <= limit
            ? new(RunStatus.Ok) { Duration = run.Duration }
            : new(RunStatus.Timeout) { Duration = limit };

    private static void Follow(Campaign campaign)
    {
        while (campaign.Next() is { Action: DecisionKind.Run } next)
            campaign.Tell(next.Id, ResultOf(next.Name!, next.Limit));
    }
}
