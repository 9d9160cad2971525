using Allot.Analysis;

namespace Allot.Cli.Views;

/// <summary>The first move, and for each arm how much it is played and where it is dropped.</summary>
internal sealed class ArmPlanView : PlanView
{
    /// <summary>Keeps the report's page small.</summary>
    private const int MostArmsExplained = 60;

    /// <summary>About as many rows as a chart can label.</summary>
    private const int MostStatesExplained = 24;

    private readonly ArmUsage usage;
    private readonly Decision first;
    private readonly Row[] rows;

    public ArmPlanView(Plan plan)
        : base(plan)
    {
        usage = new ArmUsage(plan);
        first = plan.Start().Next();
        rows =
        [
            .. plan
                .Model.Arms.Select((arm, item) => (arm.Name, Type: Instance.TypeOfItem[item]))
                .GroupBy(arm => arm.Type, arm => arm.Name)
                .Select(alike => new Row(
                    alike.Key,
                    alike.First() + (alike.Count() > 1 ? $" and {alike.Count() - 1} alike" : ""),
                    Instance.Types[alike.Key].Count,
                    usage.Started[alike.Key] / usage.Runs,
                    usage.Plays[alike.Key] / usage.Runs,
                    usage.Cashed[alike.Key] / usage.Runs,
                    [
                        .. usage
                            .States[alike.Key]
                            .Where(state => state.IsUsuallyDropped)
                            .OrderByDescending(state => state.Dropped.Sum())
                            .Take(3)
                            .Select(state => state.Name),
                    ]
                ))
                .OrderByDescending(row => row.Plays),
        ];
    }

    private string? RewardMeaning =>
        Instance.Types.Any(type => type is MarkovArmType { Metric: not MetricGoal.None })
            ? "The reward is how much the best value found improves on a typical trial's first value."
            : null;

    public override void Print(Terminal terminal)
    {
        if (RewardMeaning is not null)
            terminal.Line(RewardMeaning);
        terminal.Line(
            first.Action switch
            {
                DecisionKind.Run => $"First play {first.Name}, in state '{first.State}'.",
                DecisionKind.Exploit => $"Play nothing: cash in {first.Name} as it is.",
                _ => "With this seed, nothing is played.",
            }
        );
        bool cashes = Instance.Exploits > 0;
        var table = new TextTable([
            "arm",
            ">copies",
            ">started",
            ">plays",
            .. cashes ? [">cashed in"] : Array.Empty<string>(),
            "usually dropped in",
        ]);
        string Mean(double value) => value.ToString(value < 10 ? "0.##" : "N0", CultureInfo.InvariantCulture);
        foreach (Row row in rows.Take(RowsShown))
        {
            table.Add([
                row.Name,
                $"{row.Copies:N0}",
                Mean(row.Started),
                Mean(row.Plays),
                .. cashes ? [Mean(row.Cashed)] : Array.Empty<string>(),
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
        foreach (Row row in rows)
        {
            writer.WriteLine(
                string.Create(
                    CultureInfo.InvariantCulture,
                    $"{CsvText.Cell(row.Name)},{row.Copies},{row.Started:0.####},{row.Plays:0.####},{row.Cashed:0.####},"
                        + $"{CsvText.Cell(string.Join("; ", row.DroppedIn))}"
                )
            );
        }
    }

    public override void WriteJson(Utf8JsonWriter writer)
    {
        writer.WriteStartObject("first");
        writer.WriteString("action", Words.Of(first.Action));
        writer.WriteString("name", first.Id > 0 ? first.Name : null);
        writer.WriteString("state", first.State);
        writer.WriteEndObject();
        writer.WriteObjects("arms", rows, row =>
        {
            writer.WriteString("name", row.Name);
            writer.WriteNumber("count", row.Copies);
            writer.WriteNumber("started", row.Started);
            writer.WriteNumber("plays", row.Plays);
            writer.WriteNumber("cashed", row.Cashed);
            writer.WriteStartArray("droppedIn");
            foreach (string state in row.DroppedIn)
                writer.WriteStringValue(state);
            writer.WriteEndArray();
        });
    }

    public override void WriteReasons(Utf8JsonWriter writer)
    {
        writer.WriteString("rewardMeaning", RewardMeaning);
        writer.WriteObjects("maps", rows.Where(row => row.Plays > 0).Take(MostArmsExplained), row =>
            WriteMap(writer, row)
        );
    }

    private void WriteMap(Utf8JsonWriter writer, Row row)
    {
        HashSet<StateUsage> common =
        [
            .. usage
                .States[row.Type]
                .OrderByDescending(state => state.Visits)
                .Take(Instance.Types[row.Type] is MarkovArmType ? 2 * MostStatesExplained : MostStatesExplained),
        ];
        writer.WriteString("name", row.Name);
        writer.WriteNumber("runs", usage.Runs);
        writer.WriteObjects("states", usage.States[row.Type].Where(common.Contains), state =>
        {
            writer.WriteString("name", state.Name);
            writer.WriteNumbers("played", state.Played.Select(count => (double)count));
            writer.WriteNumbers("dropped", state.Dropped.Select(count => (double)count));
        });
    }

    private sealed record Row(
        int Type,
        string Name,
        double Copies,
        double Started,
        double Plays,
        double Cashed,
        string[] DroppedIn
    );
}
