using Allot.Running.Executors;

namespace Allot.Running;

/// <summary>
/// Carries a campaign out on an executor. It is only a client of ask and tell: one thread asks, starts, stops and
/// tells, and others merely report ends. For jobs the budget is wall-clock time, unless it is a pot, of which each
/// attempt reports what it spent. For arms it is the model's durations. Only the wall clock cuts an attempt off.
/// </summary>
internal sealed class Runner
{
    /// <summary>Seconds between notes of the clock, and so the most that a crash forgets at first.</summary>
    private const double Beat = 0.25;

    /// <summary>For a minute every beat is stored; after that one in five seconds is close enough.</summary>
    private const int BeatsAllStored = 240;
    private const int BeatsPerStored = 20;

    /// <summary>Tidying reads every process of the machine, so it is done once a second.</summary>
    private const int BeatsPerTidy = 4;

    /// <summary>The most of the budget that is kept for the last attempts' grace.</summary>
    private const double WindingUpShare = 0.01;

    private readonly Campaign campaign;
    private readonly IExecutor executor;
    private readonly RunSettings settings;
    private readonly Instance instance;
    private readonly Inbox<(RunningAttempt Attempt, double At)> ends = new();
    private readonly Dictionary<int, RunningAttempt> runningByWorker = [];
    private readonly Dictionary<(int Unit, int Method), RunningAttempt> paused = [];
    private readonly ResultKeeper results;
    private readonly RunClock clock;

    /// <summary>When the user wants this run to be over.</summary>
    private readonly double closingTime;

    /// <summary>Nothing starts after this, and what is running is asked to stop.</summary>
    private double lastCall;
    private double deadline;
    private double nextBeat;

    /// <summary>When workers were last given moves. A pause that has ended since then is still to be acted on.</summary>
    private double askedAt;
    private (Plan, int, int, int) askedIn;

    private int beats;
    private bool hasLaunched;
    private RunEnd? ending;
    private RunEnd? draining;
    private volatile Action? sleep;

    public Runner(Campaign campaign, IExecutor executor, RunSettings settings)
    {
        this.campaign = campaign;
        this.executor = executor;
        this.settings = settings;
        instance = campaign.Plan.Instance;
        ResultKeeper.Recover(campaign, _ => Report.None);
        results = new(campaign, executor, settings, IsTimed);
        clock = new(settings.Clock, campaign.Spent + settings.AlreadyTaken);
        closingTime = campaign.Spent + (settings.Deadline ?? instance.Model.Pace.Deadline ?? double.PositiveInfinity);
        SetDeadline();
    }

    /// <summary>The seconds until <see cref="Step"/> has something to do, unless an attempt ends sooner.</summary>
    public double Patience =>
        runningByWorker
            .Values.Select(running => running.Due)
            .Append(nextBeat)
            .Append(NextChange)
            .Append(ending is null ? lastCall : double.MaxValue)
            .Min() - Now;

    /// <summary>When the first pause ends that has not been acted on.</summary>
    private double NextChange => Math.Min(results.SetUp.NextEnd(askedAt), results.SetUp.Blame.NextReturn(askedAt));

    /// <summary>Until this changes or a pause ends, a worker that was told to wait would be told so again.</summary>
    private (Plan, int, int, int) Situation =>
        (campaign.Plan, campaign.Attempts.Count, runningByWorker.Count, executor.Capacity);

    /// <summary>Whether the budget is the wall clock.</summary>
    private bool IsTimed => instance.HasJobs && !instance.Model.IsPot;

    /// <summary>A pot is as good as empty once it would not pay for a usual attempt at the work that is left.</summary>
    private bool IsSpent =>
        campaign.Remaining <= instance.Tolerance
        || (instance.Model.IsPot && campaign.HasWorkLeft && campaign.Remaining * campaign.Ledger.Runs < campaign.Spent);

    private RunEnd OutOfTime =>
        IsTimed && deadline >= campaign.Budget ? RunEnd.Budget
        : deadline >= closingTime ? RunEnd.Deadline
        : RunEnd.Allocation;

    private double Now => clock.Now;

    private IEnumerable<RunningAttempt> Live => runningByWorker.Values.Concat(paused.Values);

    public RunEnd Run(CancellationToken cancellation)
    {
        using CancellationTokenRegistration wake = cancellation.Register(ends.Wake);
        try
        {
            for (; ; ends.Wait(Patience))
            {
                lock (campaign.Guard)
                {
                    if (Step(cancellation.IsCancellationRequested) is { } end)
                        return end;
                }
            }
        }
        finally
        {
            lock (campaign.Guard)
                Close();
        }
    }

