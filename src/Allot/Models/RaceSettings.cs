namespace Allot;

/// <summary>
/// What a history of learning curves can say about how to race new trials. None of it depends on the scale of the
/// values. The defaults were chosen by replay on several tasks; docs/performance.md has them on others.
/// </summary>
internal sealed record RaceSettings
{
    /// <summary>The share of a budget of two whole trials that goes on first steps. With 0, trials are taken in turn.</summary>
    public double Breadth { get; init; } = 0.45;

    /// <summary>How fast hope falls with the distance to the leader, when one whole trial's steps are left.</summary>
    public double Doubt { get; init; } = 2.5;

    /// <summary>The gain expected of a trial for its recent slope.</summary>
    public double SlopeGain { get; init; } = 0.67;

    /// <summary>The gain expected of a trial for its rank.</summary>
    public double RankGain { get; init; } = 0.05;

    /// <summary>The power of its steps so far by which a trial is held back.</summary>
    public double Fatigue { get; init; } = 0.5;

    /// <summary>Whether first steps misled in the history. With null, the race finds that out for itself.</summary>
    public bool? FirstStepsMislead { get; init; }
}
