namespace Allot.Episodes;

/// <summary>A strategy. It does not change once built, and any number of episodes can follow it at once.</summary>
internal abstract class Policy
{
    /// <summary>What a plan file stores to get the policy back.</summary>
    public abstract PolicySettings Settings { get; }

    /// <summary>The expected reward, where it is known without simulation.</summary>
    public virtual double? ExactValue => null;

    /// <summary>
    /// The cost of a decision, where looking up a table is 1. It limits the simulation without reading a clock.
    /// </summary>
    public virtual double StepCost => 1;

    /// <summary>
    /// Whether it may be asked while other attempts draw on the same pot. Otherwise workers take turns, unless the pot is
    /// ample.
    /// </summary>
    public virtual bool SharesPot => false;

    /// <summary>
    /// Builds now, and within the <paramref name="grace"/>, the tables that would otherwise be built when first needed.
    /// </summary>
    public virtual void Prepare(Grace grace) { }

    public abstract Controller NewController(ObservedState observed);
}
