namespace Allot.Beliefs;

/// <summary>
/// Widths are of a logistic kernel in log time. A strength is the number of runs that the next broader estimate counts
/// for.
/// </summary>
internal sealed record FitConstants
{
    public double OwnWidth { get; init; } = 0.2;

    /// <summary>
    /// Where no job has run twice this stays, and it is low because jobs differ far more than runs of one job do.
    /// </summary>
    public double OwnStrength { get; init; } = 0.06;

    public double NeighbourWidth { get; init; } = 0.3;

    public double NeighbourStrength { get; init; } = double.PositiveInfinity;

    /// <summary>A similar job's runs count as its similarity to this power.</summary>
    public double NeighbourPower { get; init; } = 4;

    public double GroupWidth { get; init; } = 0.45;

    public double GroupStrength { get; init; } = 1;

    /// <summary>
    /// The part of a job's estimate that comes from jobs with like features. It stays 0 unless they prove useful.
    /// </summary>
    public double FeatureShare { get; init; }

    public double FeatureWidth { get; init; } = 0.3;

    public double PayStrength { get; init; } = 2;

    public double PayHalfLife { get; init; } = double.PositiveInfinity;
}
