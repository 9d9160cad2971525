using Allot.Beliefs.Learning;
using Allot.Campaigns;
using Allot.Policies.Learning;

namespace Allot;

/// <summary>
/// Work that is carried out over one plan or several. It is asked and told like an <see cref="Episode"/>, and can also
/// be charged for idle time, topped up and kept in a journal. Ids and names stay the same across plans. Apart from <see cref="Add"/>
/// during a run, it is not safe to use from several threads at once.
/// </summary>
public sealed class Campaign
{
    /// <summary>With no history, so many results give a pass rate to within a factor of about two.</summary>
    private const int ResultsForForecast = 10;

    private readonly bool decides;

    private readonly HashSet<int> unstarted = [];

    private Episode episode;
    private Continuation continuation = Continuation.None;
    private int attemptsBefore;
    private double spentBefore;
    private double earnedBefore;
    private double predicted;
    private int lastIdBefore;
    private int resultsBefore;

    /// <summary>Begins a campaign that is kept in memory alone.</summary>
    /// <param name="plan">The plan to follow.</param>
    public Campaign(Plan plan)
        : this(plan ?? throw new ArgumentNullException(nameof(plan)), store: null) { }

    /// <summary>A campaign that never <paramref name="decides"/> has no need of its policy.</summary>
    internal Campaign(Plan plan, IEventStore? store, bool decides = true)
    {
        Ledger = new(store);
        this.decides = decides;
        FirstPlan = plan;
        Plan = plan;
        Work = plan.Model;
        LastCall = Call.Of(plan);
        Budget = plan.Model.Budget;
        predicted = plan.Value;
        episode = Start(continuation);
    }

    /// <summary>The time that each worker has in all, with any top-ups.</summary>
    public double Budget { get; private set; }

    /// <summary>The time that has passed on the campaign's clock.</summary>
    public double Spent => spentBefore + episode.Observed.Now;

    /// <summary>The time that is left, from 0 up to the budget.</summary>
    public double Remaining => Math.Max(0, Budget - Spent);

    /// <summary>The reward so far.</summary>
    public double Reward => earnedBefore + episode.Reward;

    /// <summary>Under <see cref="Keep.Best"/>, the best score of each job that has had an attempt, by name. Copies count as one.</summary>
    public IReadOnlyDictionary<string, double> Scores =>
        Attempts
            .Where(attempt => attempt.Result.Score is not null)
            .AggregateBy(
                attempt => attempt.Decision.Name,
                0.0,
                (best, attempt) => Math.Max(best, attempt.Result.Score!.Value)
            )
            .ToDictionary();

    /// <summary>The plan that is being followed. After a top-up, its model is the work that was left.</summary>
    internal Plan Plan { get; private set; }

    internal Plan FirstPlan { get; }

    /// <summary>All the work that is listed now, done or not, with the odds that it was listed with.</summary>
    internal Model Work { get; private set; }

    /// <summary>The call that began it, or the last to change it.</summary>
    internal Call LastCall { get; private set; }

    /// <summary>A runner holds this while it asks or tells, so that other threads can add jobs in between.</summary>
    internal Lock Guard { get; } = new();

    internal Ledger Ledger { get; }

    internal IReadOnlyList<Attempt> Attempts => Ledger.Attempts;

    internal int LastId => episode.LastId;

    internal IEnumerable<Decision> Pending => episode.Pending;

    internal ObservedState Observed => episode.Observed;

    internal Dispatcher Dispatcher => episode.Dispatcher;

    internal bool HasWorkLeft => episode.HasWorkLeft;

    /// <summary>What the plan, with any top-ups, expected to earn. Null while that rests on the prior alone.</summary>
    internal double? Predicted =>
        double.IsNaN(predicted) || (FirstPlan.IsPriorOnly && resultsBefore < ResultsForForecast) ? null : predicted;

