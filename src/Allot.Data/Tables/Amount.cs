namespace Allot.Data.Tables;

/// <summary>
/// A budget as people write it: 90, 1h30m, $20, 20 USD or 2e6 tokens. The unit is null for a bare number.
/// </summary>
internal readonly record struct Amount(double Value, string? Unit)
{
    /// <summary>Other words would let a mistyped unit of time pass for something that is spent.</summary>
    private static readonly string[] Counted = ["tokens", "calls", "credits", "requests", "queries"];

    public static Amount? Parse(string text)
    {
        text = text.Trim();
        if (Number(text) is { } bare)
            return new(bare, null);
        if (Durations.Parse(text) is { } seconds)
            return new(seconds, Model.Seconds);
        if (Split(text) is (var figure, { } currency) && Number(figure) is { } money)
            return new(money, currency);

        int digits = text.AsSpan().LastIndexOfAnyInRange('0', '9') + 1;
        return BudgetUnitOf(text[digits..].Trim()) is { } unit && Number(text[..digits]) is { } value
            ? new(value, unit)
            : null;
    }

    /// <summary>Parts a currency's sign or code, at either end, from the rest.</summary>
    public static (string Number, string? Currency) Split(string text) =>
        text switch
        {
            [var sign, ..] when IsCurrency(sign) => (text[1..].TrimStart(), text[..1]),
            [.., var sign] when IsCurrency(sign) => (text[..^1].TrimEnd(), text[^1..]),
            [_, _, _, _, ..] when IsCode(text[..3]) => (text[3..].TrimStart(), Currency(text[..3])),
            [_, _, _, _, ..] when IsCode(text[^3..]) => (text[..^3].TrimEnd(), Currency(text[^3..])),
            _ => (text, null),
        };

    /// <summary>
    /// What a column such as "cost_usd" or "total tokens" counts; null if it is not something that is spent.
    /// </summary>
    public static string? UnitOfColumn(string header)
    {
        string plain = Headers.Plain(header);
        string? named = header
            .Where(IsCurrency)
            .Select(sign => $"{sign}")
            .Concat(
                header.Split('.') is ["call" or "request", _, ..]
                    ? []
                    : header.Split(' ', '_', '-', '.', '(', ')', '[', ']').Select(UnitOf)
            )
            .FirstOrDefault(unit => unit is not null);
        return named
            ?? Array.Find(Counted, word => plain.EndsWith(word, StringComparison.Ordinal))
            ?? (plain.EndsWith("cost", StringComparison.Ordinal) || plain is "price" or "spent" ? "cost" : null);
    }

    /// <summary>A heading for a model's costs from which their unit can be read again.</summary>
    public static string ColumnFor(Model model) =>
        model.Unit switch
        {
            null or Model.Seconds => "duration",
            [var sign] when IsCurrency(sign) => $"cost ({sign})",
            var unit => Counted.Contains(unit) ? unit : "cost",
        };

    public static bool IsCurrency(char letter) => char.GetUnicodeCategory(letter) == UnicodeCategory.CurrencySymbol;

    /// <summary>Whether a word is a currency's code, such as JPY, and no unit of time in capitals.</summary>
    public static bool IsCode(string word) =>
        word.Length == 3 && word.All(char.IsAsciiLetterUpper) && Durations.UnitSeconds(word.ToLowerInvariant()) is null;

    public static bool IsMoney(string unit) => IsCode(unit) || (unit is [var sign] && IsCurrency(sign));

    /// <summary>The unit of an amount with this sign or code. Null if it is neither.</summary>
    public static string? Currency(string word) =>
        UnitOf(word) ?? (IsCode(word.ToUpperInvariant()) ? word.ToUpperInvariant() : null);

    private static double? Number(string text) =>
        double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double value)
        && double.IsFinite(value)
            ? value
            : null;

    /// <summary>A budget may be in steps of training, though a column of that name is no cost.</summary>
    private static string? BudgetUnitOf(string word) => word is "steps" or "epochs" ? word : UnitOf(word);

    private static string? UnitOf(string word) =>
        word.ToLowerInvariant() switch
        {
            "usd" or "dollar" or "dollars" => "$",
            "eur" or "euro" or "euros" => "€",
            "gbp" => "£",
            "jpy" => "¥",
            [var sign] when IsCurrency(sign) => word,
            var lower => Array.Find(Counted, counted => counted == lower || counted == lower + "s"),
        };
}
