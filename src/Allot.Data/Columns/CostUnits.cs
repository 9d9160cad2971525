namespace Allot.Data.Columns;

/// <summary>The unit that a column of costs states, which must be the budget's. One that states none takes the budget's.</summary>
internal static class CostUnits
{
    /// <summary>The most traded currencies, beside those that <see cref="Amount"/> knows by their signs.</summary>
    private static readonly string[] CommonCodes =
        "CNY AUD CAD CHF HKD SGD SEK KRW NOK NZD INR MXN ZAR BRL DKK PLN".Split(' ');

    /// <summary>Null if neither the header, the cells nor the tool that wrote them say.</summary>
    public static string? Of(Sample sample, int column)
    {
        Table table = sample.Table;
        string header = table.Header[column];
        string? named = Amount.UnitOfColumn(header);
        string[] units =
        [
            .. sample
                .Cells(column)
                .Select(cell => UnitOf(cell.Replace(",", "", StringComparison.Ordinal)))
                .Concat(
                    named is CostChoice.Unnamed && CurrencyColumn(sample) is >= 0 and var beside
                        ? table.Rows.Select(row => Amount.Currency(row[beside]))
                        : []
                )
                .OfType<string>()
                .Distinct(),
        ];
        string? ofCells =
            units.Length > 1
                ? throw new AllotException(
                    $"{table.Source}: '{header}' has amounts in {Headers.List(units)}; convert them to one currency"
                )
                : units.FirstOrDefault();
        bool isTime =
            Headers.UnitOf(header) is not null
            || (DurationChoice.IsClock(header) && !DurationChoice.IsContract(header))
            || (
                table.IsMachineWritten
                && table.Roles.GetValueOrDefault("duration") is { Origin: not null } known
                && known.Position == column
            );
        return named is null ? ofCells ?? (isTime ? Model.Seconds : null)
            : named == CostChoice.Unnamed && ofCells is not (null or Model.Seconds) ? ofCells
            : named;
    }

    /// <summary>By its name, or by its cells. Any three capitals could be a code, so one of them must be a common currency.</summary>
    public static int CurrencyColumn(Sample sample) =>
        Enumerable
            .Range(0, sample.Table.Header.Length)
            .FirstOrDefault(
                column =>
                    Headers.WordsOf(sample.Table.Header[column]).Contains("currency")
                    || (
                        sample.Cells(column).Select(Amount.Currency) is var units
                        && units.All(unit => unit is not null && Amount.IsMoney(unit))
                        && units.Any(unit => !Amount.IsCode(unit!) || CommonCodes.Contains(unit))
                    ),
                -1
            );

    /// <summary>Whether amounts in two units can be added. A mere "cost" is anything but time.</summary>
    public static bool Agree(string? one, string? other) =>
        one is null
        || other is null
        || one == other
        || (one == CostChoice.Unnamed && other != Model.Seconds)
        || (other == CostChoice.Unnamed && one != Model.Seconds);

    /// <summary>Refuses a column whose <paramref name="unit"/> is not the budget's.</summary>
    public static void Require(Table table, int column, string? unit, string? budgetUnit)
    {
        if (Agree(unit, budgetUnit))
            return;

        string example = unit switch
        {
            Model.Seconds => "2h",
            CostChoice.Unnamed => "'$20'",
            [var sign] when Amount.IsCurrency(sign) => $"'{sign}20'",
            _ => $"1000{unit}",
        };
        throw new AllotException(
            $"{table.Source}: its runs count {Name(unit!)}, in '{table.Origin(column)}', but the budget is {(budgetUnit == Model.Seconds ? "a time" : $"in {budgetUnit}")}; "
                + $"add a column of such costs, or give the budget in the file's unit, as in --budget {example}"
        );
    }

    public static string Name(string unit) => unit == Model.Seconds ? "time" : unit;

    private static string? UnitOf(string cell) =>
        Amount.Split(cell) is ([.., >= '0' and <= '9'], { } currency) ? currency : Amount.Parse(cell)?.Unit;
}
