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

    /// <summary>The same for all that an episode does for each unit, whether it is played or not.</summary>
    public virtual double SetUpCost => 0.125;

    /// <summary>Whether it goes by the values of learning curves, so that a simulation has to show some.</summary>
    public virtual bool ReadsLosses => false;

    /// <summary>The policy as it would go on if no result taught it anything. Its first move is the same.</summary>
    public virtual Policy AsPlanned => this;

    /// <summary>
    /// Whether it may be asked while other attempts draw on the same pot. Otherwise workers take turns, unless the pot is
    /// ample.
    /// </summary>
    public virtual bool SharesPot => false;

    /// <summary>
    /// Builds now, and within the <paramref name="allowance"/>, the tables that would otherwise be built when first needed.
    /// </summary>
    public virtual void Prepare(WorkAllowance allowance) { }

    public abstract Controller NewController(ObservedState observed);
}
