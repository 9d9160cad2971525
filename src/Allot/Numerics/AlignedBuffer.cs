using System.Runtime.CompilerServices;

namespace Allot.Numerics;

/// <summary>
/// Pinned doubles that start on a cache line, with one spare pack before and after for loads that overhang.
/// </summary>
internal sealed unsafe class AlignedBuffer
{
    private readonly double[] storage;
    private readonly int offset;

    public AlignedBuffer(long length)
    {
        Length = checked((int)length);
        storage = GC.AllocateArray<double>(Length + (4 * Pack.Lanes), pinned: true);
        offset = Pack.Lanes + (int)((64 - ((nuint)Unsafe.AsPointer(ref storage[0]) % 64)) % 64 / sizeof(double));
    }

    public int Length { get; }

    /// <summary>Valid while this buffer is reachable.</summary>
    public double* Start => (double*)Unsafe.AsPointer(ref storage[offset]);

    public Span<double> Span => storage.AsSpan(offset, Length);

    public static AlignedBuffer Of(ReadOnlySpan<double> values)
    {
        var buffer = new AlignedBuffer(values.Length);
        values.CopyTo(buffer.Span);
        return buffer;
    }
}
