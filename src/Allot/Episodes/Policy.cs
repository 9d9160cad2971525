namespace Allot.Episodes;

/// <summary>A strategy. It does not change once built, and any number of episodes can follow it at once.</summary>
internal abstract class Policy
{
    /// <summary>What a plan file stores to get the policy back.</summary>
    public abstract PolicyRecipe Recipe { get; }

    /// <summary>The expected reward, where it is known without simulation.</summary>
    public virtual double? ExactValue => null;

    /// <summary>
    /// The cost of a decision, where looking up a table is 1. It limits the simulation without reading a clock.
    /// </summary>
    public virtual double StepCost => 1;

    public abstract Controller NewController(ObservedState observed);
}

/// <summary>A kind of policy and its numbers.</summary>
internal sealed record PolicyRecipe(string Kind, params (string Name, double[] Values)[] Tables)
{
    public double[] this[string name] =>
        Array.Find(Tables, table => table.Name == name).Values
        ?? throw new AllotException($"the plan's policy lacks its '{name}'; plan again");

    public int[] Whole(string name) => Array.ConvertAll(this[name], value => (int)value);

    public static double[] Numbers(IEnumerable<int> values) => [.. values.Select(value => (double)value)];
}

/// <summary>
/// A policy within one episode. Its choice must follow from the seed and from what began and ended, never from how
/// often it was asked, because a journal is replayed without asking.
/// </summary>
internal abstract class Controller(ObservedState observed)
{
    /// <summary>Whether the best arms are cashed in when it has nothing more to play.</summary>
    public virtual bool CashesInAtEnd => true;

    protected ObservedState Observed { get; } = observed;

    protected Instance Instance { get; } = observed.Instance;

    public virtual void Reset(ulong seed) { }

    public abstract Move Choose();

    /// <summary>Called before the observed state changes.</summary>
    public virtual void Beginning(int unit, double limit) { }

    /// <summary>Called after the observed state has changed.</summary>
    public virtual void Ended(int unit, double duration) { }
}
