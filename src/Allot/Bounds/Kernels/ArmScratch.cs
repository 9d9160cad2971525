using System.Numerics;
using System.Runtime.CompilerServices;

namespace Allot.Bounds.Kernels;

/// <summary>One thread's working memory, large enough for any of the blocks.</summary>
internal sealed unsafe class ArmScratch(ArmBlock[] blocks, int ticks)
{
    private const int Lanes = Pack.Lanes;

    /// <summary>Keeps one core's prefetcher out of the small, hot buffers of another.</summary>
    private const int Apart = 600;

    public AlignedBuffer Rows { get; } =
        new(blocks.Max(block => new RowRing(block.Strips, block.LongestPlay, null).Length) + Apart);

    public AlignedBuffer Choices { get; } = new(blocks.Max(block => block.Cells) * Lanes);

    /// <summary>Rewards net of the flat price on the way back, and plays so far on the way forward.</summary>
    public AlignedBuffer PerSlot { get; } = new((blocks.Max(block => block.Strips) * Lanes) + Apart);

    public AlignedBuffer Waiting { get; } = new((blocks.Max(block => block.Strips) * Lanes) + Apart);

    public AlignedBuffer Load { get; } = new((ticks + 1) * Lanes);

    public AlignedBuffer LoadChange { get; } = new((ticks + 1) * Lanes);
}

/// <summary>The few rows of values that a play can reach, reused in turn so that they stay in the cache.</summary>
internal readonly unsafe struct RowRing(int strips, int longestPlay, double* start)
{
    private readonly int mask = (int)BitOperations.RoundUpToPowerOf2((uint)longestPlay + 1) - 1;
    private readonly int stride = (strips + 1) * Pack.Lanes;

    public int Length => checked((mask + 1) * stride);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double* Row(int tick) => start + ((tick & mask) * stride);
}
