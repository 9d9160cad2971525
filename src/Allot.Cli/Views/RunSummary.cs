using Allot.Analysis.Backtests;
using Allot.Beliefs.Learning;
using Allot.Campaigns;
using Allot.Cli.Report;
using Allot.Running;

namespace Allot.Cli.Views;

/// <summary>How a real run went.</summary>
internal sealed class RunSummary(Campaign campaign, RunEnd end, string logs)
{
    /// <summary>A run that leaves less of its budget than this has used it.</summary>
    private const double IdleShare = 0.02;

    private readonly Drift? drift = campaign.Drift;

    public Campaign Campaign => campaign;

    public Tally Tally { get; } = new(campaign);

    public RunEnd End => end;

    public Attempt[] Failures => field ??= Tally.Failures;

    public Attempt[] Unconfirmed => field ??= Tally.Unconfirmed;

    private ScoreAtCost[] Scores => field ??= ScoreCourse.Of(campaign);

    /// <summary>Whether the jobs are there to be solved, unlike arms and tests that are run to find failures.</summary>
    private bool SolvesJobs => !campaign.Work.Jobs.IsEmpty && !campaign.Work.RewardsFailure;

    private BacktestResult Realised =>
        new(campaign.Reward, campaign.Predicted ?? double.NaN, [])
        {
            Timeline =
            [
                .. Runs.Select(told => new TimelineEntry(
                    told.Decision.Name,
                    told.Start,
                    told.Result.Spent!.Value,
                    told.Earned,
                    told.Result.Status
                )
                {
                    Method = told.Decision.Method,
                    Worker = told.Decision.Worker + 1,
                }),
            ],
        };

    /// <summary>What would use the budget that is left, if the run ended with both budget and work.</summary>
    private string? Advice =>
        (end != RunEnd.NoWork && end != RunEnd.NotWorthwhile) || campaign.Remaining <= IdleShare * campaign.Budget
            ? null
        : campaign.Shelved > 0 && !campaign.Plan.Model.IsPot
            ? $"{Show.Count(campaign.Shelved, "stopped job")} cannot start again under 'cancel'; "
                + $"--interrupt restart would give the rest of the budget to them"
        : end == RunEnd.NoWork && campaign.Plan.Model.IsPot && Failures.Length > 0
            ? $"{(campaign.Plan.Model.HasTries ? "more " : "")}--tries would give the jobs that failed another turn"
        : end == RunEnd.NoWork ? null
        : campaign.Plan.PastRuns is not null && !campaign.Plan.Learns
            ? "the fitted model expects nothing of what is left; "
                + "without --no-learn or --policy it would be tried anyway"
        : "nothing that is left is expected to pay in the budget that is left; a larger --budget would give it a turn";

    private int Overspent => Runs.Count(run => run.HasOverspent(campaign.Plan.Model));

    private int Guessed =>
        Runs.Count(run => run.Result is { IsGuessed: true, Spent: > 0 } && run.Decision.Job is not null);

    private IEnumerable<Attempt> Runs => campaign.Attempts.Where(told => told.Decision.Action == DecisionKind.Run);

    private IEnumerable<Attempt> Picks => campaign.Attempts.Where(told => told.Decision.Action == DecisionKind.Exploit);

    public RunDocument Document =>
        new(
            campaign.Reward,
            campaign.Spent,
            end.Code,
            campaign.Predicted,
            campaign.Budget,
            Count(RunStatus.Ok),
            Count(RunStatus.Failed),
            Count(RunStatus.Timeout),
            logs,
            [.. Picks.Select(CashedIn)],
            drift,
            Advice,
            [.. Failures.Select(FailedAttempt.Of)],
            end.IsFailure ? end.Trouble : null,
            Count(RunStatus.Retry),
            Overspent,
            Guessed
        )
        {
            Solved = SolvesJobs ? Tally.Solved : null,
            Open = SolvesJobs ? Tally.OpenCount : null,
            Methods = Tally.Methods,
            Scores = Scores.Length > 0 ? Scores : null,
            Unconfirmed = [.. Unconfirmed.Select(FailedAttempt.Of)],
        };

    /// <summary>What its report shows.</summary>
    public ReportContent Report(string source, PlanOptions options) =>
        new(source, () => Document)
        {
            Plan = campaign.FirstPlan,
            Realised = Realised,
            Run = Outline,
            Options = options,
        };

    /// <summary>Null unless jobs were to be solved.</summary>
    private Func<RunOutline>? Outline =>
        !SolvesJobs
            ? null
            : () =>
                new(
                    end.Explanation,
                    campaign.FirstPlan.IsPriorOnly ? null : new Answer(campaign.FirstPlan).Expectation,
                    OpenJobs,
                    Gains(0.5, 1, 3),
                    Groups()
                );

    private GroupResult[] Groups()
    {
        ILookup<string, TimelineEntry> attempts = Realised.Timeline.ToLookup(entry => entry.Name);
        ILookup<string, int> open = Tally.Open.ToLookup(job => job.Name, job => job.Copies);
        return
        [
            .. from job in campaign.Work.Jobs
            group job by job.Group ?? "" into jobs
            let own = jobs.SelectMany(job => attempts[job.Name]).ToArray()
            select new GroupResult(
                jobs.Key,
                jobs.Sum(job => job.Count),
                jobs.Sum(job => open[job.Name].Sum()),
                own.Length,
                own.Sum(entry => entry.Duration)
            ),
        ];
    }

    private string[] OpenJobs => SolvesJobs ? [.. Tally.Open.Select(job => Show.Copies(job.Name, job.Copies))] : [];

