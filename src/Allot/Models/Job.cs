namespace Allot;

/// <summary>Work that draws one outcome, which shows only when it finishes.</summary>
/// <param name="Name">A name that no other job has.</param>
/// <param name="Outcomes">
/// What can happen. The probabilities sum to 1 within 1e-6. Empty if it has <see cref="Cases"/>.
/// </param>
public sealed record Job(string Name, ImmutableArray<Outcome> Outcomes)
{
    /// <summary>The number of independent copies, from 1 up. The default is 1.</summary>
    public int Count { get; init; } = 1;

    /// <summary>The family of similar jobs that this one belongs to, if any. Planning ignores it.</summary>
    public string? Group { get; init; }

    /// <summary>
    /// For a job with methods, the chance of each of <see cref="Model.Cases"/>. Those left out have none.
    /// </summary>
    public ImmutableArray<CaseWeight> Cases { get; init; } = [];

    /// <summary>For a job with methods, what the cases' rewards are multiplied by, above 0. The default is 1.</summary>
    public double Weight { get; init; } = 1;

    /// <summary>
    /// For a job that was fitted, the runs of the history behind it: 0 for a bare job list. Null for one that was
    /// written by hand, whose outcomes are taken as the truth and not learned.
    /// </summary>
    internal double? Evidence { get; init; }

    /// <summary>How many of those runs bear on this job. Null if the model does not say.</summary>
    internal Support? Support { get; init; }

    /// <summary>Its level of each of <see cref="Model.Features"/>. Empty if it has none.</summary>
    internal ImmutableArray<int> Features { get; init; } = [];

    /// <summary>The largest reward among its outcomes or, for a job with cases, its weight.</summary>
    internal double MostListedReward =>
        Outcomes.IsDefaultOrEmpty ? Weight : Outcomes.Max(outcome => outcome.MostReward);

    /// <summary>For a job that a campaign takes up again, the tries that it has had. Its only method has no name.</summary>
    internal ImmutableArray<EarlierAttempt> Tried { get; init; } = [];

    /// <summary>For such a job that keeps its best, the score that it has been paid for.</summary>
    internal double Best { get; init; }

    /// <summary>The command line that carries the job out.</summary>
    internal string? Command { get; init; }
}

/// <summary>One way in which a job can end.</summary>
/// <param name="Duration">From 0 up, or <see cref="Never"/>.</param>
/// <param name="Reward">Paid if the job finishes within the budget. Finite and not negative.</param>
/// <param name="Probability">From 0 to 1.</param>
public readonly record struct Outcome(double Duration, double Reward, double Probability)
{
    /// <summary>The duration of a run that does not finish.</summary>
    public const double Never = double.PositiveInfinity;

    /// <summary>
    /// Under <see cref="Keep.Best"/>, the best reward that it has found by each earlier duration, in order. An attempt that is stopped
    /// keeps the last of these that it reached.
    /// </summary>
    public ImmutableArray<ScorePoint> Progress
    {
        get => field.IsDefault ? [] : field;
        init => field = value.IsDefaultOrEmpty ? default : value;
    }

    /// <summary>The most that it pays at any time.</summary>
    internal double MostReward => Progress.IsEmpty ? Reward : Math.Max(Reward, Progress[^1].Reward);

    /// <summary>Whether the two have the same figures and the same points of progress.</summary>
    /// <param name="other">The other outcome.</param>
    public bool Equals(Outcome other) =>
        (Duration, Reward, Probability).Equals((other.Duration, other.Reward, other.Probability))
        && Progress.AsSpan().SequenceEqual(other.Progress.AsSpan());

    /// <inheritdoc/>
    public override int GetHashCode() => HashCode.Combine(Duration, Reward, Probability);
}
