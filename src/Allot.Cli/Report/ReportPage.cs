using System.Text;
using Allot.Cli.Views;

namespace Allot.Cli.Report;

/// <summary>
/// Gathers what the report shows and puts it, with the scripts that draw it, into one page that needs no network.
/// </summary>
internal static class ReportPage
{
    /// <summary>More would slow the browser and show nothing more.</summary>
    private const int MostTimelineEntries = 20_000;

    public static string Render(string command, ReportContent content, CancellationToken cancellation)
    {
        var document = new ReportDocument(
            command,
            Path.GetFileName(content.Source),
            content.Plan is null ? Model.Seconds : content.Plan.Model.Unit,
            DocumentJson.Element(content.Result()),
            content is { Plan: { } plan, Run: null } ? Explain(plan, content, cancellation) : null,
            content.Realised?.Baselines.Select(baseline => new BaselineLabel(baseline.Key, baseline.Label)).ToArray(),
            content
                .Realised?.TimelineByWorker()
                .Take(MostTimelineEntries)
                .Select(entry => new TimelineRow(
                    entry.Name,
                    entry.Start,
                    entry.Duration,
                    entry.Reward,
                    Words.Of(entry.Status),
                    entry.Method,
                    entry.Worker
                ))
                .ToArray(),
            content.Run?.Invoke()
        );

        // The default encoder escapes < and &, so no name can close the script element that holds the data.
        using var data = new MemoryStream();
        using (var writer = new Utf8JsonWriter(data))
            DocumentJson.Write(writer, document);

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

    private static PlanDocument Explain(Plan plan, ReportContent content, CancellationToken cancellation)
    {
        var study = new PlanStudy(plan, content.Options, cancellation);
        Plan[] rivals = [.. (content.Rivals ?? study.UsualRules()).Where(rival => rival.Policy != plan.Policy)];
        IEnumerable<Plan> curve = content.Curve.Length > 0 ? content.Curve : study.OtherBudgets();
        var answer = Answer.Studied(plan, study);
        return (content.View ?? PlanView.Of(plan)).Explained() with
        {
            Headline = answer.Expectation,
            Comparison = answer.Comparison,
            RewardNoun = plan.Model.KeepsBest ? "total score" : answer.Terms.Noun,
            Samples = plan.IsPriorOnly ? [] : [.. plan.LikelyRewards],
            SampleNoun = plan.PastRuns is null
                ? "simulated runs"
                : "draws of luck and of what the history leaves unknown",
            HasFittedOdds = plan.HasFittedOdds,
            RivalLabels = [.. rivals.Select(Answer.LabelOf)],
            Rivals = [.. rivals.Select(rival => new PlanFigures(rival))],
            Budgets = BudgetPoint.Curve(curve.Append(plan).DistinctBy(point => point.Model.Budget)),
        };
    }
}
