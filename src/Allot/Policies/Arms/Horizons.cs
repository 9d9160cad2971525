namespace Allot.Policies.Arms;

/// <summary>
/// The amounts of time left, in ticks, for which indexes are kept: every one at first, then ever fewer.
/// </summary>
internal sealed class Horizons
{
    /// <summary>Indexes change fastest near the end, so the last ticks each get a level.</summary>
    private const int Dense = 40;

    /// <summary>Levels up to this many ticks are found in a table, and the rest by search.</summary>
    private const int Looked = 1 << 16;

    /// <summary>Later levels are this part of their time apart.</summary>
    private const int Spacing = 20;

    private readonly short[] lookup;

    /// <summary>With less <paramref name="detail"/> than 1, there are fewer levels.</summary>
    public Horizons(TimeGrid grid, double detail)
    {
        Grid = grid;
        var levels = new List<int>();
        for (
            int left = 0;
            left < grid.Ticks;
            left += left < detail * Dense ? 1 : Math.Max(1, (int)(left / (detail * detail * Spacing)))
        )
        {
            levels.Add(left);
        }
        Ticks = [.. levels, (int)grid.Ticks];
        lookup = new short[Math.Min(Looked, grid.Ticks + 1)];
        for (int left = 1; left < lookup.Length; left++)
            lookup[left] = (short)(lookup[left - 1] + (Ticks[lookup[left - 1] + 1] == left ? 1 : 0));
    }

    public TimeGrid Grid { get; }

    public int[] Ticks { get; }

    /// <summary>The last level at or below <paramref name="ticks"/>.</summary>
    public int Level(long ticks) =>
        ticks < lookup.Length ? lookup[ticks]
        : Array.BinarySearch(Ticks, (int)ticks) is var found && found >= 0 ? found
        : ~found - 1;

    public int LevelOfTime(double left) => Level((long)((left / Grid.Tick) + Precision.Whole));
}
