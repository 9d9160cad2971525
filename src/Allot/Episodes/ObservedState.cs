namespace Allot.Episodes;

/// <summary>Everything that has been observed in an episode, and all that a policy is ever shown.</summary>
internal sealed class ObservedState(Instance instance, Continuation? from = null)
{
    private readonly Origin[] origins = from?.ByUnit(instance) ?? [];
    private readonly UnitState[] units = new UnitState[instance.Units.Count];
    private readonly int[] freshCursor = new int[instance.Types.Length];
    private readonly List<int> touched = [];

    /// <summary>Apart from the units, so that models without methods pay nothing for it.</summary>
    private readonly Knowledge?[] knowledge = new Knowledge?[instance.HasPortfolios ? instance.Units.Count : 0];

    public Instance Instance { get; } = instance;

    /// <summary>What each attempt at a fitted job has shown, in this episode and the campaign's earlier ones.</summary>
    public List<ObservedRun> ObservedRuns { get; } = [];

    /// <inheritdoc cref="Continuation.ListedWork"/>
    public Instance ListedWork => from?.ListedWork?.Value ?? Instance;

    /// <summary>
    /// The trials that have a value, in this episode or earlier ones. Null unless the model is a race.
    /// </summary>
    public Study? Study { get; private set; }

    /// <summary>Null unless the model is a split test.</summary>
    public Variants? Variants { get; private set; }

    /// <inheritdoc cref="Policy.ReadsLosses"/>
    public bool ReadsLosses { get; init; }

    /// <summary>The methods and actions, by name, that are not to be started just now. A lone one has no name.</summary>
    public ImmutableHashSet<string> Resting { get; set; } = [];

    public double Now { get; set; }

    public double Reward { get; set; }

    public int Running { get; set; }

    /// <summary>Workers held to the end by a job that could not be stopped.</summary>
    public int Blocked { get; set; }

    public int ExploitsUsed { get; set; }

    /// <summary>Runs and plays begun so far.</summary>
    public long Steps { get; set; }

    /// <summary>The longest duration that still fits. Negative after an overrun.</summary>
    public double Left => Instance.Deadline - Now;

    public double Remaining => Math.Max(0, Instance.Budget - Now);

    /// <summary>The units that are no longer fresh, in the order of their first use.</summary>
    public List<int> Touched => touched;

    public ref UnitState this[int unit] => ref units[unit];

    public void Clear()
    {
        foreach (int unit in touched)
        {
            units[unit] = default;
            freshCursor[Instance.Units.Type[unit]] = 0;
        }
        Array.Clear(knowledge);
        Study = from?.Study ?? (Instance.RacedArm is { } arm ? new(arm) : null);
        Variants = Instance.Model.Split is { } test ? new(test) : null;
        touched.Clear();
        ObservedRuns.Clear();
        ObservedRuns.AddRange(from?.ObservedRuns ?? []);
        for (int unit = 0; unit < origins.Length; unit++)
            (units[unit].Loss, units[unit].Spent) = (origins[unit].Loss, origins[unit].Spent);
        Now = 0;
        Reward = 0;
        Running = 0;
        Blocked = 0;
        ExploitsUsed = 0;
        Steps = 0;
    }

    /// <summary>
    /// The budget that is gone once a run that began at <paramref name="start"/> ends. Workers share a clock's time, but
    /// their costs in a pot add up.
    /// </summary>
    public double SpentAfter(double start, double cost) => (Instance.Model.IsPot ? Now : start) + cost;

    /// <summary>The first unused copy of a type, if it has one.</summary>
    public int? FirstFresh(int type)
    {
        int[] copies = Instance.Units.CopiesOfType[type];
        ref int cursor = ref freshCursor[type];
        while (cursor < copies.Length && units[copies[cursor]].Status != UnitStatus.Fresh)
            cursor++;
        return cursor < copies.Length ? copies[cursor] : null;
    }

    /// <summary>The time that a job need not run again.</summary>
    public double Progress(int unit) => Instance.Interrupt == Interrupt.Pause ? units[unit].Age : 0;

    public CutoffPayoffs PayoffsOf(int unit) => new(Instance.JobOf(unit), units[unit].State, Progress(unit));

    /// <summary>What is known of a job. One without methods counts as having a single one.</summary>
    public Knowledge Known(int unit) =>
        Instance.HasPortfolios ? knowledge[unit] ?? Instance.PortfolioOf(unit).Start
        : units[unit].Plays == 0 ? Knowledge.Nothing
        : Knowledge.Nothing.Stopped(0, units[unit].Age, Instance.Interrupt);

    /// <summary>Who a unit is for the user, whichever plan this episode follows.</summary>
    public (string Name, int Copy) LabelOf(int unit) =>
        origins.Length > 0 ? (origins[unit].Name, origins[unit].Copy) : Instance.LabelOf(unit);

    public Dictionary<(string Name, int Copy), int> UnitsByLabel() =>
        Enumerable.Range(0, units.Length).ToDictionary(LabelOf);

