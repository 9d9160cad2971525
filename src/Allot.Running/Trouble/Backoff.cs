namespace Allot.Running.Trouble;

/// <summary>
/// Trouble that has lasted <paramref name="Since"/> some time, and its present <paramref name="Pause"/>, which goes on
/// <paramref name="Until"/> another. That is infinite once it is given up on. Times are seconds on the runner's clock.
/// </summary>
internal readonly record struct Backoff(double Since, double Pause, double Until)
{
    /// <summary>Rate limits mostly clear within seconds, and nothing is gained by asking less than once a minute.</summary>
    private const double FirstPause = 0.5;

    public const double LongestPause = 60;

    /// <summary>Each pause is twice the one before, unless one is <paramref name="asked"/> for.</summary>
    /// <param name="earlier">The trouble so far, if there was any.</param>
    /// <param name="began">When the attempt that met it began.</param>
    /// <param name="now">When it ended.</param>
    /// <param name="longest">How long the trouble may last.</param>
    /// <param name="asked">The pause that the attempt asked for, if it did.</param>
    public static Backoff After(Backoff? earlier, double began, double now, double longest, double? asked = null)
    {
        // One that began before the pause ended met the same trouble, and does not show that it goes on.
        if (earlier is { } known && began < known.Until && !(now + asked > known.Until))
            return known;
        double since = earlier?.Since ?? now;
        double pause = asked ?? Math.Clamp(2 * earlier?.Pause ?? 0, FirstPause, LongestPause);
        bool isTooLong = asked is null ? earlier is not null && now - since >= longest : now + pause - since > longest;
        return new(since, pause, isTooLong ? double.PositiveInfinity : now + pause);
    }
}
