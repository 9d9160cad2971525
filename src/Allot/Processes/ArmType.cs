namespace Allot.Processes;

/// <summary>An arm whose position is a state number and a count of plays.</summary>
internal abstract class ArmType : WorkType
{
    public virtual int Actions(int state) => 1;

    /// <summary>The state whose duration, reward and moves are those of an action.</summary>
    public virtual int StateOfAction(int state, int action) => state;

    public abstract double Duration(int state);

    /// <summary>The expected reward of the next play.</summary>
    public abstract double Reward(int state, int plays);

    public abstract double Exploit(int state, int plays);

    public abstract string StateName(int state, int plays);

    /// <summary>
    /// A process of modest size for policies to reason on. It is the arm itself, except for deep Bernoulli arms.
    /// </summary>
    public abstract DecisionProcess Aggregated { get; }

    public abstract int AggregateState(int state, int plays);
}