    /// <summary>How far the results so far differ from the model; null unless it was fitted to something.</summary>
    internal Drift? Drift =>
        Plan.Instance.IsFitted && !FirstPlan.IsPriorOnly && !Work.KeepsBest ? Drift.Of(Observed) : null;

    /// <summary>Jobs that were stopped and that only another interrupt mode would start again.</summary>
    internal int Shelved =>
        Plan.Instance.Interrupt == Interrupt.Cancel && Plan.Model is { HasTries: false, KeepsBest: false }
            ? Attempts
                .GroupBy(attempt => (attempt.Decision.Name, attempt.Decision.Copy))
                .Count(job =>
                    job.Any(run => run.Result.Status == RunStatus.Timeout) && !job.Any(run => run.HasSolved(Work))
                )
            : 0;

    private Pace PaceNow =>
        double.IsFinite(Observed.SecondsLeft)
            ? Plan.Model.Pace with
            {
                Deadline = Math.Max(0, Observed.SecondsLeft),
            }
            : Plan.Model.Pace;

    private bool LearnsOfJobs => Plan.Learns && Plan.Instance.IsFitted;

    /// <inheritdoc cref="Episode.Next"/>
    public Decision Next(int worker = 0)
    {
        Decision decision = Decide(worker);
        Sync();
        return decision;
    }

    /// <inheritdoc cref="Episode.Tell"/>
    public void Tell(int id, RunResult result)
    {
        Record(id, result, end: null);
        Sync();
    }

    /// <summary>Moves the clock on by time that went on no decision, such as waiting or setting up.</summary>
    /// <param name="time">From 0 up, in the unit of the budget.</param>
    public void Charge(double time)
    {
        if (time is not (>= 0 and <= Limits.Budget))
            throw new ArgumentOutOfRangeException(nameof(time), time, "It must be a finite time from 0 up.");
        AdvanceTo(Spent + time, stored: true);
        Sync();
    }

    /// <summary>
    /// Plans the work that is left afresh, for a larger budget. A decision whose result was never told counts as not
    /// made.
    /// </summary>
    /// <param name="budget">The new total, including what has been spent.</param>
    /// <param name="options">
    /// How to plan. Null for the defaults, with the seed and the learning of the present plan.
    /// </param>
    /// <param name="restart">
    /// Whether to switch from <see cref="Interrupt.Cancel"/> to <see cref="Interrupt.Restart"/>, which gives the jobs
    /// that were stopped another turn.
    /// </param>
    /// <returns>False, with nothing changed, if no work is left.</returns>
    /// <exception cref="AllotException">The budget is below the present one.</exception>
    public bool TopUp(double budget, PlanOptions? options = null, bool restart = false) =>
        Amend(
            new()
            {
                Budget = budget,
                Restarts = restart,
                AlwaysPlans = true,
            },
            rest => Planner.Plan(rest, options ?? Plan.Options)
        );

    /// <summary>
    /// Adds jobs, and plans the work that is left afresh. Attempts that are running go on, and what was learned is kept. Any
    /// thread may call it while a runner carries the campaign out. Each call plans, so add many jobs at once.
    /// </summary>
    /// <param name="jobs">A job with no outcomes and no cases is taken to be like the others of its group.</param>
    /// <exception cref="AllotException">A name is taken, a job is not valid, or the campaign has arms.</exception>
    public void Add(params IEnumerable<Job> jobs)
    {
        ArgumentNullException.ThrowIfNull(jobs);
        lock (Guard)
        {
            if (Work.Jobs.IsEmpty)
                throw new AllotException("this campaign has arms, so it takes no jobs");

            Func<Job, Job> likeOthers = Carryover.LikeOthersOf(Work);
            Job WithOdds(Job job) =>
                job.Outcomes.IsDefaultOrEmpty && job.Cases.IsDefaultOrEmpty
                    ? likeOthers(job)
                    : job with
                    {
                        Evidence = Work.Jobs[0].Evidence,
                    };
            Model work = Work with { Jobs = [.. Work.Jobs, .. jobs.Select(WithOdds)] };
            if (work.Validate() is { Count: > 0 } faults)
                throw AllotException.Listing(faults);

            Amend(new() { Work = work, KeepsRunning = true }, rest => Planner.Plan(rest, Plan.Options));
        }
    }

