namespace Allot.Episodes;

/// <summary>All that a policy needs besides its model. Each kind has a record of its own.</summary>
internal abstract record PolicySettings
{
    /// <summary>This can mean solving again, so it waits until an episode needs the policy.</summary>
    public abstract Policy Build(Instance instance);

    public abstract StoredPolicy Store();
}
