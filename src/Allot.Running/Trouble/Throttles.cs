namespace Allot.Running.Trouble;

/// <summary>The <see cref="Throttle"/> of each method, by its name. A lone one has no name.</summary>
internal sealed class Throttles(Pace pace, double longestOutage)
{
    private readonly Dictionary<string, Throttle> byMethod = [];

    public Throttle this[string? method] =>
        byMethod.TryGetValue(method ??= "", out Throttle? known)
            ? known
            : byMethod[method] = new(pace.PlacesOf(method), longestOutage);

    /// <summary>When the next pause ends. Infinite if none will.</summary>
    public double NextEnd(double now) =>
        byMethod.Values.Select(throttle => throttle.Until).Where(until => until > now).Min() ?? double.PositiveInfinity;
}
