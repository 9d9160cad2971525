namespace Allot;

/// <summary>How to plan. The defaults suit most uses.</summary>
public sealed record PlanOptions
{
    /// <summary>The kind of policy. The default is <see cref="PolicyKind.Auto"/>.</summary>
    public PolicyKind Policy { get; init; }

    /// <summary>
    /// Fixes every random draw. The same seed gives the same plan on any number of threads. The default is 0.
    /// </summary>
    public long Seed { get; init; }

    /// <summary>When to settle for the best plan and bound so far. The default is no limit.</summary>
    public TimeSpan? TimeLimit { get; init; }

    /// <summary>The most threads to use, from 1 up. The default is one for each core.</summary>
    public int? Threads { get; init; }

    /// <summary>Told of progress, from any thread.</summary>
    public IProgress<PlanProgress>? Progress { get; init; }
}

/// <summary>How far planning has come.</summary>
/// <param name="Stage">What it is doing, for a person to read.</param>
/// <param name="Fraction">The part of that stage that is done, from 0 to 1.</param>
public readonly record struct PlanProgress(string Stage, double Fraction);

/// <summary>The policies that <see cref="Planner"/> can build.</summary>
public enum PolicyKind
{
    /// <summary><see cref="Exact"/> where that is quick, otherwise <see cref="Heuristic"/>.</summary>
    Auto,

    /// <summary>The optimum, for one worker and models that are small enough.</summary>
    Exact,

    /// <summary>The best policy that does not solve the whole joint problem.</summary>
    Heuristic,

    /// <summary>A baseline: the best immediate reward rate, with no cutoffs.</summary>
    Greedy,

    /// <summary>A baseline: random order, with no cutoffs.</summary>
    Random,

    /// <summary>A baseline for jobs: random order, with the best single timeout.</summary>
    FixedTimeout,

    /// <summary>A baseline for Bernoulli arms: Thompson sampling.</summary>
    Thompson,
}
