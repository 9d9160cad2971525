namespace Allot;

/// <summary>What happened to a <see cref="Decision"/>. What is left null is filled in from the model.</summary>
/// <param name="Status">How it ended.</param>
public sealed record RunResult(RunStatus Status)
{
    /// <summary>
    /// The time that this run took, from 0 up. The default is the longest that the decision and the model allow. Under a
    /// pot it is only kept for the record, unless <see cref="Spent"/> is left out, for which it then stands.
    /// </summary>
    public double? Duration { get; init; }

    /// <summary>What it took from a pot, in <see cref="Model.Unit"/>, from 0 up.</summary>
    public double? Spent { get; init; }

    /// <summary>What it earned; for a Bernoulli arm, its successes. The default is what the model pays.</summary>
    public double? Reward { get; init; }

    /// <summary>
    /// Under <see cref="Keep.Best"/>, the best score that it found, from 0 up, however it ended. The job's weight times what that adds to its
    /// best is the reward. The default is the <see cref="Reward"/> that is told, or else 1 for a pass.
    /// </summary>
    public double? Score { get; init; }

    /// <summary>Under <see cref="Keep.Best"/>, the scores that it found on its way, each with what it had taken from the budget by then.</summary>
    public IReadOnlyList<ScorePoint>? Progress { get; init; }

    /// <summary>The state that a Markov arm moved to. Needed when there was more than one possibility.</summary>
    public string? State { get; init; }

    /// <summary>The best raw value that a learning curve reached in these steps; NaN if it diverged.</summary>
    public double? Metric { get; init; }

    /// <summary>For a batch of an A/B test, what each variant really had, by name. Those left out had no trials.</summary>
    public IReadOnlyDictionary<string, VariantCounts>? Counts { get; init; }

    /// <summary>
    /// For a <see cref="RunStatus.Retry"/> in a run, the seconds for which its method should pause, from 0 up. By default each
    /// pause is twice the one before.
    /// </summary>
    public double? After { get; init; }

    /// <summary>Whether it was stopped as hung, so that no longer limit will be tried.</summary>
    internal bool IsHung { get; init; }

    /// <summary>Whether this retry stands for a failure that may be the fault of the set-up.</summary>
    internal bool IsProvisional { get; init; }

    /// <summary>Whether a pot was charged a guess, since nothing said what was spent.</summary>
    internal bool IsGuessed { get; init; }

    /// <summary>What it says that the run took from the model's budget, if anything.</summary>
    internal double? CostUnder(Model model) => model.IsPot ? Spent ?? Duration : Duration ?? Spent;
}

/// <summary>How a run ended.</summary>
public enum RunStatus
{
    /// <summary>It finished and succeeded.</summary>
    Ok,

    /// <summary>It finished and failed.</summary>
    Failed,

    /// <summary>It was stopped, so its true duration is longer.</summary>
    Timeout,

    /// <summary>
    /// It was no result, as in an outage or at a rate limit. It is charged what it spent, uses up no try, teaches nothing,
    /// and is offered again. A history cannot hold it.
    /// </summary>
    Retry,
}
