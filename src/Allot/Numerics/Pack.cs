using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace Allot.Numerics;

/// <summary>
/// Eight doubles, the unit of every sweep. The width is the same on all hardware and no operation is fused,
/// so every implementation gives the same bits.
/// </summary>
internal unsafe interface IPack<T>
    where T : struct, IPack<T>
{
    static abstract T All(double value);

    static abstract T Load(double* source);

    static abstract T Max(T a, T b);

    static abstract T Min(T a, T b);

    static abstract T operator +(T a, T b);

    static abstract T operator -(T a, T b);

    static abstract T operator *(T a, T b);

    void Store(double* target);
}

internal static class Pack
{
    public const int Lanes = 8;

    public static int RoundUp(int count) => (count + Lanes - 1) / Lanes * Lanes;

    /// <summary>Adds the lanes in a fixed order.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static unsafe double Sum(double* x) => x[0] + x[1] + (x[2] + x[3]) + (x[4] + x[5] + (x[6] + x[7]));
}

/// <summary>One AVX-512 register. The runtime splits it into two on AVX2 and four on Arm.</summary>
internal readonly unsafe struct VectorPack(Vector512<double> lanes) : IPack<VectorPack>
{
    private const MethodImplOptions Inline = MethodImplOptions.AggressiveInlining;
    private readonly Vector512<double> lanes = lanes;

    [MethodImpl(Inline)]
    public static VectorPack All(double value) => new(Vector512.Create(value));

    [MethodImpl(Inline)]
    public static VectorPack Load(double* source) => new(Vector512.Load(source));

    [MethodImpl(Inline)]
    public static VectorPack Max(VectorPack a, VectorPack b) => new(Vector512.MaxNative(a.lanes, b.lanes));

    [MethodImpl(Inline)]
    public static VectorPack Min(VectorPack a, VectorPack b) => new(Vector512.MinNative(a.lanes, b.lanes));

    [MethodImpl(Inline)]
    public static VectorPack operator +(VectorPack a, VectorPack b) => new(a.lanes + b.lanes);

    [MethodImpl(Inline)]
    public static VectorPack operator -(VectorPack a, VectorPack b) => new(a.lanes - b.lanes);

    [MethodImpl(Inline)]
    public static VectorPack operator *(VectorPack a, VectorPack b) => new(a.lanes * b.lanes);

    [MethodImpl(Inline)]
    public void Store(double* target) => lanes.Store(target);
}

/// <summary>The same arithmetic without vector instructions.</summary>
[method: MethodImpl(MethodImplOptions.AggressiveInlining)]
internal readonly unsafe struct ScalarPack(
    double a,
    double b,
    double c,
    double d,
    double e,
    double f,
    double g,
    double h
) : IPack<ScalarPack>
{
    private const MethodImplOptions Inline = MethodImplOptions.AggressiveInlining;
    private readonly double a = a;
    private readonly double b = b;
    private readonly double c = c;
    private readonly double d = d;
    private readonly double e = e;
    private readonly double f = f;
    private readonly double g = g;
    private readonly double h = h;

    [MethodImpl(Inline)]
    public static ScalarPack All(double value) => new(value, value, value, value, value, value, value, value);

    [MethodImpl(Inline)]
    public static ScalarPack Load(double* source) => *(ScalarPack*)source;

    [MethodImpl(Inline)]
    public static ScalarPack Max(ScalarPack x, ScalarPack y) =>
        new(
            x.a > y.a ? x.a : y.a,
            x.b > y.b ? x.b : y.b,
            x.c > y.c ? x.c : y.c,
            x.d > y.d ? x.d : y.d,
            x.e > y.e ? x.e : y.e,
            x.f > y.f ? x.f : y.f,
            x.g > y.g ? x.g : y.g,
            x.h > y.h ? x.h : y.h
        );

    [MethodImpl(Inline)]
    public static ScalarPack Min(ScalarPack x, ScalarPack y) =>
        new(
            x.a < y.a ? x.a : y.a,
            x.b < y.b ? x.b : y.b,
            x.c < y.c ? x.c : y.c,
            x.d < y.d ? x.d : y.d,
            x.e < y.e ? x.e : y.e,
            x.f < y.f ? x.f : y.f,
            x.g < y.g ? x.g : y.g,
            x.h < y.h ? x.h : y.h
        );

    [MethodImpl(Inline)]
    public static ScalarPack operator +(ScalarPack x, ScalarPack y) =>
        new(x.a + y.a, x.b + y.b, x.c + y.c, x.d + y.d, x.e + y.e, x.f + y.f, x.g + y.g, x.h + y.h);

    [MethodImpl(Inline)]
    public static ScalarPack operator -(ScalarPack x, ScalarPack y) =>
        new(x.a - y.a, x.b - y.b, x.c - y.c, x.d - y.d, x.e - y.e, x.f - y.f, x.g - y.g, x.h - y.h);

    [MethodImpl(Inline)]
    public static ScalarPack operator *(ScalarPack x, ScalarPack y) =>
        new(x.a * y.a, x.b * y.b, x.c * y.c, x.d * y.d, x.e * y.e, x.f * y.f, x.g * y.g, x.h * y.h);

    [MethodImpl(Inline)]
    public void Store(double* target) => *(ScalarPack*)target = this;
}
