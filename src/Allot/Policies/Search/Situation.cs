namespace Allot.Policies.Search;

/// <summary>
/// A play that holds a worker: its position, the last one before a planned stop, and the ticks until it ends.
/// </summary>
internal readonly record struct RunningPlay(int Play, int Last, long Until) : IComparable<RunningPlay>
{
    /// <summary>As <see cref="Last"/>: no stop is planned.</summary>
    public const int Uncut = -1;

    /// <summary>A job that cannot be stopped and cannot finish.</summary>
    public static RunningPlay Blocked => new(-1, Uncut, long.MaxValue);

    public int CompareTo(RunningPlay other) =>
        Until != other.Until ? Until.CompareTo(other.Until)
        : Play != other.Play ? Play - other.Play
        : Last - other.Last;
}

/// <summary>
/// A joint state as a list of numbers that compares whole: the ticks left, what is running, and the copies that wait in
/// each position.
/// </summary>
internal readonly ref struct Situation(ReadOnlySpan<long> key)
{
    private const int Head = 2;
    private readonly ReadOnlySpan<long> key = key;

    public long Left => key[0];

    public int RunningCount => (int)key[1];

    public int WaitingCount => key.Length - Head - (2 * RunningCount);

    public static void Begin(List<long> key, long left, ReadOnlySpan<RunningPlay> sorted)
    {
        key.Clear();
        key.Add(left);
        key.Add(sorted.Length);
        foreach (RunningPlay play in sorted)
        {
            key.Add(Pair(play.Play, play.Last));
            key.Add(play.Until);
        }
    }

    public static void AddWaiting(List<long> key, int position, int copies) => key.Add(Pair(position, copies));

    public RunningPlay Running(int i) =>
        new((int)(key[Head + (2 * i)] >> 32), (int)key[Head + (2 * i)], key[Head + (2 * i) + 1]);

    public (int Position, int Copies) Waiting(int i) =>
        ((int)(key[^(WaitingCount - i)] >> 32), (int)key[^(WaitingCount - i)]);

    private static long Pair(int high, int low) => ((long)high << 32) | (uint)low;
}

/// <summary>Lets a dictionary of situations be asked without making an array.</summary>
internal sealed class SameSituation : IEqualityComparer<long[]>, IAlternateEqualityComparer<ReadOnlySpan<long>, long[]>
{
    public bool Equals(long[]? x, long[]? y) => x.AsSpan().SequenceEqual(y);

    public int GetHashCode(long[] obj) => GetHashCode(obj.AsSpan());

    public bool Equals(ReadOnlySpan<long> alternate, long[] other) => alternate.SequenceEqual(other);

    public int GetHashCode(ReadOnlySpan<long> alternate)
    {
        ulong hash = 0;
        foreach (long number in alternate)
            hash = Draws.Mix(hash, number);
        return (int)hash;
    }

    public long[] Create(ReadOnlySpan<long> alternate) => alternate.ToArray();
}
