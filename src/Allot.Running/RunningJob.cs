using Allot.Running.Executors;

namespace Allot.Running;

/// <summary>
/// A job's processes and the times at which they are due to be signalled. Times are seconds of budget spent.
/// </summary>
internal sealed class RunningJob(int number, Launch launch, Decision decision)
{
    public int Number { get; } = number;

    public Launch Launch { get; } = launch;

    /// <summary>The decision that it serves. A paused job serves a new one when it continues.</summary>
    public Decision Decision { get; set; } = decision;

    public ProcessGroup? Group { get; set; }

    public double Began { get; set; }

    /// <summary>Progress that died with an earlier process, and that this one has to make again.</summary>
    public double CatchUp { get; set; }

    public double Cutoff { get; set; }

    /// <summary>When it was told to end, if it was.</summary>
    public double? Stopped { get; private set; }

    public double KillAt { get; private set; } = double.PositiveInfinity;

    /// <summary>Set if it exited in the instant in which it was paused.</summary>
    public int? ExitCode { get; set; }

    public double NextSignal => Stopped is null ? Cutoff : KillAt;

    /// <summary>The time that the decision has had, up to <paramref name="now"/> or until it was stopped.</summary>
    public double Duration(double now) => Math.Max(0, (Stopped ?? now) - Began - CatchUp);

    /// <summary>A stopped process acts on TERM only once it continues.</summary>
    public void Terminate(double now, double killAt)
    {
        Stopped = now;
        KillAt = killAt;
        Group?.Signal(Posix.Terminate);
        Group?.Signal(Posix.Continue);
    }

    public void Kill()
    {
        KillAt = double.PositiveInfinity;
        Group?.Signal(Posix.Kill);
    }
}