    /// <summary>What a running attempt at a fitted job shows, if it ends thus.</summary>
    public ObservedRun ObservedRunOf(in Move move, in Observation seen)
    {
        (string name, int copy) = LabelOf(move.Unit);
        Knowledge before = Known(move.Unit);
        string? method = Instance.HasPortfolios ? Instance.TypeOf(move.Unit).ActionName(0, move.Action) : null;
        return new(name, copy, Instance.JobAt(move.Unit).Group, method)
        {
            From = Math.Max(0, before.Age(move.Action)),
            To = before.Progress(move.Action) + seen.Cost,
            Cutoff = before.Progress(move.Action) + move.Limit,
            Reward = seen.IsStopped ? null : seen.Reward,
            IsGuessed = seen.IsGuessed,
        };
    }

    /// <summary>Whether a replay has no run left for a method after its present try.</summary>
    public bool IsLastOnRecord(int unit, int method) =>
        Known(unit).TryOf(method) + 1 >= from?.TriesOnRecord?.Invoke(unit, method);

    /// <inheritdoc cref="Continuation.HeldOutCases"/>
    public int? HeldOutCase(int unit) => from?.HeldOutCases?[unit];

    public bool IsResting(int unit, int action) =>
        !Resting.IsEmpty && Resting.Contains(Instance.TypeOf(unit).ActionName(units[unit].State, action) ?? "");

    public void Learn(int unit, Knowledge known) => knowledge[unit] = known;

    /// <summary>The time that a move need not run again.</summary>
    public double Progress(in Move move) =>
        Instance.HasPortfolios ? Known(move.Unit).Progress(move.Action) : Progress(move.Unit);

    /// <summary>The state of its decision process in which a unit waits. Below zero if it has none.</summary>
    public int ProcessState(int unit) =>
        Instance.HasPortfolios
            ? Instance.PortfolioOf(unit).ProcessState(Known(unit), Instance.Interrupt)
            : Instance.TypeOf(unit).ProcessState(units[unit].State, units[unit].Plays, Instance.Interrupt);

    /// <summary>Whether a job with methods waits after doing what the model rules out, and so has no state.</summary>
    public bool IsOffModel(int unit) =>
        Instance.HasPortfolios && units[unit].IsReady && ProcessState(unit) == PortfolioType.OffModel;

    /// <summary>
    /// The state that a learning curve moves to with this best-so-far loss. A raced trial that
    /// <paramref name="hasEnded"/> early goes to the last rung, where it can be picked but not trained.
    /// </summary>
    public int StateForLoss(int unit, double loss, bool hasEnded = false)
    {
        var arm = (MarkovArmType)Instance.ArmOf(unit);
        double? rank = Study is { IsLikeHistory: false } ? Study.Standings.RankWith(Study[LabelOf(unit)], loss) : null;
        int After(int state) => rank is { } share ? arm.StateForRank(state, share) : arm.StateForLoss(state, loss);
        int next = After(units[unit].State);
        for (int rung = 1; hasEnded && rung < arm.Rungs.Length && next >= 0 && !arm.IsLast(next); rung++)
            next = After(next);

        return next;
    }

    /// <summary>Where a lead of a funnel stands.</summary>
    public LeadState LeadStateOf(int unit) => ((MarkovArmType)Instance.ArmOf(unit)).States[units[unit].State].LeadState;

    public double ExploitValue(int unit) =>
        Variants?.Worth(unit) ?? Instance.ArmOf(unit).Exploit(units[unit].State, units[unit].Plays);

    public bool Fits(int arm, int action = 0) => PlayTime(arm, action) <= Left;

    /// <summary>
    /// What a job does in a run that begins now, if its whole duration is <paramref name="duration"/>.
    /// </summary>
    public Observation RunOf(in Move move, double duration, double reward)
    {
        double progress = Progress(move);
        double needed = duration - progress;
        bool finishes =
            needed <= (move.Limit * Precision.Above) + (progress * Precision.Relative)
            || (move.Limit >= Remaining && needed <= Left);
        return finishes ? new(needed, reward, DecisionProcess.Gone) : new(move.Limit, 0, Observation.Stopped);
    }

    /// <summary>
    /// Runs a job up to the end of a stage. One that cannot be stopped, or is sure to finish by then, gets all the time
    /// left.
    /// </summary>
    public Move RunThrough(int unit, int stage, string reason)
    {
        JobType job = Instance.JobOf(unit);
        return RunFor(unit, 0, job.End[stage] - Progress(unit), isSure: job.Survival[stage] == 0, reason);
    }

    /// <summary>
    /// A pot has to reserve every limit, so there even a job that <paramref name="isSure"/> to finish keeps its own.
    /// </summary>
    public Move RunFor(int unit, int method, double limit, bool isSure, string reason)
    {
        bool uncut = Instance.Interrupt == Interrupt.None || (isSure && !Instance.Model.IsPot);
        return new(unit, uncut ? Remaining : Math.Clamp(limit, 0, Remaining), reason) { Action = method };
    }

    public Move Play(int arm, string reason, int action = 0) =>
        new(arm, PlayTime(arm, action), reason) { Action = action };

    private double PlayTime(int arm, int action)
    {
        ArmType type = Instance.ArmOf(arm);
        return type.Duration(action == 0 ? units[arm].State : type.StateOfAction(units[arm].State, action));
    }
}