    /// <summary>
    /// From any thread: asks the runner to pause its attempts and its clock, and to go on when <paramref name="until"/>
    /// returns.
    /// </summary>
    public void Suspend(Action until)
    {
        sleep = until;
        ends.Wake();
    }

    /// <summary>Starts nothing more. The attempts that are running go on, since they have been paid for.</summary>
    public void Drain(RunEnd reason) => draining ??= reason;

    /// <summary>Does all that is due, without waiting. Returns why the run is over, if it is.</summary>
    public RunEnd? Step(bool interrupted)
    {
        TakeEnds();
        SleepIfAsked();
        KeepTime();
        results.Announce();
        if (ending is null && interrupted)
        {
            WindUp(RunEnd.Interrupted);
        }
        else if (ending is null && results.HasTooManyFailures)
        {
            WindUp(RunEnd.Halted);
        }
        else if (ending is null && Now >= lastCall)
        {
            WindUp(OutOfTime);
        }

        StopThoseDue();
        if (runningByWorker.Count > 0 && Situation == askedIn && Now < NextChange)
            return null;

        askedAt = Now;
        RunEnd? idle = ending ?? draining ?? results.Trouble ?? StartWork();
        askedIn = Situation;
        return runningByWorker.Count == 0 && idle is not null ? results.Settle(idle) : null;
    }

    /// <summary>Kills what is left and stores the time, however the run ended.</summary>
    public void Close()
    {
        foreach (RunningAttempt left in Live)
            left.Kill();
        try
        {
            campaign.Sync();
        }
        finally
        {
            executor.Close();
        }

        results.SetUp.Close();
        if (IsTimed && hasLaunched)
            campaign.AdvanceTo(Now, stored: true);
        campaign.Sync();
    }

    private void SetDeadline()
    {
        deadline = Math.Min(
            IsTimed ? campaign.Budget : double.PositiveInfinity,
            Math.Min(closingTime, Now + executor.TimeLeft)
        );
        lastCall =
            deadline
            - Math.Min(
                settings.GraceFor(double.PositiveInfinity),
                (IsTimed ? deadline : deadline - Now) * WindingUpShare
            );
    }

    private void SleepIfAsked()
    {
        if (sleep is not { } until)
            return;
        List<RunningAttempt> awake = [.. runningByWorker.Values];
        awake.ForEach(running => running.Attempt.Pause());
        clock.StandStill(until);
        sleep = null;
        awake.ForEach(running => running.Attempt.Resume());

        // An allocation's time has run on.
        if (ending is null)
            SetDeadline();
    }

    /// <summary>Gives each free worker its next move. Returns why, if that leaves nothing running.</summary>
    private RunEnd? StartWork()
    {
        if (IsTimed)
            campaign.AdvanceTo(Now, stored: false);

        double now = askedAt;
        if (instance.Model.IsPot)
            campaign.Observed.SecondsLeft = lastCall - now;

        // Decisions that an earlier run left open go first.
        bool waits = true;
        List<int> workers =
        [
            .. campaign.Pending.Select(decision => decision.Worker),
            .. Enumerable.Range(0, instance.Model.Workers),
        ];
        foreach (int worker in workers)
        {
            if (
                runningByWorker.ContainsKey(worker)
                || results.SetUp.Blame.Rests(worker, now)
                || runningByWorker.Count >= executor.Capacity
            )
            {
                continue;
            }

            Decision decision = results.SetUp.Decide(worker, now);
            for (; decision.Action == DecisionKind.Exploit; decision = campaign.Decide(worker))
                campaign.Record(decision.Id, new(RunStatus.Ok), end: null);
            if (decision.Action != DecisionKind.Run)
            {
                waits = decision.Action == DecisionKind.Wait;

                // What one worker must leave alone, another may try.
                if (campaign.Dispatcher.IsHeldBack)
                    continue;
                break;
            }

            campaign.NoteStart(decision.Id, hasStarted: true);
            campaign.Sync();
            Start(decision);
        }

        campaign.Sync();
        return runningByWorker.Count > 0 ? null
            : executor.Capacity == 0 ? RunEnd.NoNodes
            : waits ? results.SetUp.GivenUp(now)
            : campaign.Dispatcher.IsLate ? OutOfTime
            : IsSpent ? RunEnd.Budget
            : campaign.HasWorkLeft ? RunEnd.NotWorthwhile
            : RunEnd.NoWork;
    }

