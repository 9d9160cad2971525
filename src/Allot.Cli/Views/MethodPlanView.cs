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
        var schedules = new TextTable("group", ">jobs", ">finished", "try first", "then", "then");
        foreach (GroupSchedule group in groups.Take(RowsShown))
        {
            string first =
                group.Steps.Length > 0 ? Step(group, 0)
                : group.Started > 0 ? "(only leftovers)"
                : "(skipped)";
            schedules.Add(
                group.Name,
                $"{group.Jobs:N0}",
                Show.Mean(group.Finished),
                first,
                Step(group, 1),
                Step(group, 2)
            );
        }

        terminal.Table(schedules);
        if (groups.Length > RowsShown)
            terminal.Line($"And {Show.Count(groups.Length - RowsShown, "more group")}; --json lists them all.");

        if (methods.Length > 0)
            PrintMethods(terminal);
        terminal.Line(
            "These are the usual choices. 'run' and 'next' adapt them to each job, and to the budget that is left."
        );
    }

    public override PlanDocument Document() => base.Document() with { Schedules = groups, Methods = methods };

    public override PlanDocument Explained() => Document();

    private void PrintMethods(Terminal terminal)
    {
        MethodShare[] used = [.. methods.Where(method => method.Attempts > 0).Take(MethodsShown)];
        var shares = new TextTable("method", ">attempts", ">spends", ">earns", ">no other would");
        foreach (MethodShare method in used)
        {
            shares.Add(
                method.Name,
                Show.Mean(method.Attempts),
                Show.Time(Plan.Model, method.Spent),
                Show.Mean(method.Reward),
                Show.Mean(method.Alone)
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
