namespace Allot.Episodes;

/// <summary>A saved policy that is rebuilt only when an episode needs it, since that can mean solving again.</summary>
internal sealed class DeferredPolicy(PolicySettings settings, Instance instance) : Policy
{
    private readonly Lazy<Policy> policy = new(() => settings.Build(instance));

    public override PolicySettings Settings => settings;

    public override double StepCost => policy.Value.StepCost;

    public override double SetUpCost => policy.Value.SetUpCost;

    public override Policy AsPlanned => policy.Value.AsPlanned;

    public override bool ReadsLosses => policy.Value.ReadsLosses;

    public override bool SharesPot => policy.Value.SharesPot;

    public override Controller NewController(ObservedState observed) => policy.Value.NewController(observed);
}
