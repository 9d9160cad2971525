namespace Allot.Running.Executors;

/// <summary>
/// Where attempts run. It knows nothing of plans, and the runner nothing of how an attempt is started.
/// </summary>
internal interface IExecutor
{
    /// <summary>How many attempts can run at once now.</summary>
    int Capacity => int.MaxValue;

    /// <summary>The seconds after which the executor itself goes away.</summary>
    double TimeLeft => double.PositiveInfinity;

    /// <summary>Whether attempts can be frozen. If not, work that pauses is stopped, and keeps its own progress.</summary>
    bool CanPause => true;

    /// <summary>Seconds after the deadline at which an attempt that will not end is given up on. A killed process needs two at most.</summary>
    double LongestWait => 2;

    /// <summary>How long after its limit an attempt is left alone, since it needs a moment to start.</summary>
    double Allowance(Launch launch) => 0;

    IAttempt Start(Launch launch);

    /// <summary>What to say to an attempt whose result cannot be used, unless this throws the <paramref name="fault"/>.</summary>
    string Reject(AllotException fault) => fault.Message;

    /// <summary>Ends whatever belongs to no attempt. It is called about once a second, when all results are stored.</summary>
    void Tidy() { }

    /// <summary>Ends all that is left, however the run ended.</summary>
    void Close() { }
}

/// <summary>One start of a job or play of an arm. Only the runner's thread calls it.</summary>
internal interface IAttempt
{
    /// <summary>Completes, on any thread, when the attempt has ended.</summary>
    Task Ended { get; }

    /// <summary>How long it took by its own clock, if it had one. That leaves out any wait in a queue.</summary>
    double? Seconds => null;

    /// <summary>Asks it to end, even if it is paused.</summary>
    void Stop();

    /// <summary>Ends it by force, where that is possible.</summary>
    void Kill();

    void Pause();

    void Resume();

    /// <summary>
    /// Called once, when it has ended or been given up on. <paramref name="stopped"/> says whether it was asked to end
    /// first.
    /// </summary>
    Judgement Judge(bool stopped);

    /// <summary>What it has said of itself, whether it finished or not.</summary>
    Report Report() => Executors.Report.None;

    /// <summary>What an attempt that finished has to tell.</summary>
    RunResult Result();
}

/// <summary>Times are in seconds. The <paramref name="Limit"/> is infinite where no clock stops the attempt.</summary>
internal sealed record Launch(Decision Decision, double Limit, double Grace);

/// <summary>How an attempt ended, and its <paramref name="Process"/> if it had one.</summary>
internal readonly record struct Judgement(Verdict Verdict, ProcessEnd? Process = null)
{
    /// <summary>Whether the work itself said how it went. An exit code or an exception may come from before it began.</summary>
    public bool IsOwnVerdict { get; init; }
}

internal enum Verdict
{
    Finished,
    TimedOut,

    /// <summary>The machine failed, not the job, which should run again.</summary>
    Lost,

    /// <summary>It raised an exception that ends the run, and has no result.</summary>
    Raised,

    /// <summary>Its program did not start. The job may be at fault, or the command that all jobs share.</summary>
    Unstarted,

    /// <summary>The program that every job is given to does not exist, or cannot be executed.</summary>
    BadCommand,

    /// <summary>No job could have run, as when the disk is full.</summary>
    Trouble,
}
