namespace Allot.Running;

/// <summary>The runner's own settings, whatever the executor.</summary>
internal sealed record RunSettings
{
    /// <summary>Paused jobs keep their memory.</summary>
    public const int DefaultMostPaused = 32;

    /// <summary>Seconds: rate limits and most incidents of a service clear within ten minutes.</summary>
    public const double DefaultLongestOutage = 600;

    /// <summary>Seconds: long enough to save a result, and short beside any budget that needs it.</summary>
    private const double LongestGrace = 2;

    /// <summary>Seconds: about what a process needs to notice a signal on a busy machine.</summary>
    private const double ShortestGrace = 0.05;

    private const double GraceShare = 0.1;

    /// <summary>
    /// The seconds from asking an attempt to stop to killing it. Null for a tenth of its limit, from 50 ms to 2 s.
    /// </summary>
    public double? Grace { get; init; }

    /// <summary>The seconds after which any attempt is stopped as hung.</summary>
    public double Timeout { get; init; } = double.PositiveInfinity;

    /// <summary>The seconds after which this run ends, whatever is left of the budget. Null for the plan's.</summary>
    public double? Deadline { get; init; }

    /// <summary>The attempts that may run at once. Null for the plan's.</summary>
    public Pace? Pace { get; init; }

    /// <summary>The seconds for which a method may ask for nothing but retries, before it is given up on.</summary>
    public double LongestOutage { get; init; } = DefaultLongestOutage;

    public int MostPaused { get; init; } = DefaultMostPaused;

    /// <summary>The seconds that it had already taken to start up and plan. They come out of the budget.</summary>
    public double AlreadyTaken { get; init; }

    public TimeProvider Clock { get; init; } = TimeProvider.System;

    /// <summary>Called a few times a second with the attempts that are running.</summary>
    public Action<IReadOnlyList<Decision>> Show { get; init; } = _ => { };

    /// <summary>The run ends once this many of its attempts have failed.</summary>
    public int MostFailures { get; init; } = int.MaxValue;

    /// <summary>Called whenever the campaign has new attempts.</summary>
    public Action Recorded { get; init; } = () => { };

    /// <summary>Told of trouble that the run works around.</summary>
    public Action<string> Warn { get; init; } = _ => { };

    public double GraceFor(double limit) => Grace ?? Math.Clamp(limit * GraceShare, ShortestGrace, LongestGrace);
}
