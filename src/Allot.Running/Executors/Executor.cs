namespace Allot.Running.Executors;

/// <summary>One start of a job. <paramref name="Limit"/> is in seconds, and infinite for a play of an arm.</summary>
internal sealed record Launch(string Mark, IReadOnlyList<string> Arguments, string Log, double Limit, double Grace);

internal enum Verdict
{
    Finished,
    TimedOut,

    /// <summary>The machine failed, not the job, which should run again.</summary>
    Lost,
}

/// <summary>
/// Where jobs run. Each is a process group on this machine: the job itself or, in subclasses, a client that runs it
/// elsewhere.
/// </summary>
internal class Executor
{
    /// <summary>How many jobs can run at once now.</summary>
    public virtual int Capacity => int.MaxValue;

    public virtual bool CanPause => true;

    /// <summary>The seconds after which the executor itself goes away.</summary>
    public virtual double TimeLeft => double.PositiveInfinity;

    /// <summary>
    /// How long after its limit a run is left alone. A process needs a moment to start, which a model's durations may
    /// not include.
    /// </summary>
    public virtual double Allowance(Launch launch) => Math.Min(0.025, launch.Limit / 10);

    /// <summary>The local command that carries a launch out.</summary>
    public virtual IReadOnlyList<string> Command(Launch launch) => launch.Arguments;

    /// <summary><paramref name="stopped"/> says whether the runner had signalled it.</summary>
    public virtual Verdict Judge(Launch launch, int exitCode, double elapsed, bool stopped) =>
        stopped ? Verdict.TimedOut : Verdict.Finished;

    /// <summary>Ends whatever a runner with this token left running, and returns how many processes that was.</summary>
    public virtual int EndLeftovers(string token) => OrphanProcesses.KillAll(token);
}
