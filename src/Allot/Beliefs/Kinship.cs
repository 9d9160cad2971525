namespace Allot.Beliefs;

/// <summary>The strata of jobs whose runs bear on a job, from the broadest to the narrowest.</summary>
internal enum Level
{
    All,
    Group,
    Names,
    Features,
    Own,
}

/// <summary>A job whose runs count for another, each by a weight.</summary>
internal readonly record struct Kin(int Job, double Weight);

/// <summary>Says how much one job's runs count for another. Jobs and groups are numbered from 0.</summary>
internal abstract class Kinship
{
    /// <summary>By job; -1 for none.</summary>
    public abstract int[] Groups { get; }

    /// <summary>Null if the jobs have none.</summary>
    public abstract FeatureLevels? Features { get; }

    /// <summary>The later runs of a job after which one counts half for that job.</summary>
    public double HalfLife { get; set; } = double.PositiveInfinity;

    /// <summary>A job's kin by names or by features.</summary>
    public abstract Kin[] KinOf(Level level, int job);

    /// <summary>How far a job's stratum is trusted, for one method or for all together.</summary>
    public abstract Trust TrustIn(Level level, int job, int? method);
}
