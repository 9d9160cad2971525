namespace Allot.Cli.Views;

/// <summary>The opening order and timeouts: what the policy does when jobs take about their expected time.</summary>
internal class JobPlanView : PlanView
{
    /// <summary>Enough to show what kind of job is skipped.</summary>
    private const int SkippedNamed = 3;

    private readonly IReadOnlyList<PlannedRun> steps;
    private readonly SkippedRow[] skipped;

    public JobPlanView(Plan plan)
        : base(plan)
    {
        steps = plan.Order;
        int[] started = new int[plan.Model.Jobs.Length];
        foreach (PlannedRun step in steps)
            started[step.Item] += step.Copies;
        skipped =
        [
            .. plan
                .Model.Jobs.Select((job, item) => new SkippedRow(job.Name, job.Group, job.Count - started[item]))
                .Where(row => row.Count > 0),
        ];
    }

    public override void Print(Terminal terminal)
    {
        if (steps.Count > 0)
        {
            terminal.Table(Opening());
            terminal.Line();
        }

        if (steps.Count > RowsShown)
        {
            terminal.Line(
                $"Then {Show.Count(steps.Skip(RowsShown).Sum(step => step.Copies), "more job")}; "
                    + $"--out plan.csv lists them all."
            );
        }
        if (skipped.Length > 0)
        {
            string names = string.Join(
                ", ",
                skipped.Take(SkippedNamed).Select(row => Show.Copies(row.Name, row.Count))
            );
            string more = skipped.Length > SkippedNamed ? ", …" : "";
            terminal.Line(
                $"Skip {Show.Count(skipped.Sum(row => (double)row.Count), "job")} unless time is left: {names}{more}"
            );
        }

        terminal.Line("Order and timeouts adapt to the time that is left when 'run' or 'next' follows the plan.");
    }

    public override void WriteCsv(TextWriter writer)
    {
        void Row(string? method, params object?[] cells) =>
            writer.WriteLine(CsvText.Row(Plan.Model.HasMethods ? [.. cells, method] : cells));
        Row("method", "order", "job", "group", "count", "action", "timeout", "chance");
        foreach ((int index, PlannedRun step) in steps.Index())
        {
            Row(
                step.Method,
                index + 1,
                step.Job.Name,
                step.Job.Group,
                step.Copies,
                "run",
                step.Cutoff,
                Math.Round(step.Chance, 4)
            );
        }
        foreach (SkippedRow row in skipped)
            Row(null, null, row.Name, row.Group, row.Count, "skip", null, null);
    }

    public override PlanDocument Document() => new(Plan) { Order = [.. steps.Select(RowOf)], Skipped = skipped };

    public override PlanDocument Explained() => Document() with { Groups = [.. GroupCurve.Of(Plan)] };

    private static OrderRow RowOf(PlannedRun step) =>
        new(step.Job.Name, step.Job.Group, step.Copies, step.Cutoff, Math.Round(step.Chance, 6), step.Start, step.End)
        {
            Method = step.Method,
        };

    private TextTable Opening()
    {
        Model model = Plan.Model;
        string stop = model.Interrupt is Interrupt.Pause or Interrupt.Restart ? ">first stop" : ">give up after";
        var table = new TextTable(">#", "job", ">starts at", stop, ">finishes");
        int order = 1;
        foreach (PlannedRun step in steps.Take(RowsShown))
        {
            table.Add(
                $"{order}",
                Show.Copies(step.Job.Name, step.Copies),
                Show.Time(model, step.Start),
                step.Cutoff is { } limit ? Show.Time(model, limit) : "never",
                Show.Percent(step.Chance)
            );
            order += step.Copies;
        }

        return table;
    }
}
