namespace Allot.Beliefs;

/// <param name="RewardsFailure">Whether failing runs pay instead of successful ones.</param>
/// <param name="HalfLife">
/// The number of later runs of the same job after which a run counts half. Null to weigh all alike or, when failures
/// pay, to choose it from the history.
/// </param>
internal sealed record FitOptions(bool RewardsFailure = false, double? HalfLife = null)
{
    /// <summary>Whether jobs will be tried again, so that the runs of one job and method are tries of it.</summary>
    public bool HasTries { get; init; }

    /// <summary>Whether rewards are scores, of which a job keeps its best.</summary>
    public bool KeepsBest { get; init; }

    /// <summary>What is known of the jobs before they run, if anything.</summary>
    public Features.JobFeatures? Features { get; init; }

    /// <summary>Methods to fit even if no run has them. They are taken to be like the others.</summary>
    public IReadOnlyList<string> AddedMethods { get; init; } = [];

    /// <summary>What an earlier fit chose, to use instead of choosing again.</summary>
    public FitChoices? Chosen { get; init; }
}

/// <summary>What cross-validation chooses.</summary>
internal sealed record FitChoices(Dictionary<(Level Level, bool IsShared), Trust> Trusts, double HalfLife);
