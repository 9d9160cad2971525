namespace Allot.Bounds;

/// <summary>Prices, and what they are prices of. Any values from zero up prove a bound.</summary>
/// <param name="Grid">Null when there is only the flat price.</param>
/// <param name="TickPrices">λ(t): the price of each tick, charged on durations rounded down.</param>
/// <param name="FlatPrice">The price of a unit of time, charged on true durations.</param>
/// <param name="ExploitPrice">μ: the price of an exploit.</param>
/// <param name="RevealDepths">
/// For each type, the plays after which a Bernoulli arm shows its rate. Empty without such arms.
/// </param>
internal sealed record Certificate(
    TimeGrid? Grid,
    double[] TickPrices,
    double FlatPrice,
    double ExploitPrice,
    int[] RevealDepths
)
{
    /// <summary>The trials of a joint search from these prices, if that proved a lower bound.</summary>
    public long? SearchTrials { get; init; }

    /// <summary>How far Bernoulli arms were followed in a joint solve, if that proved a lower bound.</summary>
    public double? Reach { get; init; }

    /// <summary>The average price of a unit of time.</summary>
    public double MeanPrice =>
        FlatPrice + (Grid is { Ticks: > 0 } grid ? TickPrices.Sum() / (grid.Ticks * grid.Tick) : 0);
}
