namespace Allot.Cli.Views;

/// <summary>What is believed of each variant of a test, and its share of the next batch.</summary>
internal sealed class SplitPlanView(Plan plan) : PlanView(plan)
{
    private readonly VariantSummary[] variants = VariantSummary.Of(plan.Model, plan.Seed);
    private readonly Decision next = plan.Start().Next();

    public override void Print(Terminal terminal)
    {
        bool hasAmounts = variants[0].Amount is not null;
        var table = new TextTable([
            "variant",
            ">rate so far",
            ">nine times in ten",
            .. hasAmounts ? [">a success pays"] : (string[])[],
            ">chance of best",
            ">share",
            ">trials",
        ]);
        foreach (VariantSummary variant in variants)
        {
            string[] belief =
            [
                Rate(variant.Rate!.Value),
                $"{Rate(variant.Range![0])} to {Rate(variant.Range[1])}",
                .. hasAmounts ? [Show.Number(variant.Amount!.Value)] : (string[])[],
                Show.Percent(variant.ChanceBest!.Value),
            ];
            table.Add([
                variant.Variant,
                .. belief.Select(cell => Plan.IsPriorOnly ? "" : cell),
                Show.Percent(ShareOf(variant)),
                $"{TrialsOf(variant):N0}",
            ]);
        }

        terminal.Table(table);
        terminal.Line();
        terminal.Line($"Plan again from the counts after these {next.Limit:N0} trials. This is no significance test.");
    }

    public override void WriteCsv(TextWriter writer)
    {
        double? Cell(double? value) => Known(Math.Round(value!.Value, 6));
        writer.WriteLine(CsvText.Row("variant", "rate", "low", "high", "chance_best", "share", "trials"));
        foreach (VariantSummary each in variants)
        {
            writer.WriteLine(
                CsvText.Row(
                    each.Variant,
                    Cell(each.Rate),
                    Cell(each.Range![0]),
                    Cell(each.Range[1]),
                    Cell(each.ChanceBest),
                    Math.Round(ShareOf(each), 6),
                    TrialsOf(each)
                )
            );
        }
    }

    public override PlanDocument Document() =>
        new(Plan)
        {
            Split = next.Split,
            Variants = Plan.IsPriorOnly
                ? Array.ConvertAll(variants, each => new VariantSummary(each.Variant, null, null, null))
                : variants,
            First = new(Words.Of(next.Action), next.Id > 0 ? next.Name : null, next.State),
        };

    public override PlanDocument Explained() => Document() with { Course = VariantSummary.Course(Plan) };

    private static string Rate(double rate) =>
        $"{Show.Number(double.Parse($"{100 * rate:G3}", CultureInfo.InvariantCulture))}%";

    private int TrialsOf(VariantSummary variant) =>
        next.Split?[variant.Variant] ?? (variant.Variant == next.Name ? (int)next.Limit : 0);

    private double ShareOf(VariantSummary variant) => TrialsOf(variant) / Math.Max(1, next.Limit);
}
