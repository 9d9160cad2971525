namespace Allot.Cli.Views;

/// <summary>The opening order and timeouts: what the policy does when jobs take about their expected time.</summary>
internal class JobPlanView(Plan plan) : PlanView(plan)
{
    /// <summary>Enough to show what kind of job is skipped.</summary>
    private const int SkippedNamed = 3;

    /// <summary>The first jobs of a long order are much alike.</summary>
    private const int OpeningRows = 5;

    private IReadOnlyList<PlannedRun> Steps => Plan.Order;

    private SkippedRow[] Skipped => field ??= NeverStarted();

    private string StopHeading =>
        Plan.Model.Interrupt is Interrupt.Pause or Interrupt.Restart ? ">first stop" : ">give up after";

    public override void Print(Terminal terminal)
    {
        GroupOutline[] groups = GroupOutline.Of(Plan);
        if (Steps.Count > RowsShown && groups.Length > 1)
            PrintGroups(terminal, groups);
        else
            PrintJobs(terminal);

        terminal.Line("Order and timeouts adapt to the budget that is left when 'run' or 'next' follows the plan.");
    }

    public override void WriteCsv(TextWriter writer)
    {
        void Row(string? method, object? pays, params object?[] cells) =>
            writer.WriteLine(CsvText.Row(Plan.Model.NamesMethods ? [.. cells, method, pays] : [.. cells, pays]));
        Row("method", "pays", "order", "job", "group", "count", "action", "timeout", "chance");
        foreach ((int index, PlannedRun step) in Steps.Index())
        {
            Row(
                step.Method,
                Known(Math.Round(step.ChanceToPay, 4)),
                index + 1,
                step.Job.Name,
                step.Job.Group,
                step.Copies,
                "run",
                step.Cutoff,
                Known(Math.Round(step.Chance, 4))
            );
        }
        foreach (SkippedRow row in Skipped)
            Row(null, null, null, row.Name, row.Group, row.Count, "skip", null, null);
    }

    public override PlanDocument Document() => new(Plan) { Order = [.. Steps.Select(RowOf)], Skipped = Skipped };

    public override PlanDocument Explained() =>
        Document() with
        {
            Groups = Plan.IsPriorOnly ? [] : [.. GroupCurve.Of(Plan)],
            Outline = Plan.IsPriorOnly ? [] : GroupOutline.Of(Plan),
        };

    private OrderRow RowOf(PlannedRun step) =>
        new(
            step.Job.Name,
            step.Job.Group,
            step.Copies,
            step.Cutoff,
            Known(Math.Round(step.Chance, 6)),
            Known(step.Start),
            Known(step.End)
        )
        {
            Method = step.Method,
            Fails = Plan.Model.RewardsFailure && !Plan.Model.HasCases ? Known(Math.Round(step.ChanceToPay, 6)) : null,
            Pays = Known(Math.Round(step.ChanceToPay, 6)),
        };

    private static string Listed(IEnumerable<string> names) =>
        string.Join(", ", names.Take(SkippedNamed)) + (names.Skip(SkippedNamed).Any() ? ", …" : "");

    /// <summary>Few of its jobs start, only the budget's end stops them, and most likely none pays.</summary>
    private static bool OnlyFillsTheEnd(GroupOutline group) =>
        group is { Started: > 0, Start: > 0, Cutoff: null, Reward: < 0.5 } && 2 * group.Started < group.Jobs;

    private void PrintJobs(Terminal terminal)
    {
        Model model = Plan.Model;
        var table = new TextTable(">#", "job", ">starts at", StopHeading, model.RewardsFailure ? ">fails" : ">pays");
        int order = 1;
        PlannedRun[] shown = [.. Steps.Take(Steps.Count > RowsShown ? OpeningRows : RowsShown)];
        foreach (PlannedRun step in shown)
        {
            table.Add(
                $"{order}",
                Show.Copies(step.Job.Name, step.Copies),
                Show.Time(model, step.Start),
                Cutoff(step.Cutoff),
                Show.Percent(step.ChanceToPay)
            );
            order += step.Copies;
        }

        if (Steps.Count > 0)
        {
            terminal.Table(table);
            terminal.Line();
        }

        if (Steps.Count > shown.Length)
        {
            terminal.Line(
                $"Then {Show.Count(Steps.Skip(shown.Length).Sum(step => step.Copies), "more job")}; "
                    + $"--out plan.csv lists them all."
            );
        }

        if (Skipped.Length > 0)
        {
            terminal.Line(
                $"Skip {Show.Count(Skipped.Sum(row => (double)row.Count), "job")} unless some of the budget is left: "
                    + Listed(Skipped.Select(row => Show.Copies(row.Name, row.Count)))
            );
        }
    }

    private void PrintGroups(Terminal terminal, GroupOutline[] groups)
    {
        GroupOutline[] fillers = [.. groups.Where(OnlyFillsTheEnd)];
        GroupOutline[] started = [.. groups.Where(group => group.Started > 0).Except(fillers)];
        var table = new TextTable(
            "group",
            ">jobs",
            ">run",
            ">starts at",
            StopHeading,
            $">{RewardTerms.Of(Plan.Model).Noun}"
        );
        foreach (GroupOutline group in started.Take(RowsShown))
        {
            table.Add(
                group.Name ?? "(none)",
                $"{group.Jobs:N0}",
                $"{group.Started:N0}",
                Show.Time(Plan.Model, group.Start!.Value),
                Cutoff(group.Cutoff),
                Show.Mean(group.Reward)
            );
        }

        terminal.Table(table);
        terminal.Line();
        if (started.Length > RowsShown)
        {
            terminal.Line(
                $"Then {Show.Count(started.Skip(RowsShown).Sum(group => group.Started), "job")} "
                    + $"of {Show.Count(started.Length - RowsShown, "more group")}."
            );
        }

        static string NameOf(GroupOutline group) => group.Name ?? "those with no group";
        if (fillers.Length > 0)
        {
            terminal.Line(
                $"The last of the budget goes to {Show.Count(fillers.Sum(group => group.Started), "job")} of: {Listed(fillers.Select(NameOf))}"
            );
        }

        string[] unused = [.. groups.Where(group => group.Started == 0).Select(NameOf)];
        if (Skipped.Length > 0)
        {
            terminal.Line(
                $"Skip {Show.Count(Skipped.Sum(row => (double)row.Count), "job")} unless some of the budget is left"
                    + (unused.Length > 0 ? $", including all of: {Listed(unused)}" : ".")
            );
        }

        terminal.Line($"Begin with {Listed(Steps.Select(step => step.Job.Name))}; --out plan.csv lists every job.");
    }

    private string Cutoff(double? cutoff) => cutoff is { } limit ? Show.Time(Plan.Model, limit) : "never";

    private SkippedRow[] NeverStarted()
    {
        int[] started = new int[Plan.Model.Jobs.Length];
        foreach (PlannedRun step in Steps)
            started[step.Item] += step.Copies;
        return
        [
            .. Plan
                .Model.Jobs.Select((job, item) => new SkippedRow(job.Name, job.Group, job.Count - started[item]))
                .Where(row => row.Count > 0),
        ];
    }
}
