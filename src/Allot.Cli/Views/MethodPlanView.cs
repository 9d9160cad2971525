namespace Allot.Cli.Views;

/// <summary>For each group, what to try first and for how long, and what next; then what each method adds.</summary>
internal sealed class MethodPlanView : JobPlanView
{
    /// <summary>A few methods earn nearly all.</summary>
    private const int MethodsShown = 8;

    private readonly GroupSchedule[] groups;
    private readonly MethodShare[] methods;

    public MethodPlanView(Plan plan)
        : base(plan)
    {
        MethodUsage? usage = plan.IsPriorOnly ? null : new(plan);
        groups = usage?.Groups() ?? [];
        methods = usage?.Methods() ?? [];
    }

    public override void Print(Terminal terminal)
    {
        bool keepsBest = Plan.Model.KeepsBest;
        var schedules = new TextTable(
            "group",
            ">jobs",
            keepsBest ? ">mean score" : ">finished",
            "try first",
            "then",
            keepsBest ? ">left at" : "then"
        );
        foreach (GroupSchedule group in groups.Take(RowsShown))
        {
            string first =
                group.Steps.Length > 0 ? Step(group, 0)
                : group.Started > 0 ? "(only leftovers)"
                : "(skipped)";
            schedules.Add(
                group.Name,
                $"{group.Jobs:N0}",
                group.MeanScore is { } score ? Show.Number(score) : Show.Mean(group.Finished),
                first,
                Step(group, 1),
                keepsBest ? LeftAt(group) : Step(group, 2)
            );
        }

        terminal.Table(schedules);
        if (groups.Length > RowsShown)
            terminal.Line($"And {Show.Count(groups.Length - RowsShown, "more group")}; --json lists them all.");

        if (keepsBest)
        {
            terminal.Line(
                "A job is tried again while its best is below the score at which it is left. In brackets is how often an attempt improves on that best."
            );
        }

        if (methods.Length > 0)
            PrintMethods(terminal);
        terminal.Line(
            "These are the usual choices. 'run' and 'next' adapt them to each job, and to the budget that is left."
        );
    }

    public override PlanDocument Document() => base.Document() with { Schedules = groups, Methods = methods };

    public override PlanDocument Explained() => Document();

    private static string LeftAt(GroupSchedule group) =>
        group.Started == 0 ? ""
        : group.LeftAt is not { } score ? "any score"
        : score > 0 ? Show.Number(score)
        : "above 0";

    private void PrintMethods(Terminal terminal)
    {
        MethodShare[] used = [.. methods.Where(method => method.Attempts > 0).Take(MethodsShown)];
        var shares = new TextTable(
            "method",
            ">attempts",
            ">spends",
            ">earns",
            Plan.Model.KeepsBest ? "" : ">no other would"
        );
        foreach (MethodShare method in used)
        {
            shares.Add(
                method.Name,
                Show.Mean(method.Attempts),
                Show.Time(Plan.Model, method.Spent),
                Show.Mean(method.Reward),
                Plan.Model.KeepsBest ? "" : Show.Mean(method.Alone)
            );
        }

        terminal.Table(shares);
        terminal.Line();
        if (methods.Length > used.Length)
        {
            terminal.Line(
                $"{Show.Count(methods.Length - used.Length, "other method")} would earn "
                    + $"{Show.Mean(methods.Skip(used.Length).Sum(method => method.Reward))} in all."
            );
        }
    }

    private string Step(GroupSchedule group, int turn)
    {
        if (group.Steps.ElementAtOrDefault(turn) is not { } step)
            return "";

        string until = step.Limit is { } limit ? $"for {Show.Time(Plan.Model, limit)}" : "to the end";
        return $"{step.Method} {until} ({Show.Percent(step.Chance)})".TrimStart();
    }
}
