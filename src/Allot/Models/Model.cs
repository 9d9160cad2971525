namespace Allot;

/// <summary>A budget and the work to spend it on: either jobs or arms, all independent of each other.</summary>
public sealed record Model
{
    internal const string Seconds = "seconds";

    /// <summary>The time that each worker has, from 0 up, in the unit of the durations.</summary>
    public required double Budget { get; init; }

    /// <summary>The number of identical workers, from 1 up. The default is 1.</summary>
    public int Workers { get; init; } = 1;

    /// <summary>
    /// What may be done to a running job. The default is <see cref="Interrupt.Cancel"/>. Arms ignore it.
    /// </summary>
    public Interrupt Interrupt { get; init; }

    /// <summary>How many arms may be cashed in for their exploit reward. The default is 0.</summary>
    public int Exploits { get; init; }

    /// <summary>The jobs. Empty when the model has arms.</summary>
    public ImmutableArray<Job> Jobs { get; init; } = [];

    /// <summary>The arms. Empty when the model has jobs.</summary>
    public ImmutableArray<Arm> Arms { get; init; } = [];

    /// <summary>The cases that jobs with methods draw from. Empty if no job has methods.</summary>
    public ImmutableArray<JobCase> Cases { get; init; } = [];

    /// <summary>
    /// How often each method may be tried on a job, from 1 up. Given the case, each try draws its own outcome. More than
    /// the default of 1 needs <see cref="Interrupt.Cancel"/> or <see cref="Interrupt.None"/>.
    /// </summary>
    public int Tries { get; init; } = 1;

    /// <summary>The tries of each method by its name, in place of <see cref="Tries"/>. Those left out have one.</summary>
    public ImmutableDictionary<string, int> TriesByMethod { get; init; } = [];

    /// <summary>Which of its attempts' rewards a job pays. <see cref="Keep.Best"/> needs <see cref="Interrupt.Cancel"/> or <see cref="Interrupt.None"/>.</summary>
    public Keep Keep { get; init; }

    /// <summary>Under <see cref="Keep.Best"/>, the score at which a job is done, above 0. The default is none.</summary>
    public double? Enough { get; init; }

    /// <summary>
    /// What durations and the budget count: "seconds", or something that is spent, such as "$", "tokens" or "calls". A
    /// budget that is spent is one pot for all workers. The default is null, for time in no named unit.
    /// </summary>
    public string? Unit { get; init; }

    /// <summary>
    /// The past jobs that a method of fitted jobs was run on, where that is not all of them. The fewer, the sooner a run
    /// tries it and the faster it learns.
    /// </summary>
    internal ImmutableDictionary<string, double> MethodRuns { get; init; } = [];

    /// <summary>Under a pot, the mean seconds of an attempt of each method whose history shows them. A lone one has no name.</summary>
    internal ImmutableDictionary<string, double> MethodSeconds { get; init; } = [];

    /// <summary>Whether a method has a price, where its past runs do not say so: one that was guessed, or a history of free runs.</summary>
    internal ImmutableDictionary<string, bool> Priced { get; init; } = [];

    internal Pace Pace { get; init; } = Pace.Free;

    /// <summary>Whether its <see cref="Pace"/> changes what a policy earns, which then only a simulation can tell.</summary>
    internal bool IsPaced => Pace.LimitsPlaces || (Pace.Deadline is not null && !MethodSeconds.IsEmpty);

    /// <summary>What is known of fitted jobs beforehand, and a run may find to matter.</summary>
    internal ImmutableArray<Feature> Features { get; init; } = [];

    internal ImmutableArray<string> Untested =>
        [.. Methods.Where(method => MethodRuns.GetValueOrDefault(method, 1) == 0)];

    /// <summary>Whether the budget is one pot for all workers, and no clock.</summary>
    internal bool IsPot => Unit is not (null or Seconds);

