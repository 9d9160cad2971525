using Allot.Analysis.Backtests;
using Allot.Campaigns;
using Allot.Running;

namespace Allot.Cli.Views;

/// <summary>How a real run went, while it goes and once it is over.</summary>
internal sealed class RunSummary(Campaign campaign, RunEnd end, string logs)
{
    public BacktestResult Realised =>
        new(campaign.Reward, campaign.Predicted, [])
        {
            Timeline =
            [
                .. Runs.Select(told => new TimelineEntry(
                    told.Decision.Name,
                    Math.Max(0, told.End - told.Result.Duration!.Value),
                    told.Result.Duration.Value,
                    told.Earned,
                    told.Result.Status
                )
                {
                    Method = told.Decision.Method,
                }),
            ],
        };

    private IEnumerable<Attempt> Runs => campaign.Attempts.Where(told => told.Decision.Action == DecisionKind.Run);

    private IEnumerable<Attempt> Picks => campaign.Attempts.Where(told => told.Decision.Action == DecisionKind.Exploit);

    public static void ShowLive(Terminal terminal, Campaign campaign, IReadOnlyList<string> running) =>
        terminal.Progress?.Report(
            new(
                $"{Show.Time(campaign.Plan.Model, campaign.Remaining)} left, reward "
                    + $"{Show.Number(campaign.Reward)} of {Show.Number(campaign.Predicted)} expected, running "
                    + $"{string.Join(", ", running.Take(8))}",
                campaign.Spent / campaign.Budget
            )
        );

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
            [.. Picks.Select(CashedIn)]
        );

    public void Print(Terminal terminal, bool canResume)
    {
        Model model = campaign.Plan.Model;
        terminal.Line(
            $"Earned {Show.Number(campaign.Reward)} (expected {Show.Number(campaign.Predicted)}) in "
                + $"{Show.Time(model, campaign.Spent)} of {Show.Time(model, campaign.Budget)}. "
                + $"The run ended because {end.Explanation}."
        );
        terminal.Line(
            $"{Count(RunStatus.Ok):N0} ok, {Count(RunStatus.Failed):N0} failed, "
                + $"{Count(RunStatus.Timeout):N0} stopped. The logs are in {logs}"
        );
        foreach (Attempt pick in Picks)
        {
            terminal.Line(
                $"Picked {Show.Unit(pick.Decision.Name, pick.Decision.Copy)}, in state "
                    + $"'{pick.Decision.State}'"
                    + $"{(BestValue(pick) is { } value ? $" with a best value of {value:G6}" : "")}."
            );
        }
        if (canResume && (end == RunEnd.Interrupted || end == RunEnd.Allocation || end == RunEnd.NoNodes))
            terminal.Line("The same command resumes it.");
    }

    private int Count(RunStatus status) => Runs.Count(told => told.Result.Status == status);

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
