using System.Runtime.CompilerServices;

namespace Allot.Beliefs;

/// <summary>How runs change a broader estimate. This is the only place that shrinks.</summary>
/// <param name="Strength">The runs that the broader estimate counts for.</param>
/// <param name="Width">A run's weight falls by a factor of e with this distance in log time.</param>
internal readonly record struct Shrinkage(double Strength, double Width)
{
    /// <summary>Keeps odds finite.</summary>
    private const double LeastChance = 1e-9;

    /// <summary>The runs change nothing.</summary>
    public static Shrinkage Total => new(double.PositiveInfinity, 1);

    public bool IsTotal => double.IsPositiveInfinity(Strength);

    /// <summary>The events that the broader estimate counts for besides, however rare it thinks them.</summary>
    public double Events { get; init; }

    /// <summary>The share of the runs that it counts for besides, so that no number of them rules it out.</summary>
    public double Share { get; init; }

    /// <summary>The mean of a posterior that has a conjugate prior: Beta, Dirichlet, Gamma or normal.</summary>
    public static double Shrunk(double broader, double strength, double seen, double trials) =>
        ((strength * broader) + seen) / (strength + trials);

    /// <summary>The factor on the broader estimate's odds, where it expected so many events in these trials.</summary>
    /// <param name="aspect">What the events are.</param>
    /// <param name="near">The counts near one bin.</param>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double Factor(Aspect aspect, in Window near)
    {
        if (near.Trials < LeastChance)
            return 1;

        double most = aspect == Aspect.Reward ? double.MaxValue : 1 - LeastChance;
        double before = Math.Min(most, Math.Max(LeastChance, near.Expected / near.Trials));
        double strength = (Strength * near.TrialsOfRun) + (Events / before) + (Share * near.Trials);
        double after = Math.Min(most, Shrunk(before, strength, near.Seen, near.Trials));
        return aspect == Aspect.Reward ? after / before : after * (1 - before) / (before * (1 - after));
    }
}

/// <summary>Counts near one bin, in which a run that passes through makes <paramref name="TrialsOfRun"/> trials.</summary>
internal readonly record struct Window(double Trials, double Seen, double Expected, double TrialsOfRun);

/// <summary>A shrinkage for each <see cref="Aspect"/>.</summary>
internal readonly record struct Trust(Shrinkage Duration, Shrinkage Pay, Shrinkage Reward)
{
    public static Trust None => new(Shrinkage.Total, Shrinkage.Total, Shrinkage.Total);

    public bool IsNone => Duration.IsTotal && Pay.IsTotal && Reward.IsTotal;

    public Shrinkage this[Aspect aspect] =>
        aspect switch
        {
            Aspect.Duration => Duration,
            Aspect.Pay => Pay,
            _ => Reward,
        };
}