    /// <summary>
    /// The one way to change a campaign. If anything does change, what is believed becomes the remaining model, and
    /// <paramref name="plan"/> turns that into a policy. Returns false if no work is left, and then takes in only a new list.
    /// </summary>
    internal bool Amend(Amendment amendment, Func<Model, Plan> plan)
    {
        Model present = Plan.Model with { Budget = Budget };
        Model wanted = amendment.Apply(present);
        Model? work = amendment.Work is { } listed && !new WorkChange(Work, listed).IsEmpty ? listed : null;
        bool isWorkCalled = amendment.IsCalled && work is not null;
        if (wanted == present && work is null && !amendment.AlwaysPlans)
            return true;

        // Under 'cancel' the present plan has left the stopped jobs out, so bringing them back takes the whole list too.
        work ??= wanted.Interrupt != present.Interrupt && !Work.Jobs.IsEmpty ? Work : null;
        work = work is null
            ? null
            : work with
            {
                Budget = wanted.Budget,
                Workers = wanted.Workers,
                Pace = wanted.Pace,
                Interrupt = wanted.Interrupt,
                Unit = wanted.Unit,
            };
        Replanned rest = PlanOfRest(work is null ? Observed : Carryover.Replay(work, Attempts), work ?? wanted, plan);
        if (rest.Plan is null && !isWorkCalled)
            return false;

        Replanned replanned = rest with
        {
            Work = work,
            KeepsRunning = amendment.KeepsRunning,
            IsCalled = amendment.IsCalled,
            IsWorkCalled = isWorkCalled,
        };
        Ledger.Store(replanned);
        Follow(replanned);
        Sync();
        return rest.Plan is not null;
    }

    /// <summary>With some <paramref name="more"/> budget. Null while there is no history and too few results to go by.</summary>
    internal Course? CourseNow(double more = 0)
    {
        if (Predicted is null && (Observed.Jobs.Runs.Count < ResultsForForecast || !LearnsOfJobs))
            return null;

        bool isOver = Remaining + more <= Plan.Instance.Tolerance || Observed.ExploitsUsed > 0;
        return new(
            Reward,
            isOver
                ? null
                : RemainderOf(
                    Observed,
                    Plan.Model with
                    {
                        Budget = Math.Max(Budget, Spent) + more,
                        Pace = PaceNow,
                    }
                )?.Model,
            Plan.Options
        );
    }

    /// <summary><see cref="Next"/>, for a caller that syncs once for several decisions.</summary>
    internal Decision Decide(int worker)
    {
        int lastId = episode.LastId;
        Decision decision = episode.Next(worker);
        if (decision.Id > lastId)
        {
            Ledger.Store(
                new Decided(decision.Id, decision.Name, worker, decision.Move, decision.Start)
                {
                    Change = episode.LatestChange,
                }
            );
        }

        return decision;
    }

    /// <summary>
    /// <see cref="Tell"/> without the sync. A runner passes the time spent when it saw the run <paramref name="end"/>.
    /// </summary>
    internal void Record(int id, RunResult result, double? end, ProcessEnd? process = null)
    {
        ArgumentNullException.ThrowIfNull(result);
        if (id <= lastIdBefore && Attempts.FirstOrDefault(attempt => attempt.Decision.Id == id) is { } earlier)
        {
            Episode.RequireSame(id, earlier.Result, result, Plan.Model);
            return;
        }

        // Any reward closes a job, so a partial score would cost it its other tries.
        if (
            result is { Status: RunStatus.Failed, Reward: > 0 }
            && Plan.Instance.HasPortfolios
            && Work is { RewardsFailure: false, KeepsBest: false }
        )
        {
            throw new AllotException(
                $"id {id}: an attempt that failed earns nothing; leave out the reward, tell it as ok, or let jobs keep their best"
            );
        }

        var told = new Told(id, result, result.Reward is not null, end - spentBefore) { Process = process };
        if (Observe(told) is { } attempt)
            Ledger.Store(told with { Result = attempt.Result, Change = episode.LatestChange }, attempt);
    }

