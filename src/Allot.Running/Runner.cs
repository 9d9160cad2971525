using System.Collections.Concurrent;
using Allot.Running.Executors;
using Allot.Running.Journals;

namespace Allot.Running;

/// <summary>
/// Carries a plan out with real commands. It is only a client of ask and tell: one thread asks, starts, signals and
/// tells, and the others merely report exits. For jobs the budget is wall-clock time; for arms it is the model's
/// durations, and no play is cut off.
/// </summary>
internal sealed class Runner(JournaledEpisode episode, Executor executor, RunSettings settings) : IDisposable
{
    /// <summary>Seconds between notes of the clock, and so the most that a crash forgets.</summary>
    private const double Beat = 0.25;

    /// <summary>Seconds after the deadline at which a process that will not die is given up on.</summary>
    private const double LongestWaitForKill = 2;

    private readonly string token = Guid.NewGuid().ToString("N")[..16];
    private readonly Instance instance = episode.Plan.Instance;
    private readonly JobInterface jobs = new(settings, episode.Plan.Instance);
    private readonly BlockingCollection<(RunningJob? Job, int Code, double At)> exits = [];
    private readonly Dictionary<int, RunningJob> running = [];
    private readonly Dictionary<int, RunningJob> paused = [];
    private readonly long since = settings.Clock.GetTimestamp();
    private readonly double spentAtStart = episode.Spent + settings.AlreadyTaken;
    private double deadline;
    private double lastCall;
    private double nextBeat;
    private int launches;
    private int beats;
    private RunEnd? ending;

    private double Now => spentAtStart + settings.Clock.GetElapsedTime(since).TotalSeconds;

    /// <summary>Ends what a crashed runner left behind, touching only processes that are provably its own.</summary>
    public static int EndLeftovers(JournaledEpisode episode, Executor executor)
    {
        if (episode.LastRunner is not var (token, processes))
            return 0;
        List<ProcessId> alive = processes.FindAll(process => process.IsStillTheSame);
        alive.ForEach(process => Posix.SignalGroup(process.Pid, Posix.Kill));
        return Math.Max(alive.Count, executor.EndLeftovers(token));
    }

    public RunEnd Run(CancellationToken cancellation)
    {
        deadline = Math.Min(instance.HasJobs ? episode.Budget : double.PositiveInfinity, Now + executor.TimeLeft);
        lastCall = deadline - Math.Min(settings.Grace ?? 2, Math.Min(deadline, 1e9) / 100);
        episode.NoteRunner(token);
        using CancellationTokenRegistration wake = cancellation.Register(() => exits.Add(default));
        try
        {
            while (true)
            {
                if (ending is null && (cancellation.IsCancellationRequested || Now >= lastCall))
                {
                    End(
                        cancellation.IsCancellationRequested ? RunEnd.Interrupted
                        : instance.HasJobs && deadline >= episode.Budget ? RunEnd.Budget
                        : RunEnd.Allocation
                    );
                }
                SignalThoseDue();
                RunEnd? idle = ending ?? StartWork();
                if (idle is not null && running.Count == 0)
                    return idle;
                TakeExits();
                KeepTime();
            }
        }
        finally
        {
            CleanUp();
        }
    }

    public void Dispose() => exits.Dispose();

    /// <summary>Gives each free worker its next move. Returns why, if that leaves nothing running.</summary>
    private RunEnd? StartWork()
    {
        if (instance.HasJobs)
            episode.AdvanceTo(Now, kept: false);
        bool waits = true;
        foreach (
            int worker in episode
                .Pending.Select(decision => decision.Worker)
                .Concat(Enumerable.Range(0, instance.Workers))
                .ToList()
        )
        {
            if (running.ContainsKey(worker) || running.Count >= executor.Capacity)
                continue;
            Decision decision = episode.Next(worker);
            for (; decision.Action == DecisionKind.Exploit; decision = episode.Next(worker))
                episode.Tell(decision.Id, new(RunStatus.Ok));
            if (decision.Action != DecisionKind.Run)
            {
                waits = decision.Action == DecisionKind.Wait;
                break;
            }

            episode.Sync();
            Start(decision);
        }

        episode.Sync();
        return running.Count > 0 ? null
            : executor.Capacity == 0 ? RunEnd.NoNodes
            : waits ? null
            : episode.Remaining <= instance.Tolerance ? RunEnd.Budget
            : episode.HasWorkLeft ? RunEnd.NotWorthwhile
            : RunEnd.NoWork;
    }

    private void Start(Decision decision)
    {
        double lost =
            instance.Interrupt == Interrupt.Pause && !paused.ContainsKey(decision.Unit) ? decision.Before.Age : 0;
        double limit = Math.Min(instance.HasJobs ? decision.Limit + lost : double.PositiveInfinity, lastCall - Now);
        bool continues = paused.Remove(decision.Unit, out RunningJob? job);
        job ??= new(
            ++launches,
            new(
                OrphanProcesses.Mark(token, launches),
                jobs.Arguments(decision),
                jobs.Log(decision),
                limit,
                settings.Grace ?? Math.Clamp(limit / 10, 0.05, 2)
            ),
            decision
        );
        job.Decision = decision;
        job.Began = Now;
        job.CatchUp = lost;
        job.Cutoff = Now + limit + executor.Allowance(job.Launch);
        if (continues)
        {
            job.Group!.Signal(Posix.Continue);
            if (job.ExitCode is { } code)
                exits.Add((job, code, Now));
        }
        else
        {
            jobs.ClearReport(decision);
            job.Group = new(
                executor.Command(job.Launch),
                jobs.EnvironmentOf(decision, job.Launch.Mark),
                job.Launch.Log,
                code => Report(job, code)
            );
        }

        running[decision.Worker] = job;
        if (!continues)
            episode.NoteProcess(job.Group.Id);
    }

