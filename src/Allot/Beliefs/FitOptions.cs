namespace Allot.Beliefs;

/// <param name="RewardsFailure">Whether failing runs pay instead of successful ones.</param>
/// <param name="HalfLife">
/// The number of later runs of the same job after which a run counts half. Null to weigh all alike or, when failures
/// pay, to choose it from the history.
/// </param>
/// <param name="Constants">Constants to use instead of choosing them again.</param>
internal sealed record FitOptions(bool RewardsFailure = false, double? HalfLife = null, FitConstants? Constants = null)
{
    /// <summary>Whether jobs will be tried again, so that the runs of one job and method are tries of it.</summary>
    public bool HasTries { get; init; }

    /// <summary>What is known of the jobs before they run, if anything.</summary>
    public Features.JobFeatures? Features { get; init; }
}
