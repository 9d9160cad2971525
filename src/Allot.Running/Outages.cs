namespace Allot.Running;

/// <summary>
/// The pauses of methods that have asked for a retry. Each pause is twice the one before, until the method has a result or
/// has been out for too long. Times are seconds on the runner's clock.
/// </summary>
internal sealed class Outages(double longest)
{
    /// <summary>Rate limits mostly clear within seconds, and nothing is gained by asking less than once a minute.</summary>
    private const double FirstPause = 0.5;
    private const double LongestPause = 60;

    private readonly Dictionary<string, Outage> byMethod = [];

    /// <summary>Call for an attempt that <paramref name="began"/> and now asks for a retry.</summary>
    public void Extend(Decision decision, double began, double now)
    {
        string method = decision.Method ?? "";
        if (!byMethod.TryGetValue(method, out Outage outage))
        {
            byMethod[method] = new(now, FirstPause, now + FirstPause);
        }
        else if (began >= outage.Until)
        {
            // Those that began earlier met the same trouble, and do not show that it goes on.
            double pause = Math.Min(2 * outage.Pause, LongestPause);
            byMethod[method] = new(
                outage.Since,
                pause,
                now - outage.Since >= longest ? double.PositiveInfinity : now + pause
            );
        }
    }

    /// <summary>Call for an attempt that had a result.</summary>
    public void End(Decision decision) => byMethod.Remove(decision.Method ?? "");

    public IEnumerable<string> Resting(double now) =>
        byMethod.Where(each => each.Value.Until > now).Select(each => each.Key);

    /// <summary>When the next pause ends. Infinite if none will.</summary>
    public double NextEnd(double now) =>
        byMethod
            .Values.Select(outage => outage.Until)
            .Where(until => until > now)
            .DefaultIfEmpty(double.PositiveInfinity)
            .Min();

    /// <summary>Why the run must end, if all that it waits for is methods that were given up on.</summary>
    public RunEnd? Trouble(double now) =>
        double.IsPositiveInfinity(NextEnd(now)) && Resting(now).FirstOrDefault() is { } method
            ? RunEnd.SetUp(
                FormattableString.Invariant(
                    $"every attempt{(method.Length > 0 ? $" with {method}" : "")} asked for a retry for {Data.Tables.Durations.Format(longest)} or more"
                )
            )
            : null;

    private readonly record struct Outage(double Since, double Pause, double Until);
}
