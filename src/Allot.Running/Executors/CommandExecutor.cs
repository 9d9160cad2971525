namespace Allot.Running.Executors;

/// <summary>Runs each attempt as a command on a host, and tells a job's result from trouble of the set-up.</summary>
internal sealed class CommandExecutor(CommandSettings settings, IProcessHost host, long jobCount) : IExecutor
{
    /// <summary>Seconds that a process may need to start, which a model's durations may not include.</summary>
    private const double LongestStart = 0.025;

    /// <summary>A short limit is stretched by no more than this share.</summary>
    private const double StartShare = 0.1;

    /// <summary>A shell reports a death by signal as this plus the signal.</summary>
    private const int BySignal = 128;

    private const int TimeoutCode = 124;
    private const int TermCode = BySignal + 15;

    /// <summary>How sh and cmd say that a program is missing or cannot be executed.</summary>
    private static readonly int[] UnstartedCodes = OperatingSystem.IsWindows() ? [9009] : [126, 127];

    private readonly JobLogs logs = new(settings.Logs, jobCount);

    private readonly Reports reports = new(settings);

    public int Capacity => host.Capacity;

    public double TimeLeft => host.TimeLeft;

    public double Allowance(Launch launch) => Math.Min(LongestStart, launch.Limit * StartShare);

    public IAttempt Start(Launch launch)
    {
        var job = new JobInterface(
            settings,
            launch.Decision,
            logs.StemOf(launch.Decision),
            reports.PathOf(launch.Decision)
        );
        Report Read() => reports.Of(launch.Decision);
        try
        {
            job.Prepare();
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException)
        {
            return new CommandAttempt(settings, job, Read, EndedTree.ByHostFault($"{job.Log}: {failure.Message}"));
        }

        IProcessTree tree = host.Start(job.Launch());
        Task<List<ScorePoint>>? watch = launch.Decision
            is { Type: PortfolioType { Table.Rules: { KeepsBest: true, IsPot: false } } }
            ? ScoreWatch.Follow(launch.Decision, reports.PathOf(launch.Decision), tree.Exit)
            : null;
        return new CommandAttempt(
            settings,
            job,
            () => watch is not null && tree.Exit.IsCompleted ? Read().With(watch.Result) : Read(),
            tree
        );
    }

    public string Reject(AllotException fault) =>
        $"{fault.Message}. Write to $ALLOT_RESULT a reward or score from 0 up, or an object such as {{\"status\": \"failed\", \"spent\": 0.05}}";

    public void Tidy()
    {
        reports.Remove();
        host.Tidy();
    }

    public void Close()
    {
        reports.Remove();
        host.Close();
    }

    private sealed class CommandAttempt(
        CommandSettings settings,
        JobInterface job,
        Func<Report> read,
        IProcessTree tree
    ) : IAttempt
    {
        private Report? report;

        public Task Ended => tree.Exit;

        private int Code => tree.Exit.Result.Number + (tree.Exit.Result.Kind == ExitKind.Signalled ? BySignal : 0);

        private bool Succeeded => settings.OkCodes.Include(Code, job.Method) && !tree.Exit.Result.IsOutOfMemory;

        private bool AsksForRetry => settings.RetryCodes.Include(Code, job.Method) && !tree.Exit.Result.IsOutOfMemory;

        /// <summary>As in a history: timeout(1) or a scheduler stopped it. KILL is left out, since in a run that is mostly for want of memory.</summary>
        private bool WasTimedOut => Code is TimeoutCode or TermCode;

        public void Stop() => tree.Send(TreeOrder.Stop);

        public void Kill() => tree.Send(TreeOrder.Kill);

        public void Pause() => tree.Send(TreeOrder.Pause);

        public void Resume() => tree.Send(TreeOrder.Resume);

        public Judgement Judge(bool stopped)
        {
            if (!tree.Exit.IsCompleted)
                return new(Verdict.TimedOut, new() { Log = job.Log });

            ProcessExit exit = tree.Exit.Result;
            (Verdict verdict, string? fault) = exit.Kind switch
            {
                ExitKind.Lost => (Verdict.Lost, null),
                ExitKind.HostFault => (Verdict.Trouble, exit.Cause),
                ExitKind.Unstartable => (job.SharesProgram ? Verdict.BadCommand : Verdict.Unstarted, exit.Cause),
                _ when stopped => (Verdict.TimedOut, null),
                _ when Succeeded || AsksForRetry => (Verdict.Finished, null),
                _ => JudgeFailure(exit),
            };
            bool hasFailed = verdict == Verdict.Finished && !Succeeded;
            return new(
                verdict,
                new()
                {
                    ExitCode = exit.Kind == ExitKind.Exited ? exit.Number : null,
                    Signal = exit.Kind == ExitKind.Signalled ? exit.Number : null,
                    Log = hasFailed || (verdict != Verdict.Lost && JobLogs.KeepUnlessEmpty(job.Log)) ? job.Log : null,
                    Fault = fault,
                    IsOutOfMemory = exit.IsOutOfMemory,
                }
            )
            {
                IsOwnVerdict = exit.IsOutOfMemory || (verdict == Verdict.Finished && Report().Status is not null),
            };
        }

        public Report Report() => report ??= read();

        /// <summary>One that ends at a limit of its own would do so again, whatever limit it is given.</summary>
        public RunResult Result() =>
            Succeeded ? Report().Or(RunStatus.Ok)
            : AsksForRetry ? Report().Or(RunStatus.Retry)
            : WasTimedOut && Report().Status is null ? Report().Or(RunStatus.Timeout) with { IsHung = true }
            : Report().Or(RunStatus.Failed);

        private (Verdict, string?) JudgeFailure(ProcessExit exit) =>
            exit.Kind == ExitKind.Exited && UnstartedCodes.Contains(exit.Number)
                ? (
                    Verdict.Unstarted,
                    JobLogs.LastLine(job.Log)
                        ?? $"exit code {exit.Number}, which means that a program was not found or cannot be executed"
                )
            : JobLogs.FullDisk(job.Log) is { } folder ? (Verdict.Trouble, $"the disk that holds {folder} is full")
            : (Verdict.Finished, null);
    }
}
