namespace Allot.Campaigns;

/// <summary>
/// Work and action, in the <paramref name="Decision"/>, and what was observed, in the <paramref name="Result"/>.
/// </summary>
/// <param name="Decision">What was to be done.</param>
/// <param name="Result">What happened, completed from the model.</param>
/// <param name="End">The budget that the whole campaign had spent when it ended.</param>
/// <param name="Earned">The reward that counted.</param>
internal sealed record Attempt(Decision Decision, RunResult Result, double End, double Earned)
{
    /// <summary>An agent stops at the first step past its limit, so a little more than that is no fault.</summary>
    private const double ForgivenShare = 1.05;

    /// <summary>Its cost, with the progress that it had made before a pause.</summary>
    public required double WholeCost { get; init; }

    /// <summary>
    /// Only a reward that the work itself reported belongs in a history; the model's includes its weight.
    /// </summary>
    public required double? ReportedReward { get; init; }

    /// <summary>Null unless it ran as a process.</summary>
    public ProcessEnd? Process { get; init; }

    /// <summary>For a Bernoulli arm, a failed trial is an ordinary result.</summary>
    public bool HasFailed => Result.Status == RunStatus.Failed && Decision.Type is not BernoulliArmType;

    /// <summary>Whether its job needs no more attempts. Where failures are sought, a test that passes is done too.</summary>
    public bool HasSolved(Model model) =>
        Decision.Job is not null
        && (
            model.IsSolvedBy(Result.Score ?? Result.Reward ?? 0)
            || (Result.Status == RunStatus.Ok && !model.KeepsBest && (model.RewardsFailure || Decision.Method is null))
        );

    /// <summary>Whether it took clearly more from a pot than it was allowed.</summary>
    public bool HasOverspent(Model model) => model.IsPot && Result.Spent > ForgivenShare * Decision.Limit;

    public double Start => Math.Max(0, End - Result.Spent!.Value);
}