    /// <summary>
    /// Says how many attempts of each method may run, in place of the model's pace. It is no event: a pause ends with the
    /// process that waits it out.
    /// </summary>
    internal void Admit(Func<string, Gate> gates) => Dispatcher.Gates = gates;

    /// <summary>Whether the work of a decision of the present plan may get another attempt.</summary>
    internal bool CanGoOn(Decision decision) =>
        Observed[decision.Unit].Status is not (UnitStatus.Gone or UnitStatus.Shelved);

    /// <summary>An open decision as the present plan has it.</summary>
    internal Decision Current(Decision open) => episode.Find(open.Id);

    /// <summary>The budget that has gone since an open decision was made.</summary>
    internal double AgeOf(Decision open) => Observed.Now - open.Start;

    /// <summary>Whether an open decision is known not to have started.</summary>
    internal bool IsUnstarted(int id) => unstarted.Contains(id);

    internal void NoteStart(int id, bool hasStarted)
    {
        if (hasStarted ? unstarted.Remove(id) : unstarted.Add(id))
            Ledger.Store(new StartNoted(id, hasStarted));
    }

    /// <summary>Moves the clock. Time that is <paramref name="stored"/> is still charged after a crash.</summary>
    internal void AdvanceTo(double spent, bool stored)
    {
        episode.AdvanceTo(spent - spentBefore);
        if (stored)
            Ledger.Store(new TimePassed(Observed.Now) { Change = new(ChangeKind.Clock, Observed.Now) });
    }

    /// <summary>Call before acting on a decision, or saying that a result is stored.</summary>
    internal void Sync() => Ledger.Sync();

    /// <summary>
    /// Repeats a stored event, and returns its short form. The policy is not asked, so a journal means the same to
    /// every release.
    /// </summary>
    internal EpisodeChange? Replay(CampaignEvent happened)
    {
        switch (happened)
        {
            case Decided decided:
                episode.AdvanceTo(decided.At);
                episode.Assign(decided.Worker, decided.Move);
                return episode.LatestChange;
            case Told told:
                Ledger.Keep(Observe(told));
                return episode.LatestChange;
            case TimePassed passed:
                episode.AdvanceTo(passed.At);
                return new(ChangeKind.Clock, passed.At);
            case Skimmed skimmed:
                foreach (ref readonly EpisodeChange change in skimmed.Changes.Span)
                    Ledger.Count(change, episode.Skim(change));
                break;
            case StartNoted noted:
                _ = noted.HasStarted ? unstarted.Remove(noted.Id) : unstarted.Add(noted.Id);
                break;
            case Replanned replanned:
                Follow(replanned);
                break;
            case Reopened reopened:
                Episode present = episode;
                Reopening.Replay(
                    reopened.Ids,
                    Ledger,
                    attemptsBefore,
                    present,
                    episode = Start(continuation),
                    spentBefore
                );
                break;
        }

        return null;
    }

    /// <summary>
    /// What was learned gives the figures. A policy that learns goes by the listed odds and the results alone, so its own model
    /// keeps those odds, which a journal then need not store again.
    /// </summary>
    private Replanned PlanOfRest(ObservedState observed, Model settings, Func<Model, Plan> plan)
    {
        if (RemainderOf(observed, settings) is not { } believed)
            return new(null, settings.Budget, []);

        Plan valued = plan(believed.Model);
        return
            valued.Strategy.Settings is LearningSettings { Opening: null }
            && RemainderOf(observed, settings, asListed: true) is { } listed
            ? new(valued.For(listed.Model), settings.Budget, listed.Origins)
            : new(valued, settings.Budget, believed.Origins);
    }

