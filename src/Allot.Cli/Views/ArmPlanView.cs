namespace Allot.Cli.Views;

/// <summary>The first move, and for each arm how much it is played and where it is dropped.</summary>
internal class ArmPlanView : PlanView
{
    /// <summary>Keeps the report's page small.</summary>
    private const int MostArmsExplained = 60;

    private readonly ArmUsage usage;
    private readonly Decision first;
    private readonly ArmSummary[] rows;

    public ArmPlanView(Plan plan)
        : base(plan)
    {
        usage = new ArmUsage(plan);
        first = plan.Start().Next();
        rows = ArmSummary.Of(plan, usage);
    }

    private bool HasRates => Plan.Model.Arms.All(arm => arm is BernoulliArm);

    private string? RewardMeaning =>
        Plan.Model.Arms.Any(arm => arm is MarkovArm { Metric: not MetricGoal.None })
            ? "The reward is how much the best value found improves on a typical trial's first value."
            : null;

    public override void Print(Terminal terminal)
    {
        terminal.Line(
            first.Action switch
            {
                DecisionKind.Run => $"First play {Show.Work(first)}{(HasRates ? "" : $", in state '{first.State}'")}.",
                DecisionKind.Exploit => $"Play nothing: cash in {first.Name} as it is.",
                _ => "With this seed, nothing is played.",
            }
        );
        bool cashes = Plan.Model.Exploits > 0;
        var table = new TextTable([
            "arm",
            ">copies",
            ">started",
            ">plays",
            .. cashes ? [">cashed in"] : Array.Empty<string>(),
            HasRates ? "usually dropped at (successes of trials)" : "usually dropped in",
        ]);

        foreach (ArmSummary row in rows.Take(RowsShown))
        {
            table.Add([
                row.Name,
                $"{row.Count:N0}",
                Show.Mean(row.Started),
                Show.Mean(row.Plays),
                .. cashes ? [Show.Mean(row.Cashed)] : Array.Empty<string>(),
                row.Plays == 0 ? "(not started)" : string.Join("; ", row.DroppedIn),
            ]);
        }
        terminal.Table(table);
        terminal.Line();
        terminal.Line(
            $"Means over {Show.Count(usage.Runs, "simulated run")}."
                + (
                    rows.Length > RowsShown
                        ? $" {Show.Count(rows.Length - RowsShown, "more arm")}; --out plan.csv lists them all."
                        : ""
                )
        );
    }

    public override void WriteCsv(TextWriter writer)
    {
        writer.WriteLine("arm,copies,started,plays,cashed,dropped in");
        foreach (ArmSummary row in rows)
        {
            writer.WriteLine(
                CsvText.Row(
                    row.Name,
                    row.Count,
                    Math.Round(row.Started, 4),
                    Math.Round(row.Plays, 4),
                    Math.Round(row.Cashed, 4),
                    string.Join("; ", row.DroppedIn)
                )
            );
        }
    }

    public override PlanDocument Document() =>
        new(Plan)
        {
            First = new(Words.Of(first.Action), first.Id > 0 ? first.Name : null, first.State)
            {
                Method = first.Method,
            },
            Arms = rows,
        };

    public override PlanDocument Explained() =>
        Document() with
        {
            RewardMeaning = RewardMeaning,
            StateMeaning = HasRates ? "A state such as '1 of 9' is the successes and trials so far." : null,
            Maps =
            [
                .. rows.Where(row => row.Plays > 0)
                    .Take(MostArmsExplained)
                    .Select(row => new StateMap(row.Name, usage.Runs, row.CommonStates, row.PlaysByPeriod)),
            ],
        };
}
