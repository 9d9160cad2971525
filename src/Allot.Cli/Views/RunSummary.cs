using Allot.Analysis.Backtests;
using Allot.Beliefs.Learning;
using Allot.Campaigns;
using Allot.Running;

namespace Allot.Cli.Views;

/// <summary>How a real run went, while it goes and once it is over.</summary>
internal sealed class RunSummary(Campaign campaign, RunEnd end, string logs)
{
    /// <summary>A run that leaves less of its budget than this has used it.</summary>
    private const double IdleShare = 0.02;

    private readonly Drift? drift = campaign.Drift;

    public Campaign Campaign => campaign;

    public RunEnd End => end;

    /// <summary>A method that failed at a job which another then did is no failure of the job.</summary>
    public Attempt[] Failures
    {
        get
        {
            HashSet<(string, int)> done =
            [
                .. Runs.Where(run => run.Decision.Job is not null && run.Result.Status == RunStatus.Ok)
                    .Select(run => (run.Decision.Name, run.Decision.Copy)),
            ];
            return [.. Runs.Where(run => run.HasFailed && !done.Contains((run.Decision.Name, run.Decision.Copy)))];
        }
    }

    public BacktestResult Realised =>
        new(campaign.Reward, campaign.Predicted, [])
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
        : drift is not null && !campaign.Plan.Learns
            ? "the fitted model expects nothing of what is left; "
                + "without --no-learn or --policy it would be tried anyway"
        : "nothing that is left is expected to pay in the budget that is left; a larger --budget would give it a turn";

    private int Overspent => Runs.Count(run => run.HasOverspent(campaign.Plan.Model));

    private int Guessed => Runs.Count(run => run.Result.IsGuessed && run.Decision.Job is not null);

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
            end.IsFailure ? end.Explanation : null,
            Count(RunStatus.Retry),
            Overspent,
            Guessed
        );

    public void Print(Terminal terminal, bool canResume)
    {
        Model model = campaign.Plan.Model;
        string expected = campaign.HasForecast ? $" (expected {Show.Number(campaign.Predicted)})" : "";
        terminal.Line(
            $"Earned {Show.Number(campaign.Reward)}{expected} in "
                + $"{Show.Time(model, campaign.Spent)} of {Show.Time(model, campaign.Budget)}. "
                + $"The run ended because {end.Explanation}."
        );
        terminal.Line(
            $"{Count(RunStatus.Ok):N0} ok, {Count(RunStatus.Failed):N0} failed, "
                + $"{Count(RunStatus.Timeout):N0} stopped{(Count(RunStatus.Retry) > 0 ? $", {Count(RunStatus.Retry):N0} with no result" : "")}. The logs are in {logs}"
        );
        PrintAccount(terminal, model);
        FailureView.Print(terminal, Failures, Failures.Length);
        if (drift is not null && !campaign.FirstPlan.IsGuess && Runs.Any())
            terminal.Line(Compared(drift, model));
        if (Advice is { } advice)
            terminal.Line($"{Show.Time(model, campaign.Remaining)} is left: {advice}.");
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
            ? -pick.Decision.Before.Loss
            : pick.Decision.Before.Loss;

    private CashedArm CashedIn(Attempt pick) =>
        new(
            pick.Decision.Name,
            pick.Decision.Copy,
            pick.Decision.State,
            BestValue(pick) is { } value && double.IsFinite(value) ? value : null
        );
}