    /// <summary>The budget of the <paramref name="settings"/> is the campaign's total.</summary>
    private Remainder? RemainderOf(ObservedState observed, Model settings, bool asListed = false) =>
        Remainder.Of(
            observed,
            settings with
            {
                Budget = Math.Max(0, settings.Budget - Spent),
            },
            !asListed && LearnsOfJobs && observed.Instance.IsFitted
                ? ILearnedModel.Of(observed.Jobs.ListedWork, Observed.Jobs.Runs)
                : null
        );

    /// <summary>Null if the result had been told before.</summary>
    private Attempt? Observe(Told told)
    {
        double before = episode.Reward;
        Decision decision = episode.Find(told.Id);
        if (episode.Record(told.Id, told.Result, told.At) is not { } complete)
            return null;

        double end = spentBefore + (episode.LatestChange?.At ?? told.At ?? Observed.Now);
        return new(decision, complete, end, episode.Reward > before ? complete.Reward!.Value : 0)
        {
            WholeCost = decision.Progress + complete.Spent!.Value,
            ReportedReward = told.IsRewardReported ? told.Result.Reward : null,
            Process = told.Process,
        };
    }

    private void Follow(Replanned replanned)
    {
        Decision[] running = replanned.KeepsRunning ? [.. Pending] : [];
        double now = Observed.Now;

        Work = replanned.Work ?? Work;
        spentBefore = Spent;
        earnedBefore = Ledger.Earned;
        lastIdBefore = episode.LastId;
        attemptsBefore = Attempts.Count;
        resultsBefore = Observed.Jobs.Runs.Count;
        Plan = replanned.Plan ?? Plan;
        Budget = replanned.Budget;
        predicted = replanned.Plan is null ? predicted : earnedBefore + Plan.Value;
        Model called = replanned.IsWorkCalled ? Work : LastCall.Model;
        LastCall = replanned.IsCalled
            ? Call.Of(Plan) with
            {
                Model = called with { Budget = Budget },
            }
            : LastCall with
            {
                Model = called with { Budget = LastCall.Model.Budget },
            };
        Model listed = Work with { Budget = Budget, Workers = Plan.Model.Workers };
        continuation = new(lastIdBefore, replanned.Origins)
        {
            ObservedRuns = Observed.Jobs.Runs,
            Earlier = Attempts
                .Where(attempt => attempt.Decision.Job is not null && attempt.Result.Status != RunStatus.Retry)
                .GroupBy(attempt => (attempt.Decision.Name, attempt.Decision.Copy), attempt => attempt.Result)
                .ToDictionary(job => job.Key, job => job.ToImmutableArray()),
            ListedWork = new(() => new(listed)),
            Study = Observed.Arms.Study,
        };
        episode = Start(continuation, isOver: replanned.Plan is null);

        Dictionary<(string, int), int> units =
            running.Length > 0 && replanned.Plan is not null ? Observed.UnitsByLabel() : [];
        foreach (Decision open in running)
        {
            if (units.TryGetValue((open.Name, open.Copy), out int unit))
                episode.Begin(open.Id, open.Worker, open.Move with { Unit = unit }, open.Start - now);
        }
    }

    private Episode Start(Continuation from, bool isOver = false)
    {
        var started = new Episode(
            Plan.Instance,
            decides && !isOver ? Plan.Strategy : new IdlePolicy(),
            (ulong)Plan.Seed,
            from
        );
        for (int unit = 0; isOver && unit < Plan.Instance.Units.Count; unit++)
        {
            started.Observed.Touched.Add(unit);
            started.Observed[unit].Status = UnitStatus.Gone;
        }

        return started;
    }
}
