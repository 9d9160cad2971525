using Allot.Data.Tables;

namespace Allot.Cli.Output;

/// <summary>Numbers, times and plans in words for people.</summary>
internal static class Show
{
    /// <summary>A relative error below this is rounding, and is not shown.</summary>
    private const double NegligibleError = 1e-9;

    /// <summary>About four significant digits, without an exponent where people would not use one.</summary>
    public static string Number(double value) =>
        Math.Abs(value) switch
        {
            0 => "0",
            >= 1e15 or < 1e-4 => value.ToString("0.###e0", CultureInfo.InvariantCulture),
            >= 1000 => value.ToString("N0", CultureInfo.InvariantCulture),
            _ => value.ToString("G4", CultureInfo.InvariantCulture),
        };

    public static string Mean(double value) => value.ToString(value < 10 ? "0.##" : "N0", CultureInfo.InvariantCulture);

    public static string Percent(double share) =>
        (share * 100).ToString(
            share != 0 && Math.Abs(share) < 0.001 ? "0.00"
                : share is < 0.1 or (> 0.995 and < 1) ? "0.0"
                : "0",
            CultureInfo.InvariantCulture
        ) + "%";

    /// <summary>An amount of the budget, in its unit.</summary>
    public static string Time(Model model, double time) =>
        model.Unit switch
        {
            Model.Seconds => Durations.Format(time),
            [var sign] when Amount.IsCurrency(sign) => sign + Money(time),
            null or "cost" => Number(time),
            var unit => $"{Number(time)} {unit}",
        };

    public static string Work(Decision decision) =>
        Unit(decision.Name, decision.Copy)
        + (decision.Method is { } method ? $" with {method}" : "")
        + (decision.Try > 1 ? $" (try {decision.Try})" : "");

    public static string Count(double count, string noun) => $"{count:N0} {noun}{(count == 1 ? "" : "s")}";

    /// <summary>The first few of some names.</summary>
    public static string Some(IReadOnlyCollection<string> names, int most = 5) =>
        string.Join(", ", names.Take(most)) + (names.Count > most ? $" and {names.Count - most:N0} more" : "");

    public static string Unit(string name, int copy, int count = 0) => copy > 1 || count > 1 ? $"{name} #{copy}" : name;

    public static string Copies(string name, int count) => count > 1 ? $"{name} ×{count:N0}" : name;

    /// <summary>With the error of the simulation, for telling policies apart.</summary>
    public static string Value(Plan plan) =>
        Number(plan.Value)
        + (plan.StandardError > NegligibleError * plan.Value ? " ± " + Number(TwoDigits(plan.StandardError)) : "");

    public static string Budget(Model model) =>
        (model.Unit is not (null or "cost") ? "" : "a budget of ")
        + Time(model, model.Budget)
        + (model.Workers == 1 ? "" : $" {(model.IsPot ? "for" : "on each of")} {model.Workers:N0} workers");

    /// <summary>A caveat for a search that ended early; null if it did not.</summary>
    public static string? Caveat(StopReason reason) =>
        reason switch
        {
            StopReason.TimeLimit => "The time limit ended the search. This is the best so far, and the bound holds.",
            StopReason.Interrupted => "Interrupted. This is the best so far, and the bound holds.",
            StopReason.WorkLimit =>
                "The search reached its limit of work before the accuracy that was wanted. The bound holds.",
            _ => null,
        };

    /// <summary>Cents, but for whole amounts and those that need more digits to show at all.</summary>
    private static string Money(double amount) =>
        amount == Math.Round(amount) || amount >= 1000 ? amount.ToString("N0", CultureInfo.InvariantCulture)
        : amount >= 0.1 ? amount.ToString("N2", CultureInfo.InvariantCulture)
        : TwoDigits(amount).ToString("0.00#######", CultureInfo.InvariantCulture);

    private static double TwoDigits(double value) =>
        double.Parse(value.ToString("G2", CultureInfo.InvariantCulture), CultureInfo.InvariantCulture);
}
