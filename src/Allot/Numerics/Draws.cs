namespace Allot.Numerics;

/// <summary>
/// Random numbers as a pure function of what they are for (SplitMix64's mixer). The same run gives every policy the
/// same luck, on any thread and after any replay.
/// </summary>
internal static class Draws
{
    public static ulong Mix(ulong seed, long key)
    {
        ulong x = seed + (0x9E3779B97F4A7C15 * (ulong)(key + 1));
        x = (x ^ (x >> 30)) * 0xBF58476D1CE4E5B9;
        x = (x ^ (x >> 27)) * 0x94D049BB133111EB;
        return x ^ (x >> 31);
    }

    /// <summary>Uniform on [0, 1).</summary>
    public static double Uniform(ulong seed, long key) => (Mix(seed, key) >> 11) * (1.0 / (1UL << 53));

    /// <summary>An index drawn in proportion to its weight; -1 if none has any.</summary>
    public static int Pick(ReadOnlySpan<double> weights, double uniform)
    {
        double total = 0;
        foreach (double weight in weights)
            total += weight;
        double rest = uniform * total;
        for (int i = 0; i < weights.Length; i++)
        {
            if ((rest -= weights[i]) < 0)
                return i;
        }

        return weights.LastIndexOfAnyExcept(0);
    }

    public static void Shuffle(Span<int> items, ulong seed)
    {
        for (int i = items.Length - 1; i > 0; i--)
        {
            int j = (int)(Uniform(seed, i) * (i + 1));
            (items[i], items[j]) = (items[j], items[i]);
        }
    }
}

/// <summary>Feeds <see cref="Draws"/> to samplers that want a <see cref="Random"/>.</summary>
internal sealed class DrawStream : Random
{
    private ulong seed;
    private long position;

    public DrawStream From(ulong start)
    {
        seed = start;
        position = 0;
        return this;
    }

    public override double NextDouble() => Draws.Uniform(seed, position++);

    protected override double Sample() => NextDouble();
}
