using Allot.Cli.Selection;
using Allot.Running.Executors;

namespace Allot.Cli.Views;

/// <summary>The commands that a run would begin with: each worker's first, then the plan's opening order.</summary>
internal sealed class DryRun(Campaign campaign, CommandSettings commands)
{
    /// <summary>Enough to see whether the commands are right. Later ones depend on results.</summary>
    private const int MostShown = 10;

    public DryRunDocument Document => field ??= new([.. Decisions().Take(MostShown).Select(RowOf)]);

    public void Print(Terminal terminal)
    {
        var table = new TextTable(">limit", "command");
        foreach (PlannedCommand command in Document.Commands)
            table.Add(Show.Time(campaign.Plan.Model, command.Limit), CallLine.Of(command.Arguments));
        terminal.Table(table);
        terminal.Line();
        terminal.Line(
            "Nothing was run. After each worker's first command, the order and the limits adapt to the results."
        );
    }

    private IEnumerable<Decision> Decisions()
    {
        Model model = campaign.Plan.Model;
        Decision[] first =
        [
            .. Enumerable
                .Range(0, Math.Min(model.Workers, MostShown))
                .Select(campaign.Next)
                .Where(next => next.Action == DecisionKind.Run),
        ];
        HashSet<string> open =
        [
            .. campaign
                .Observed.UnitsByLabel()
                .Where(unit => campaign.Observed[unit.Value].IsReady)
                .Select(unit => unit.Key.Item1),
        ];
        IEnumerable<Decision> later = campaign
            .Plan.Order.Where(step =>
                open.Contains(step.Job.Name) && first.All(decision => decision.Name != step.Job.Name)
            )
            .Select(step => new Decision(DecisionKind.Run, "")
            {
                Name = step.Job.Name,
                Job = step.Job,
                Method = step.Method,
                Limit = step.Cutoff ?? model.Budget - step.Start,
            });
        return first.Concat(later);
    }

    private PlannedCommand RowOf(Decision decision)
    {
        ProcessLaunch launch = new JobInterface(commands, decision, "", "").Launch();
        return new(
            decision.Name,
            decision.Method,
            decision.Limit,
            launch.Verbatim is { } text ? [.. launch.Arguments, text] : launch.Arguments
        );
    }
}
