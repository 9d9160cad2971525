namespace Allot;

/// <summary>Work that is played step by step, and may be left and taken up again.</summary>
public abstract class Arm
{
    private protected Arm(string name) => Name = name;

    /// <summary>A name that no other arm has.</summary>
    public string Name { get; }

    /// <summary>The number of independent copies, from 1 up. The default is 1.</summary>
    public int Count { get; init; } = 1;
}

/// <summary>An arm that is a Markov chain. Cycles are allowed.</summary>
/// <param name="name">A name that no other arm has.</param>
/// <param name="start">The name of the first state.</param>
/// <param name="states">Every state that <paramref name="start"/> or a transition names.</param>
public sealed class MarkovArm(string name, string start, ImmutableArray<ArmState> states) : Arm(name)
{
    /// <summary>The name of the first state.</summary>
    public string Start { get; } = start;

    /// <summary>The states.</summary>
    public ImmutableArray<ArmState> States { get; } = states;

    /// <summary>Set when the states stand for ranges of a measured value, as in learning curves.</summary>
    internal MetricGoal Metric { get; init; }

    /// <summary>
    /// Set when the states stand for ranks among the study's own trials rather than for ranges of values.
    /// </summary>
    internal RaceSettings? Race { get; init; }
}

/// <summary>
/// An arm with an unknown success rate. A success pays 1; with exploits, only the posterior mean is paid.
/// </summary>
/// <param name="name">A name that no other arm has.</param>
/// <param name="alpha">The first parameter of the Beta prior, above 0.</param>
/// <param name="beta">The second parameter of the Beta prior, above 0.</param>
public sealed class BernoulliArm(string name, double alpha, double beta) : Arm(name)
{
    /// <summary>The prior's successes.</summary>
    public double Alpha { get; } = alpha;

    /// <summary>The prior's failures.</summary>
    public double Beta { get; } = beta;

    /// <summary>The trials in one play, each taking one unit of time. The default is 1.</summary>
    public int Batch { get; init; } = 1;
}
