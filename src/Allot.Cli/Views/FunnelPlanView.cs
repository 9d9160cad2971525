using Allot.Analysis.Funnels;

namespace Allot.Cli.Views;

/// <summary>The fitted funnel, and the sheet of leads to call.</summary>
internal sealed class FunnelPlanView(Plan plan) : PlanView(plan)
{
    /// <summary>The calls by which the table shows how many have moved on.</summary>
    private static readonly int[] CallsShown = [1, 2, 4, 8];

    /// <summary>The rest of the sheet is for a spreadsheet.</summary>
    private const int LeadsShown = 5;

    private readonly StageSummary[] stages = StageSummary.Of(plan.Model.Funnel!);
    private readonly SheetRow[] sheet = CallSheet.Of(plan.Instance);

    public override void Print(Terminal terminal)
    {
        PrintFunnel(terminal);
        if (sheet.Length == 0)
        {
            terminal.Line("The budget is too small to win a lead.");
            return;
        }

        var table = new TextTable("lead", "stage", ">calls there", "action", ">chance", ">drop after");
        foreach (SheetRow row in sheet.Take(LeadsShown))
        {
            table.Add(
                row.Lead,
                row.Stage,
                $"{row.Calls:N0}",
                row.Action,
                Show.Percent(row.Chance),
                row.DropAfter is { } calls ? $"{calls} more" : "never"
            );
        }

        terminal.Table(table);
        if (sheet.Length > LeadsShown)
            terminal.Line($"… and {sheet.Length - LeadsShown:N0} more, which --out FILE.csv lists.");
        terminal.Line(
            "Call each once, and plan again from the new log. The forecast holds if a lead can be called again within the budget."
        );
    }

    public override void WriteCsv(TextWriter writer)
    {
        (string Heading, Func<SheetRow, object?> Cell)[] always =
        [
            ("lead", row => row.Lead),
            ("stage", row => row.Stage),
            ("calls", row => row.Calls),
            ("action", row => row.Action),
            ("chance", row => Math.Round(row.Chance, 4)),
            ("drop_after", row => row.DropAfter),
        ];
        (string Heading, Func<SheetRow, object?> Cell)[] optional =
        [
            ("value", row => row.Value),
            ("group", row => row.Group),
        ];
        (string Heading, Func<SheetRow, object?> Cell)[] columns =
        [
            .. always,
            .. optional.Where(column => sheet.Any(row => column.Cell(row) is not null)),
            .. sheet
                .Take(1)
                .SelectMany(row => row.Details ?? [])
                .Select(detail =>
                    (
                        always.Concat(optional).Any(own => own.Heading == detail.Key)
                            ? $"{detail.Key} (log)"
                            : detail.Key,
                        (Func<SheetRow, object?>)(row => row.Details![detail.Key])
                    )
                ),
        ];
        writer.WriteLine(CsvText.Row([.. columns.Select(column => column.Heading)]));
        foreach (SheetRow row in sheet)
            writer.WriteLine(CsvText.Row([.. columns.Select(column => column.Cell(row))]));
    }

    public override PlanDocument Document()
    {
        Decision next = Plan.Start().Next();
        return new(Plan)
        {
            Funnel = stages,
            Sheet = sheet,
            First = new(Words.Of(next.Action), next.Id > 0 ? next.Name : null, next.State) { Method = next.Method },
        };
    }

    public override PlanDocument Explained() => Document();

    private void PrintFunnel(Terminal terminal)
    {
        var table = new TextTable([
            "stage",
            ">open leads",
            ">calls seen",
            .. CallsShown.Select(calls => calls == 1 ? ">moved on by call 1" : $">by {calls}"),
            $">lost by {CallsShown[^1]}",
        ]);
        foreach (StageSummary stage in stages)
        {
            table.Add([
                stage.Stage,
                $"{stage.Leads:N0}",
                $"{stage.Calls:N0}",
                .. CallsShown.Select(calls => Show.Percent(stage.MovedOn[calls - 1])),
                Show.Percent(stage.Lost[CallsShown[^1] - 1]),
            ]);
        }

        terminal.Table(table);
    }
}
