namespace Allot.Policies.Exact;

/// <summary>
/// A few Bernoulli arms on one worker, with those of one prior side by side, and the successes that are followed.
/// </summary>
/// <param name="instance">A model for which <see cref="Applies"/> holds.</param>
/// <param name="reach">
/// An arm is followed while its successes stay within this share of its plays, and a few more. At 1, always.
/// </param>
internal sealed class BetaArms(Instance instance, double reach = 1)
{
    /// <summary>With more, only a handful of plays would fit in memory.</summary>
    public const int MostArms = 5;

    /// <summary>An early lucky streak is likely at any rate.</summary>
    private const int EarlySuccesses = 2;

    /// <summary>Splits of the plays among the arms, each of which costs a dictionary entry.</summary>
    private const double MostSplits = 3e6;

    public int[] Units { get; } = [.. instance.Units.CopiesOfType.SelectMany(copies => copies)];

    public int Count => Units.Length;

    /// <summary>
    /// The plays that are solved. After them the highest mean is cashed in or, with no exploit, played once more.
    /// </summary>
    public int Plays { get; } = instance.BernoulliArms.First().MostPlays + instance.Exploits - 1;

    public bool IsWhole => reach >= 1;

    /// <summary>All states of all layers, with their padding.</summary>
    public double Cells => Enumerable.Range(0, Plays + 1).Sum(plays => (double)new BetaLayer(this, plays).Size);

    /// <summary>The same from the last layer alone, since layers grow as a power of the plays.</summary>
    public double RoughCells => new BetaLayer(this, Plays).Size * (1 + (Plays / (2.0 * Count - 1)));

    public BernoulliArmType this[int arm] => (BernoulliArmType)instance.ArmOf(Units[arm]);

    public static bool Applies(Instance instance) =>
        instance is { Workers: 1, Exploits: <= 1, HasJobs: false }
        && Array.TrueForAll(instance.Types, type => type is BernoulliArmType { Batch: 1, MostPlays: > 0 })
        && instance.Types.Sum(type => (double)type.Count) is >= 2 and <= MostArms and var arms
        && Enumerable.Range(1, (int)arms).Aggregate(1.0, (splits, arm) => splits * (instance.Budget + arm) / arm)
            <= MostSplits;

    public int MostFollowed(int plays) => EarlySuccesses + (int)(reach * plays);

    /// <summary>The counts of successes that have a cell: those that are followed, and the first that is not.</summary>
    public int Width(int plays) => Math.Min(plays, MostFollowed(plays) + 1) + 1;
}
