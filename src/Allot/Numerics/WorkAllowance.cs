namespace Allot.Numerics;

/// <summary>
/// Lets work that is of no use unless whole go on a little after a stop, so that a small model still gets a good plan.
/// It counts work, and reads no clock.
/// </summary>
internal sealed class WorkAllowance(CancellationToken stop)
{
    /// <summary>Simple operations: under a tenth of a second.</summary>
    private const long Most = 25_000_000;

    private long spent;

    public static WorkAllowance Endless => new(default);

    /// <summary>
    /// Call before doing the <paramref name="work"/>. Throws <see cref="OperationCanceledException"/> once the allowance is
    /// used up.
    /// </summary>
    public void Spend(double work)
    {
        if (stop.IsCancellationRequested && Interlocked.Add(ref spent, (long)work) > Most)
            throw new OperationCanceledException(stop);
    }
}
