namespace Allot;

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
