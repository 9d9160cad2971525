using System.Text;
using Allot.Analysis;
using Allot.Analysis.Backtests;
using Allot.Cli.Views;
using Allot.Numerics;
using Allot.Planning;
using Allot.Simulation;

namespace Allot.Cli.Report;

/// <summary>
/// Gathers what the report shows and puts it, with the scripts that draw it, into one page that needs no network.
/// </summary>
internal static class ReportPage
{
    /// <summary>Steps that the samples may take: well under a second.</summary>
    private const double SampleWork = 2e7;

    /// <summary>Enough for a smooth histogram.</summary>
    private const int SampleRuns = 4000;

    /// <summary>More would slow the browser and show nothing more.</summary>
    private const int MostTimelineEntries = 20_000;

    private static readonly double[] BudgetFactors = [0.25, 0.5, 1.5, 2, 3];

    public static string Render(string command, ReportContent content, CancellationToken cancellation)
    {
        // The default encoder escapes < and &, so no name can close the script element that holds the data.
        using var data = new MemoryStream();
        using (var writer = new Utf8JsonWriter(data))
        {
            writer.WriteStartObject();
            writer.WriteString("command", command);
            writer.WriteString("source", Path.GetFileName(content.Source));
            writer.WriteBoolean("seconds", content.Plan?.Model.InSeconds ?? true);
            writer.WriteStartObject("result");
            content.Result(writer);
            writer.WriteEndObject();
            if (content.Plan is { } plan)
                WritePlan(writer, plan, content, cancellation);
            if (content.Realised is { } realised)
                WriteRealised(writer, realised);
            writer.WriteEndObject();
        }

        string[] parts = Resources.Text("report.html").Split("/*part*/");
        return string.Concat(
            parts[0],
            Resources.Text("report.css"),
            parts[1],
            Encoding.UTF8.GetString(data.GetBuffer(), 0, (int)data.Length),
            parts[2],
            Resources.Text("chart.umd.min.js"),
            parts[3],
            Resources.Text("widgets.js"),
            Resources.Text("report.js"),
            parts[4]
        );
    }

    public static void WriteCurve(Utf8JsonWriter writer, IEnumerable<Plan> plans) =>
        writer.WriteObjects("budgets", plans.OrderBy(plan => plan.Model.Budget), plan =>
        {
            writer.WriteNumber("budget", plan.Model.Budget);
            SavedPlan.WriteFigures(writer, plan);
        });

    private static void WritePlan(
        Utf8JsonWriter writer,
        Plan plan,
        ReportContent content,
        CancellationToken cancellation
    )
    {
        PlanView view = content.View ?? PlanView.Of(plan);
        using var planning = new PlanningRun(plan.Instance, content.Options, cancellation);
        writer.WriteStartObject("plan");
        SavedPlan.WriteFigures(writer, plan);
        writer.WriteString("headline", Show.Headline(plan));
        writer.WriteNumber("budget", plan.Model.Budget);
        writer.WriteNumbers("samples", Samples(plan));
        writer.WriteObjects(
            "rivals",
            (content.Rivals ?? Comparison.UsualRules(planning)).Where(rival => rival.Policy != plan.Policy),
            rival => SavedPlan.WriteFigures(writer, rival)
        );
        WriteCurve(
            writer,
            (content.Curve.Length > 0 ? content.Curve : OtherBudgets(plan, content.Options, cancellation))
                .Append(plan)
                .DistinctBy(point => point.Model.Budget)
        );
        view.WriteJson(writer);
        view.WriteReasons(writer);
        writer.WriteEndObject();
    }

    private static IEnumerable<Plan> OtherBudgets(Plan plan, PlanOptions options, CancellationToken cancellation)
    {
        Instance instance = plan.Instance;
        PolicyKind kind =
            plan.Policy == "exact" ? PolicyKind.Auto : PolicyRegistry.Parse(plan.Policy) ?? PolicyKind.Auto;
        return BudgetFactors
            .Select(factor =>
                instance.Lattice is { Ticks: < 1000 } grid
                    ? Math.Ceiling(factor * grid.Ticks) * grid.Tick
                    : factor * instance.Budget
            )
            .Where(budget =>
                budget <= Limits.Budget
                && (instance.HasJobs || instance.Workers * budget / instance.ShortestPlay <= Limits.Plays)
            )
            .Select(budget =>
                Planner.Plan(plan.Model with { Budget = budget }, options with { Policy = kind }, cancellation)
            );
    }

    /// <summary>The rewards of single runs, in rising order, which show the spread that a mean hides.</summary>
    private static List<double> Samples(Plan plan)
    {
        Driver driver = new(plan.Instance, plan.Strategy);
        ModelWorld world = new(plan.Instance, null);
        List<double> rewards = [];
        for (
            double work = 0;
            rewards.Count < SampleRuns && (rewards.Count < 20 || work < SampleWork);
            work += (1 + driver.Observed.Steps) * plan.Strategy.StepCost
        )
        {
            rewards.Add((float)driver.Run(world.At(Draws.Mix((ulong)plan.Seed, ~rewards.Count)), (ulong)rewards.Count));
        }
        rewards.Sort();
        return rewards;
    }

    private static void WriteRealised(Utf8JsonWriter writer, BacktestResult realised)
    {
        writer.WriteObjects("baselines", realised.Baselines, baseline =>
        {
            writer.WriteString("key", baseline.Key);
            writer.WriteString("label", baseline.Label);
        });
        writer.WriteObjects("timeline", realised.Timeline.Take(MostTimelineEntries), entry =>
        {
            writer.WriteString("name", entry.Name);
            writer.WriteNumber("start", entry.Start);
            writer.WriteNumber("duration", entry.Duration);
            writer.WriteNumber("reward", entry.Reward);
            writer.WriteString("status", Words.Of(entry.Status));
        });
    }
}
