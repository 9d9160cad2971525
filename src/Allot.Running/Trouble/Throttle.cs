namespace Allot.Running.Trouble;

/// <summary>
/// How many attempts of one method may run together, as its retries show. A retry while others get through lowers that to
/// their number, and results raise it again, as in Jacobson's "Congestion avoidance and control" (1988). A retry with no
/// company is an outage, which is waited out. Times are seconds on the runner's clock.
/// </summary>
/// <param name="most">The places that the user allows.</param>
/// <param name="longestOutage">How long it may have no result before it is given up on.</param>
internal sealed class Throttle(int most, double longestOutage)
{
    private double window = most;
    private bool isInSlowStart;

    /// <summary>The window grows ever more slowly, so that a fixed limit is not run into again and again.</summary>
    private int cuts;

    private double latestResult = double.NegativeInfinity;
    private Backoff? outage;

    public bool IsGivenUp => outage?.Until == double.PositiveInfinity;

    /// <summary>When its pause ends, if it has had one since its last result.</summary>
    public double? Until => outage?.Until;

    /// <summary>An outage is expected to go on for as long as it has lasted.</summary>
    public Gate GateAt(double now) =>
        outage is { } pause && pause.Until > now
            ? new(0, Math.Max(pause.Until - now, now - pause.Since))
            : new((int)Math.Min(window, most));

    /// <summary>Call for an attempt that <paramref name="began"/> and had a result.</summary>
    public void Served(double began, double now)
    {
        latestResult = now;
        window = Math.Min(most, window + (isInSlowStart ? 1 : 1 / window / Math.Max(1, cuts)));

        // One that began before the trouble does not show that it is over.
        if (began >= outage?.Since || IsGivenUp)
            outage = null;
    }

    /// <summary>Call for an attempt that had none, while so many <paramref name="others"/> of the method are running.</summary>
    /// <param name="began">When it began.</param>
    /// <param name="now">When it ended.</param>
    /// <param name="others">The attempts of the method that are still running.</param>
    /// <param name="after">The pause that it asked for, if it did.</param>
    public void Refused(double began, double now, int others, double? after)
    {
        bool hadCompany = others > 0 || latestResult > began;
        cuts = hadCompany ? cuts + (others + 1 >= Math.Floor(window) ? 1 : 0) : 0;
        window = Math.Min(window, Math.Max(1, others));
        isInSlowStart = !hadCompany;
        if (after is not null || !hadCompany)
            outage = Backoff.After(latestResult > outage?.Since ? null : outage, began, now, longestOutage, after);
    }
}
