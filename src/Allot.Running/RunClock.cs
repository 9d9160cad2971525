namespace Allot.Running;

/// <summary>Seconds of the budget, which do not pass while the run is suspended. Any thread may read it.</summary>
internal sealed class RunClock(TimeProvider time, double start)
{
    private readonly Lock gate = new();
    private long since = time.GetTimestamp();
    private double before = start;
    private bool standsStill;

    public double Now
    {
        get
        {
            lock (gate)
                return standsStill ? before : before + time.GetElapsedTime(since).TotalSeconds;
        }
    }

    public void StandStill(Action until)
    {
        lock (gate)
        {
            before = Now;
            standsStill = true;
        }

        until();
        lock (gate)
        {
            since = time.GetTimestamp();
            standsStill = false;
        }
    }
}
