using Allot.Analysis.Backtests;
using Allot.Running;
using Allot.Running.Journals;

namespace Allot.Cli.Views;

/// <summary>How a real run went, while it goes and once it is over.</summary>
internal sealed class RunSummary(JournaledEpisode episode, RunEnd end, string logs)
{
    public BacktestResult Realised =>
        new(episode.Reward, episode.Predicted, [])
        {
            Timeline =
            [
                .. Runs.Select(told => new TimelineEntry(
                    told.Decision.Name,
                    Math.Max(0, told.End - told.Result.Duration!.Value),
                    told.Result.Duration.Value,
                    told.Earned,
                    told.Result.Status
                )),
            ],
        };

    private IEnumerable<ToldResult> Runs => episode.Results.Where(told => told.Decision.Action == DecisionKind.Run);

    private IEnumerable<ToldResult> Picks =>
        episode.Results.Where(told => told.Decision.Action == DecisionKind.Exploit);

    public static void ShowLive(Terminal terminal, JournaledEpisode episode, IReadOnlyList<string> running) =>
        terminal.Progress?.Report(
            new(
                $"{Show.Time(episode.Plan.Model, episode.Remaining)} left, reward "
                    + $"{Show.Number(episode.Reward)} of {Show.Number(episode.Predicted)} expected, running "
                    + $"{string.Join(", ", running.Take(8))}",
                episode.Spent / episode.Budget
            )
        );

    public void Write(Utf8JsonWriter writer)
    {
        writer.WriteNumber("reward", episode.Reward);
        writer.WriteNumber("spent", episode.Spent);
        writer.WriteString("stopReason", end.Code);
        writer.WriteNumber("predicted", episode.Predicted);
        writer.WriteNumber("budget", episode.Budget);
        foreach (RunStatus status in Enum.GetValues<RunStatus>())
            writer.WriteNumber(Words.Of(status), Count(status));
        writer.WriteString("logs", logs);
        writer.WriteObjects("cashedIn", Picks, pick =>
        {
            writer.WriteString("name", pick.Decision.Name);
            writer.WriteNumber("copy", pick.Decision.Copy);
            writer.WriteString("state", pick.Decision.State);
            writer.WriteNumberOrNull("value", BestValue(pick));
        });
    }

    public void Print(Terminal terminal, bool canResume)
    {
        Model model = episode.Plan.Model;
        terminal.Line(
            $"Earned {Show.Number(episode.Reward)} (expected {Show.Number(episode.Predicted)}) in "
                + $"{Show.Time(model, episode.Spent)} of {Show.Time(model, episode.Budget)}. "
                + $"The run ended because {end.Explanation}."
        );
        terminal.Line(
            $"{Count(RunStatus.Ok):N0} ok, {Count(RunStatus.Failed):N0} failed, "
                + $"{Count(RunStatus.Timeout):N0} stopped. The logs are in {logs}"
        );
        foreach (ToldResult pick in Picks)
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

    private double? BestValue(ToldResult pick) =>
        episode.Plan.Model.Arms.Any(arm => arm is MarkovArm { Metric: MetricGoal.Maximize })
            ? -pick.Decision.Before.Loss
            : pick.Decision.Before.Loss;
}
