namespace Allot.Data.Readers;

/// <summary>
/// Reads A/B counts: variant, successes, trials. Rows of one variant add up, on top of a uniform prior.
/// </summary>
internal sealed class CountsReader(ReadOptions options) : TableReader(options)
{
    private readonly Dictionary<string, (double Successes, double Trials)> variants = [];

    protected override string Content =>
        $"A/B counts with {variants.Values.Sum(counts => counts.Trials):N0} trials of {variants.Count:N0} variants";

    public ImmutableArray<Arm> Arms(int batch) =>
        variants.Count == 0
            ? throw Log.Empty("variants")
            :
            [
                .. variants.Select(variant => new BernoulliArm(
                    variant.Key,
                    1 + variant.Value.Successes,
                    1 + variant.Value.Trials - variant.Value.Successes
                )
                {
                    Batch = batch,
                }),
            ];

    protected override void Add(Table table)
    {
        int variant = table.Require("variant", Options);
        int successColumn = table.Require("successes", Options);
        NumberColumn successes = new(table, successColumn, Options, isWhole: true);
        NumberColumn trials = new(table, table.Require("trials", Options), Options, isWhole: true);
        foreach (Row row in Log.Rows(table))
        {
            string name = Name(table, row, variant);
            double won = successes.Amount(row);
            double tried = trials.Amount(row);
            if (won > tried)
            {
                throw table.Fault(
                    row,
                    successColumn,
                    FormattableString.Invariant(
                        $"{won} successes are more than the {tried} trials; check that the columns are not swapped"
                    )
                );
            }
            (double wonBefore, double triedBefore) = variants.GetValueOrDefault(name);
            variants[name] = (wonBefore + won, triedBefore + tried);
        }
    }
}
