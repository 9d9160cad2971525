namespace Allot.Running.Executors;

/// <summary>
/// Runs each attempt as a POSIX process group on this machine: the job itself or, in subclasses, a client that runs it
/// elsewhere. It notes its processes in the journal, so that a later run can end what a crash left behind.
/// </summary>
internal class ProcessExecutor(CommandSettings settings, Journal? journal) : IExecutor
{
    /// <summary>Seconds that a process may need to start, which a model's durations may not include.</summary>
    private const double LongestStart = 0.025;

    /// <summary>A short limit is stretched by no more than this share.</summary>
    private const double StartShare = 0.1;

    private readonly string token = Guid.NewGuid().ToString("N")[..16];
    private readonly JobInterface jobs = new(settings);
    private int launches;

    public virtual int Capacity => int.MaxValue;

    public virtual double TimeLeft => double.PositiveInfinity;

    protected CommandSettings Settings => settings;

    public virtual double Allowance(Launch launch) => Math.Min(LongestStart, launch.Limit * StartShare);

    public IAttempt Start(Launch launch)
    {
        if (launches++ == 0)
            journal?.NoteRunner(token);

        Decision decision = launch.Decision;
        var process = new ProcessLaunch(
            launch,
            OrphanProcesses.Mark(token, launches),
            jobs.Arguments(decision),
            jobs.Log(decision)
        );
        jobs.ClearReport(decision);
        var group = new ProcessGroup(Command(process), jobs.EnvironmentOf(decision, process.Mark), process.Log);
        journal?.NoteProcess(group.Id.Pid, group.Id.Birth);
        return new ProcessAttempt(this, process, group, launches);
    }

    public void Reject(Decision decision, AllotException fault) =>
        settings.Warn(
            $"'{decision.Name}' counts as failed, since what it wrote to $ALLOT_RESULT cannot be used: {fault.Message}"
        );

    public void Tidy(IEnumerable<IAttempt> live) =>
        OrphanProcesses.Kill(token, live.OfType<ProcessAttempt>().Select(attempt => attempt.Number).ToHashSet());

    public void Close() => EndMarked(token);

    /// <summary>
    /// Ends what a crashed runner left behind, touching only processes that are provably its own. Returns how many
    /// there were.
    /// </summary>
    public int EndLeftovers()
    {
        if (journal?.LastRunner is not var (earlier, processes))
            return 0;

        List<ProcessId> alive =
        [
            .. processes
                .Select(noted => new ProcessId(noted.Pid, noted.Birth))
                .Where(process => process.IsStillTheSame),
        ];
        alive.ForEach(process => Posix.SignalGroup(process.Pid, Posix.Kill));
        return Math.Max(alive.Count, EndMarked(earlier));
    }

    /// <summary>The local command that carries a launch out.</summary>
    protected virtual IReadOnlyList<string> Command(ProcessLaunch process) => process.Arguments;

    protected virtual Verdict Judge(ProcessLaunch process, int exitCode, double elapsed, bool stopped) =>
        stopped ? Verdict.TimedOut : Verdict.Finished;

    /// <summary>Ends whatever a runner with this token left running, and returns how many processes that was.</summary>
    protected virtual int EndMarked(string runner) => OrphanProcesses.KillAll(runner);

    private sealed class ProcessAttempt(ProcessExecutor executor, ProcessLaunch process, ProcessGroup group, int number)
        : IAttempt
    {
        public int Number => number;

        public Task Ended => group.Exit;

        private int ExitCode => group.Exit.IsCompleted ? group.Exit.Result : Posix.BySignal + Posix.Kill;

        /// <summary>A stopped process acts on TERM only once it continues.</summary>
        public void Stop()
        {
            group.Signal(Posix.Terminate);
            group.Signal(Posix.Continue);
        }

        public void Kill() => group.Signal(Posix.Kill);

        public void Pause() => group.Signal(Posix.Stop);

        public void Resume() => group.Signal(Posix.Continue);

        public Verdict Judge(double elapsed, bool stopped) => executor.Judge(process, ExitCode, elapsed, stopped);

        public RunResult Result() => executor.jobs.ResultOf(process.Launch.Decision, ExitCode);
    }
}

/// <summary>
/// A launch as a command. Its processes inherit the <paramref name="Mark"/>, and write to the <paramref name="Log"/>.
/// </summary>
internal sealed record ProcessLaunch(Launch Launch, string Mark, IReadOnlyList<string> Arguments, string Log);
