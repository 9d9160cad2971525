namespace Allot.Rounding.Knapsack;

/// <summary>
/// A job in the paper's terms. S is its size, π(t) the chance that S = t, and R(t) the reward at that size. Sizes
/// beyond the budget, and "never", count as large in every denominator. Rewards outside (<paramref name="above"/>,
/// <paramref name="upTo"/>] are discarded.
/// </summary>
internal sealed class Item(JobType job, double above, double upTo)
{
    public double Count => job.Count;

    public static Item[] All(Instance instance) => Of(instance, 0, Math.Floor(instance.Budget));

    /// <summary>The early version keeps the rewards of sizes up to B/2.</summary>
    public static Item[] Early(Instance instance) => Of(instance, 0, Math.Floor(instance.Budget / 2));

    public static Item[] Late(Instance instance) =>
        Of(instance, Math.Floor(instance.Budget / 2), Math.Floor(instance.Budget));

    /// <summary>Σ π(s)·R(s) over s ≤ <paramref name="size"/>. ER(t) is this at B − t.</summary>
    public double RewardUpTo(double size) =>
        job.RewardBefore(job.StagesWithin(Math.Clamp(size, above, upTo))) - job.RewardBefore(job.StagesWithin(above));

    /// <summary>Pr[S ≥ <paramref name="size"/>].</summary>
    public double AtLeast(double size) => job.Reaches(job.StagesWithin(size - 1));

    /// <summary>E[min(S, <paramref name="size"/>)].</summary>
    public double TruncatedMean(double size) => job.TimeUpTo(size);

    private static Item[] Of(Instance instance, double above, double upTo) =>
        [.. instance.Jobs.Select(job => new Item(job, above, upTo))];
}
