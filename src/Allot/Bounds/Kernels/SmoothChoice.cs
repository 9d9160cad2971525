using System.Runtime.CompilerServices;

namespace Allot.Bounds.Kernels;

/// <summary>The smoothed maximum of acting and not acting, whose slope is the chance of acting.</summary>
internal static unsafe class SmoothChoice
{
    /// <summary>
    /// Stores the value and the chance, where acting earns <paramref name="advantage"/> more than
    /// <paramref name="otherwise"/>.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Store<T>(T advantage, T otherwise, T half, T sharpness, double* value, double* choice)
        where T : struct, IPack<T>
    {
        T chance = T.Min(T.All(1), T.Max(T.All(0), advantage * sharpness));
        (otherwise + (chance * (advantage - (half * chance)))).Store(value);
        chance.Store(choice);
    }
}
