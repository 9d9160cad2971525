namespace Allot.Episodes;

/// <summary>A saved policy that is rebuilt only when an episode needs it, since that can mean solving again.</summary>
internal sealed class DeferredPolicy(PolicyRecipe recipe, Func<Policy> restore) : Policy
{
    private readonly Lazy<Policy> policy = new(restore);

    public override PolicyRecipe Recipe => recipe;

    public override Controller NewController(ObservedState observed) => policy.Value.NewController(observed);
}