    /// <summary>What some more budget is expected to add, from a rough plan of the open jobs.</summary>
    private BudgetGain[] Gains(params double[] shares) =>
        !SolvesJobs || Tally.OpenCount == 0 || end.IsEarly || end == RunEnd.NoWork
            ? []
            :
            [
                .. from share in shares
                let course = campaign.CourseNow(share * campaign.Budget)
                where course is not null
                select new BudgetGain(share * campaign.Budget, course.Expected() - campaign.Reward),
            ];

    public void Print(Terminal terminal, bool canResume)
    {
        Model model = campaign.Plan.Model;
        PrintOutcome(terminal, model);
        ScoreTable.Print(terminal, model, Scores);
        MethodTable.Print(terminal, model, Tally.Methods);
        string retries = Count(RunStatus.Retry) > 0 ? $", {Count(RunStatus.Retry):N0} with no result" : "";
        terminal.Line(
            $"{Count(RunStatus.Ok):N0} ok, {Count(RunStatus.Failed):N0} failed, "
                + $"{Count(RunStatus.Timeout):N0} stopped{retries}: {Show.Count(campaign.Ledger.Runs, "attempt")} in all. The logs are in {logs}"
        );
        PrintAccount(terminal, model);
        Attempt[] lastOfEach =
        [
            .. Failures.GroupBy(run => (run.Decision.Name, run.Decision.Copy)).Select(job => job.Last()),
        ];
        FailureView.Print(
            terminal,
            lastOfEach,
            lastOfEach.Length,
            campaign.Work.Jobs.IsEmpty ? "failed arm" : "failed job"
        );
        FailureView.Print(terminal, Unconfirmed, Unconfirmed.Length, "unconfirmed failure");
        if (drift is not null && Runs.Any())
            terminal.Line(Compared(drift, model));
        if (Advice is { } advice)
        {
            terminal.Line($"{Show.Time(model, campaign.Remaining)} is left: {advice}.");
        }
        else if (Gains(1) is [var twice])
        {
            terminal.Line(
                $"Another {Show.Time(model, twice.Budget)} would earn about {Show.Mean(Math.Round(twice.Gain, twice.Gain < 1 ? 1 : 0))} more."
            );
        }

        foreach (Attempt pick in Picks)
        {
            terminal.Line(
                $"Picked {Show.Unit(pick.Decision.Name, pick.Decision.Copy)}, in state "
                    + $"'{pick.Decision.State}'"
                    + $"{(BestValue(pick) is { } value ? $" with a best value of {value:G6}" : "")}."
            );
        }
        if (canResume && end.IsEarly)
            terminal.Line("The same command resumes it.");
    }

    private static string Compared(Drift drift, Model model)
    {
        string pace = drift.Speed == 1 ? "as the model" : $"{Show.Mean(drift.Speed)} times what the model";
        return $"{(model.IsPot ? "Costs" : "Durations")} were about {pace} expected; {Show.Count(drift.Finished, "attempt")} finished where it "
            + $"expected {Show.Mean(drift.Expected)}.";
    }

    private void PrintOutcome(Terminal terminal, Model model)
    {
        if (SolvesJobs)
        {
            string open = Tally.OpenCount == 0 ? "" : $" Still open: {Show.Some(OpenJobs)}.";
            terminal.Line(
                $"{(campaign.Work is { KeepsBest: true, Enough: null } ? "Scored" : "Solved")} {Tally.Solved:N0} of {Show.Count(Tally.Solved + Tally.OpenCount, "job")}.{open}"
            );
        }

        string expected = campaign.Predicted is { } predicted
            ? $" (expected {RewardTerms.Of(campaign.Work).Amount(predicted)})"
            : "";
        terminal.Line(
            $"Earned {(model.KeepsBest ? RewardTerms.Of(campaign.Work).Expected(campaign.Reward) : Show.Number(campaign.Reward))}{expected} in "
                + $"{Show.Time(model, campaign.Spent)} of {Show.Time(model, campaign.Budget)}. "
                + $"The run ended because {end.Explanation}."
        );
    }

    private void PrintAccount(Terminal terminal, Model model)
    {
        if (Overspent > 0)
        {
            double overdraft = campaign.Spent - campaign.Budget;
            terminal.Line(
                $"{Show.Count(Overspent, "attempt")} spent more than $ALLOT_LIMIT"
                    + (
                        overdraft > 0
                            ? $", and the pot is overdrawn by {Show.Time(model, overdraft)}."
                            : ", so more was reserved for later ones."
                    )
            );
        }

        if (Runs.Count(run => run.Result.IsProvisional) is > 0 and var provisional)
        {
            terminal.Line(
                $"{Show.Count(provisional, "failure")} cost next to nothing, and so counted as no result: the set-up may have been at fault."
            );
        }

        if (Guessed > 0)
        {
            terminal.Line(
                $"{Show.Count(Guessed, "attempt")} reported no cost. Each was charged the most that it was expected to spend, and is left out of any history."
            );
        }
    }

    private int Count(RunStatus status) => campaign.Ledger.Count(status);

    private double? BestValue(Attempt pick) =>
        campaign.Plan.Model.Arms.Any(arm => arm is MarkovArm { Metric: MetricGoal.Maximize })
            ? -pick.Decision.Loss
            : pick.Decision.Loss;

    private CashedArm CashedIn(Attempt pick) =>
        new(
            pick.Decision.Name,
            pick.Decision.Copy,
            pick.Decision.State,
            BestValue(pick) is { } value && double.IsFinite(value) ? value : null
        );
}