    private void Report(RunningJob job, int code)
    {
        try
        {
            exits.Add((job, code, Now));
        }
        catch (ObjectDisposedException)
        {
            // The run is over, and this is one of the processes that its end killed.
        }
    }

    private void SignalThoseDue()
    {
        foreach (RunningJob job in running.Values.Where(job => job.NextSignal <= Now).ToList())
        {
            if (job.Stopped is not null)
                job.Kill();
            else if (instance.Interrupt == Interrupt.Pause && instance.HasJobs)
                Pause(job);
            else
                job.Terminate(Now, Math.Min(deadline, Now + job.Launch.Grace));
        }

        // A process in an uninterruptible wait outlasts even KILL, and must not hold up the end.
        foreach (RunningJob job in running.Values.Where(_ => Now > deadline + LongestWaitForKill).ToList())
            Finish(job, 128 + Posix.Kill, Now);
    }

    /// <summary>
    /// Past the cap, the paused job with the least progress is killed. If it is wanted again, it starts over.
    /// </summary>
    private void Pause(RunningJob job)
    {
        job.Group!.Signal(Posix.Stop);
        running.Remove(job.Decision.Worker);
        episode.Tell(job.Decision.Id, new(RunStatus.Timeout) { Duration = job.Duration(Now) }, Now);
        paused[job.Decision.Unit] = job;
        if (!episode.Observed[job.Decision.Unit].IsReady || paused.Count > settings.MostPaused)
        {
            paused.Remove(
                episode.Observed[job.Decision.Unit].IsReady
                    ? paused.Keys.MinBy(unit => episode.Observed[unit].Age)
                    : job.Decision.Unit,
                out RunningJob? evicted
            );
            evicted!.Kill();
        }
    }

    private void End(RunEnd reason)
    {
        ending = reason;
        if (reason == RunEnd.Interrupted)
            deadline = Math.Min(deadline, Now + (settings.Grace ?? 2));
        foreach (RunningJob job in running.Values.Concat(paused.Values).Where(job => job.Stopped is null))
            job.Terminate(Now, Math.Min(deadline, Now + job.Launch.Grace));
    }

    private void TakeExits()
    {
        double due = running
            .Values.Select(job => job.NextSignal)
            .Append(nextBeat)
            .Append(ending is null ? lastCall : double.MaxValue)
            .Min();
        for (
            int wait = (int)Math.Ceiling(Math.Max(0, due - Now) * 1000);
            exits.TryTake(out (RunningJob? Job, int Code, double At) exit, wait);
            wait = 0
        )
        {
            if (exit.Job is { } job && running.GetValueOrDefault(job.Decision.Worker) == job)
                Finish(job, exit.Code, exit.At);
            else
                exit.Job?.ExitCode = exit.Code;
        }
    }

    /// <summary>A run that was lost or interrupted stays untold, so that it is started again.</summary>
    private void Finish(RunningJob job, int code, double at)
    {
        running.Remove(job.Decision.Worker);
        bool stopped = job.Stopped <= at;
        Verdict verdict = executor.Judge(job.Launch, code, at - job.Began, stopped);
        bool cutShort = !instance.HasJobs || (job.Stopped < job.Cutoff && ending != RunEnd.Budget);
        if (verdict == Verdict.Lost || (verdict == Verdict.TimedOut && cutShort))
            return;
        double? end = instance.HasJobs ? at : null;
        double? duration = instance.HasJobs
            ? (stopped ? job.Duration(at) : Math.Max(0, at - job.Began - job.CatchUp))
            : null;
        try
        {
            RunResult result =
                verdict == Verdict.TimedOut
                    ? new(RunStatus.Timeout) { Duration = Math.Min(duration!.Value, Math.Max(job.Decision.Limit, 0)) }
                    : jobs.ResultOf(job.Decision, code) with
                    {
                        Duration = duration,
                    };
            episode.Tell(job.Decision.Id, result, end);
        }
        catch (AllotException unusable)
        {
            settings.Warn(
                $"'{job.Decision.Name}' counts as failed, since what it wrote to $ALLOT_RESULT cannot be "
                    + $"used: {unusable.Message}"
            );
            episode.Tell(job.Decision.Id, new(RunStatus.Failed) { Duration = duration, Reward = 0 }, end);
        }
    }

    /// <summary>
    /// Notes the time so that a crash forgets little of it, and once a second kills what escaped from jobs that have
    /// ended.
    /// </summary>
    private void KeepTime()
    {
        if (Now < nextBeat)
            return;
        nextBeat = Now + Beat;
        beats++;
        if (instance.HasJobs)
            episode.AdvanceTo(Now, kept: beats < 240 || beats % 20 == 0);
        if (beats % 4 == 0)
            OrphanProcesses.Kill(token, running.Values.Concat(paused.Values).Select(job => job.Number).ToHashSet());
        settings.Show([.. running.Values.Select(job => job.Decision.Name)]);
    }

    private void CleanUp()
    {
        foreach (RunningJob job in running.Values.Concat(paused.Values))
            job.Kill();
        executor.EndLeftovers(token);
        if (instance.HasJobs && launches > 0)
            episode.AdvanceTo(Now, kept: true);
        episode.Sync();
    }
}
