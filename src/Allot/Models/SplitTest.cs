namespace Allot;

/// <summary>What a variant of an A/B test had in one batch.</summary>
/// <param name="Successes">From 0 up to the trials.</param>
/// <param name="Trials">The trials that it really had, whatever was planned.</param>
public readonly record struct VariantCounts(double Successes, double Trials)
{
    /// <summary>What the successes were worth in all, in a test of amounts. The default is the variant's usual amount.</summary>
    public double? Reward { get; init; }
}

/// <summary>
/// Makes a model's Bernoulli arms the variants of one test, which share a level and each batch. The arms hold what was believed
/// when it was planned, and this holds the evidence from which a run goes on.
/// </summary>
/// <param name="Variants">One for each arm, in the same order.</param>
internal sealed record SplitTest(ImmutableArray<Variant> Variants)
{
    /// <summary>Whether a success is something to avoid, so that it is the other trials that pay.</summary>
    public bool Minimizes { get; init; }

    /// <summary>Whether successes are worth amounts, and not 1 each.</summary>
    public bool HasAmounts { get; init; }

    /// <summary>Whether each batch goes to one variant.</summary>
    public bool PlaysOne { get; init; }

    /// <summary>The usual rate, if the user has given one.</summary>
    public double? Rate { get; init; }
}

/// <summary>A variant's evidence, with its failures scaled to one level for all periods, and its least share of a batch.</summary>
internal sealed record Variant(double Successes, double Failures, double Amount, double LeastShare)
{
    /// <summary>With <see cref="Freedom"/>, the spread of its amounts, as in <see cref="Episodes.AmountSum"/>.</summary>
    public double Scatter { get; init; }

    public double Freedom { get; init; }
}