    /// <summary>Set if the arms are the variants of a test whose batches are split.</summary>
    internal SplitTest? Split { get; init; }

    /// <summary>Set if the arms are the open leads of a log of contacts.</summary>
    internal Funnel? Funnel { get; init; }

    /// <summary>Whether the arms come from counts that have no trials yet, so that they say nothing of the rates.</summary>
    internal bool LacksCounts { get; init; }

    /// <summary>Whether the budget was a number with no unit, which is only taken for seconds. A plan keeps this, and a model file does not.</summary>
    internal bool IsBudgetBare { get; init; }

    /// <summary>Whether the budget counts things that come whole.</summary>
    internal bool IsCounted => Unit is "tokens" or "calls" or "requests" or "queries";

    /// <summary>Whether jobs that have no history rest on the user's guesses of what each method costs and passes.</summary>
    internal bool IsGuessed { get; init; }

    /// <inheritdoc cref="Plan.IsPriorOnly"/>
    internal bool IsPriorOnly => LacksCounts || (!Jobs.IsDefaultOrEmpty && Jobs[0].Evidence == 0 && !IsGuessed);

    internal bool KeepsBest => Keep == Keep.Best;

    internal bool HasCases => !Cases.IsDefaultOrEmpty;

    /// <summary>The runs of the history that the jobs were fitted to.</summary>
    internal double PastRuns => Jobs.IsDefaultOrEmpty ? 0 : Jobs[0].Evidence ?? 0;

    internal bool HasTries => Tries > 1 || TriesByMethod.Values.Any(tries => tries > 1);

    /// <summary>Jobs whose tries are alike have cases, but their one method has no name.</summary>
    internal bool NamesMethods => HasCases && Cases[0].Methods[0].Name.Length > 0;

    /// <summary>The methods, in the order of the first case.</summary>
    internal string[] Methods => HasCases ? [.. Cases[0].Methods.Select(method => method.Name)] : [];

    /// <summary>The names of its methods, or of its arms' actions.</summary>
    internal string[] Choices =>
        [
            .. Methods,
            .. Arms.OfType<MarkovArm>()
                .SelectMany(arm => arm.States)
                .SelectMany(state => state.Actions)
                .Select(action => action.Name)
                .Distinct(),
        ];

    /// <summary>Whether it is a failing run that pays, as when tests are run to find failures.</summary>
    public bool RewardsFailure { get; init; }

    /// <summary>Lists every fault with its place. An empty list means that the model can be planned.</summary>
    public IReadOnlyList<string> Validate() => ModelValidator.Faults(this);

    /// <summary>Where a model does not say, a job with copies is a kind of job, with an even share of the runs as its own.</summary>
    internal Support SupportOf(Job job)
    {
        if (job.Support is { } given)
            return given;

        var usual = Support.Usual(job.Evidence ?? 0);
        double own = job.Count > 1 ? (job.Evidence ?? 0) / Jobs.Length : 0;
        return usual with { Group = Math.Max(usual.Group, own), Own = own };
    }

    /// <summary>Whether a method's attempts are known to take something from the pot.</summary>
    internal bool HasPrice(string method) =>
        IsPot && Priced.GetValueOrDefault(method, RunsOf(method) > 0 || Jobs is not [{ Evidence: not null }, ..]);

    /// <summary>Whether an attempt's reward ends its job.</summary>
    internal bool IsSolvedBy(double reward) => KeepsBest ? reward >= Enough : reward > 0;

    internal double RunsOf(string method) => MethodRuns.GetValueOrDefault(method, PastRuns);

    /// <summary>The number of the job that owes least to runs of its own, in this group if there is one.</summary>
    internal int TypicalJobOf(string? group) =>
        Jobs.Index().MinBy(job => (job.Item.Group != group, SupportOf(job.Item).Own)).Index;

    internal int TriesOf(string method) => TriesByMethod.GetValueOrDefault(method, Tries);
}
