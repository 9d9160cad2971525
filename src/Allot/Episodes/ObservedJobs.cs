namespace Allot.Episodes;

/// <summary>What an episode has observed of its jobs, and the moves that follow from it.</summary>
internal sealed class ObservedJobs(ObservedState observed, Continuation from)
{
    private readonly Instance instance = observed.Instance;

    /// <summary>All that can be known of a job with one method and one try: how long it runs without finishing.</summary>
    private readonly double[] ages = new double[observed.Instance.HasPlainJobs ? observed.Instance.Units.Count : 0];

    private readonly Knowledge?[] knowledge = new Knowledge?[
        observed.Instance.HasPortfolios ? observed.Instance.Units.Count : 0
    ];

    /// <summary>By the name of a method: the seconds of its timed attempts under a pot, and their number.</summary>
    private readonly Dictionary<string, (double Seconds, int Attempts)> timed = [];

    /// <summary>What each attempt at a fitted job has shown, in this episode and the campaign's earlier ones.</summary>
    public List<ObservedRun> Runs { get; } = [];

    /// <inheritdoc cref="Continuation.ListedWork"/>
    public Instance ListedWork => from.ListedWork?.Value ?? instance;

    public void Clear()
    {
        for (int place = 0; ages.Length > 0 && place < observed.Touched.Count; place++)
            ages[observed.Touched[place]] = 0;
        Array.Clear(knowledge);
        Runs.Clear();
        timed.Clear();
        foreach (ObservedRun run in from.ObservedRuns)
            Keep(run);
    }

    /// <summary>How long a method's attempts take under a pot. Its history counts as one, since machines and services change. 0 if nothing shows it.</summary>
    public double SecondsOf(string method)
    {
        (double seconds, int attempts) = timed.GetValueOrDefault(method);
        return instance.Model.MethodSeconds.TryGetValue(method, out double usual)
            ? (usual + seconds) / (1 + attempts)
            : seconds / Math.Max(1, attempts);
    }

    public bool HasTimed(string method) => timed.ContainsKey(method);

    /// <summary>How long a plain job is known to run without finishing.</summary>
    public ref double Age(int unit) => ref ages[unit];

    /// <summary>The time that a plain job need not run again.</summary>
    public double Progress(int unit) => instance.Interrupt == Interrupt.Pause && ages.Length > 0 ? ages[unit] : 0;

    /// <summary>The time that a move need not run again.</summary>
    public double Progress(in Move move) =>
        instance.HasPortfolios ? Known(move.Unit).Progress(move.Action) : Progress(move.Unit);

    public CutoffPayoffs PayoffsOf(int unit) => new(instance.JobOf(unit), observed[unit].State, Progress(unit));

    /// <summary>What is known of a job. One without methods counts as having a single one.</summary>
    public Knowledge Known(int unit) =>
        instance.HasPortfolios ? knowledge[unit] ?? instance.PortfolioOf(unit).Start
        : observed[unit].Plays == 0 || ages.Length == 0 ? Knowledge.Nothing
        : Knowledge.Nothing.Stopped(0, ages[unit], instance.Interrupt);

    public void Learn(int unit, Knowledge known) => knowledge[unit] = known;

    /// <summary>Keeps what a running attempt has shown, if its job is fitted.</summary>
    public void Record(in Move move, in Observation seen)
    {
        if (!instance.IsFitted)
            return;
        (string name, int copy) = observed.LabelOf(move.Unit);
        Knowledge before = Known(move.Unit);
        Keep(
            new(name, copy, instance.JobAt(move.Unit).Group, instance.TypeOf(move.Unit).ActionName(0, move.Action))
            {
                From = Math.Max(0, before.Age(move.Action)),
                To = before.Progress(move.Action) + seen.Cost,
                Cutoff = before.Progress(move.Action) + move.Limit,
                Reward = seen.IsStopped ? null : seen.Reward,
                IsGuessed = seen.IsGuessed,
                Found = seen.Found,
                Seconds = seen.Seconds,
            }
        );
    }

    /// <summary>Whether a replay has no run left for a method after its present try.</summary>
    public bool IsLastOnRecord(int unit, int method) =>
        Known(unit).TryOf(method) + 1 >= from.TriesOnRecord?.Invoke(unit, method);

    /// <summary>Whether a job with methods waits after doing what the model rules out, and so has no state.</summary>
    public bool IsOffModel(int unit) =>
        instance.HasPortfolios
        && observed[unit].IsReady
        && instance.PortfolioOf(unit).IsOffModel(Known(unit), instance.Interrupt);

    /// <summary>What an attempt that begins now does, if this is its outcome. A score is not yet multiplied by the job's weight.</summary>
    public Observation RunOf(in Move move, in Outcome outcome)
    {
        Observation seen = RunOf(move, outcome.Duration, outcome.Reward);
        double age =
            !seen.IsStopped ? outcome.Duration
            : move.Limit >= observed.Remaining ? observed.Left
            : move.Limit;
        return instance.Model.KeepsBest ? Scored(move.Unit, seen, Findings.Of(outcome, age)) : seen;
    }

    /// <summary>An attempt at a job that keeps its best pays what it adds to that.</summary>
    public Observation Scored(int unit, in Observation seen, Findings found) =>
        seen with
        {
            Reward = GainOf(unit, found.Score),
            Found = found,
        };

    public double GainOf(int unit, double score) =>
        instance.PortfolioOf(unit).Scale * Math.Max(0, score - Known(unit).Best);

    /// <summary>What a job does in a run that begins now, if its whole duration is <paramref name="duration"/>.</summary>
    public Observation RunOf(in Move move, double duration, double reward)
    {
        double progress = Progress(move);
        double needed = duration - progress;
        bool finishes =
            needed <= (move.Limit * Precision.Above) + (progress * Precision.Relative)
            || (move.Limit >= observed.Remaining && needed <= observed.Left);
        return finishes ? new(needed, reward, Ending.Finished) : new(move.Limit, 0, Ending.Stopped);
    }

    /// <summary>
    /// Runs a job up to the end of a stage. One that cannot be stopped, or is sure to finish by then, gets all the time
    /// left.
    /// </summary>
    public Move RunThrough(int unit, int stage, string reason)
    {
        JobType job = instance.JobOf(unit);
        return RunFor(unit, 0, job.End[stage] - Progress(unit), isSure: job.Survival[stage] == 0, reason);
    }

    /// <summary>
    /// A pot has to reserve every limit, so there even a job that <paramref name="isSure"/> to finish keeps its own.
    /// </summary>
    public Move RunFor(int unit, int method, double limit, bool isSure, string reason)
    {
        bool uncut = instance.Interrupt == Interrupt.None || (isSure && !instance.Model.IsPot);
        return new(unit, uncut ? observed.Remaining : Math.Clamp(limit, 0, observed.Remaining), reason)
        {
            Action = method,
        };
    }

    private void Keep(ObservedRun run)
    {
        Runs.Add(run);
        if (run.Seconds is not { } taken)
            return;
        (double seconds, int attempts) = timed.GetValueOrDefault(run.Method ?? "");
        timed[run.Method ?? ""] = (seconds + taken, attempts + 1);
    }
}