    private void Start(Decision decision)
    {
        double began = Now;
        results.SetUp.Blame.Starting(decision);
        bool continues = paused.Remove((decision.Unit, decision.Move.Action), out RunningAttempt? running);
        double catchUp = continues || !IsTimed || !executor.CanPause ? 0 : decision.Progress;
        double limit = Math.Min(IsTimed ? decision.Limit + catchUp : double.PositiveInfinity, lastCall - began);
        limit = Math.Min(limit, settings.Timeout - (IsTimed ? decision.Progress - catchUp : 0));
        running ??= Launch(new(decision, limit, settings.GraceFor(limit)));
        running.Serve(decision, began, began + limit + executor.Allowance(running.Launch), catchUp);
        runningByWorker[decision.Worker] = running;
        if (continues)
            running.Attempt.Resume();
        if (running.EndedWhilePaused)
            ends.Post((running, began));
    }

    private RunningAttempt Launch(Launch launch)
    {
        hasLaunched = true;
        var running = new RunningAttempt(executor.Start(launch), launch);
        _ = running.Attempt.Ended.ContinueWith(
            _ => ends.Post((running, Now)),
            CancellationToken.None,
            TaskContinuationOptions.ExecuteSynchronously,
            TaskScheduler.Default
        );
        return running;
    }

    private void StopThoseDue()
    {
        foreach (RunningAttempt due in runningByWorker.Values.Where(running => running.Due <= Now).ToList())
        {
            due.IsHung |=
                due.Stopped is null && due.Duration(Now) + (IsTimed ? due.Decision.Progress : 0) >= settings.Timeout;
            if (due.Stopped is not null)
                due.Kill();
            else if (IsTimed && executor.CanPause && instance.Interrupt == Interrupt.Pause && !due.IsHung)
                Pause(due);
            else
                due.Stop(Now, deadline);
        }

        // A process in an uninterruptible wait outlasts even KILL, and must not hold up the end.
        if (Now > deadline + executor.LongestWait)
            runningByWorker.Values.ToList().ForEach(stuck => Finish(stuck, Now));
    }

    /// <summary>
    /// Past the cap, the paused job with the least progress is killed. If it is wanted again, it starts over.
    /// </summary>
    private void Pause(RunningAttempt running)
    {
        int unit = running.Decision.Unit;
        running.Attempt.Pause();
        runningByWorker.Remove(running.Decision.Worker);
        results.Timeout(running, new(RunStatus.Timeout) { Duration = running.Duration(Now) }, Now, process: null);
        paused[(unit, running.Decision.Move.Action)] = running;
        EvictIfDone(unit);
        if (paused.Count > settings.MostPaused)
            Evict(paused.Keys.MinBy(key => campaign.Observed.Jobs.Progress(paused[key].Decision.Move)));
    }

    /// <summary>A job that is over has no use for the methods that it had paused.</summary>
    private void EvictIfDone(int unit)
    {
        if (paused.Count > 0 && !campaign.Observed[unit].IsReady)
            paused.Keys.Where(key => key.Unit == unit).ToList().ForEach(Evict);
    }

    private void Evict((int Unit, int Method) key)
    {
        paused[key].Kill();
        paused.Remove(key);
    }

    private void WindUp(RunEnd reason)
    {
        ending = reason;
        if (reason == RunEnd.Interrupted || reason == RunEnd.Halted)
            deadline = Math.Min(deadline, Now + settings.GraceFor(double.PositiveInfinity));
        foreach (RunningAttempt live in Live.Where(live => live.Stopped is null))
            live.Stop(Now, deadline);
    }

    private void TakeEnds()
    {
        foreach ((RunningAttempt ended, double at) in ends.TakeAll())
        {
            if (runningByWorker.GetValueOrDefault(ended.Decision.Worker) == ended)
            {
                Finish(ended, at);
                EvictIfDone(ended.Decision.Unit);
            }
            else
            {
                ended.EndedWhilePaused = true;
            }
        }
    }

    private void Finish(RunningAttempt ended, double at)
    {
        runningByWorker.Remove(ended.Decision.Worker);
        bool endedEarly = ending is not null && ending != RunEnd.Budget && ended.Duration(at) < ended.Decision.Limit;
        results.Take(ended, at, isCutShort: !ended.IsHung && (!IsTimed || endedEarly));
    }

    /// <summary>Notes the time, so that a crash forgets little of it.</summary>
    private void KeepTime()
    {
        if (Now < nextBeat || !hasLaunched)
            return;

        nextBeat = Now + Beat;
        beats++;
        if (IsTimed)
            campaign.AdvanceTo(Now, stored: beats < BeatsAllStored || beats % BeatsPerStored == 0);
        if (beats % BeatsPerTidy == 0)
        {
            campaign.Sync();
            executor.Tidy();
        }

        settings.Show([.. runningByWorker.Values.Select(running => running.Decision)]);
    }
}
