namespace Allot.Numerics;

/// <summary>
/// What every long computation needs besides its input: a seed, hardware, a way to stop and a way to report.
/// </summary>
internal sealed record SolveContext(ulong Seed, Hardware Hardware, IProgress<PlanProgress>? Progress = null)
{
    public static SolveContext Default => new(0, Hardware.All);

    /// <summary>Fires at the time limit or when the caller cancels.</summary>
    public CancellationToken Stop { get; init; }

    /// <summary>The caller's own token, to tell the two apart.</summary>
    public CancellationToken Caller { get; init; }

    /// <summary>
    /// Whether results may be ten times as rough, for a tenth of the work. A bound holds all the same.
    /// </summary>
    public bool IsSketch { get; init; }

    /// <summary>What tolerances are multiplied by, and amounts of work divided by.</summary>
    public double Roughness => IsSketch ? 10 : 1;

    /// <summary>Whether the search for prices should settle for a few seconds of work, as a plan with no stated gap does.</summary>
    public bool IsBrisk { get; init; }

    public bool Stopped => Stop.IsCancellationRequested;

    public StopReason WhyStopped => Caller.IsCancellationRequested ? StopReason.Interrupted : StopReason.TimeLimit;

    public void Report(string stage, double fraction) => Progress?.Report(new(stage, Math.Clamp(fraction, 0, 1)));
}
