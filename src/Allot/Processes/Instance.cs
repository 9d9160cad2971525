namespace Allot.Processes;

/// <summary>A validated model, compiled. Jobs or arms that behave alike share one type, whatever their names.</summary>
internal sealed class Instance
{
    /// <summary>States of knowledge over all jobs: a few hundred megabytes while they are built.</summary>
    private const double MostKnowledgeStates = 1e6;

    /// <summary>Those states times the cells of the table that each reads: about a second.</summary>
    private const double MostKnowledgeWork = 2e9;

    /// <summary>So many different Bernoulli arms take some seconds in full detail.</summary>
    private const double MostArmsInDetail = 20;
    private const double LeastDetail = 0.15;

    private readonly Lazy<TimeGrid?> lattice;
    private bool? hasFewStates;
    private bool? isPotAmple;

    public Instance(Model model)
    {
        if (model.Validate() is { Count: > 0 } faults)
            throw AllotException.Listing(faults);
        Model = model;
        HasJobs = !model.Jobs.IsDefaultOrEmpty;
        HasPortfolios =
            model.HasCases
            || model.HasTries
            || model.KeepsBest
            || (HasJobs && model.Jobs.Any(job => !job.Tried.IsEmpty));
        Tolerance = Math.Min(model.Budget * Precision.Relative, 1e-3 * Math.Max(1, model.Budget / 1e12));
        Detail = Math.Clamp(
            Math.Cbrt(
                MostArmsInDetail
                    / Math.Max(
                        1,
                        HasJobs
                            ? 0
                            : model
                                .Arms.OfType<BernoulliArm>()
                                .DistinctBy(arm => (arm.Alpha, arm.Beta, arm.Batch))
                                .Count()
                    )
            ),
            LeastDetail,
            1
        );
        (Types, TypeOfItem) = HasJobs
            ? Share(
                model.Jobs,
                job => job.Count,
                new SameJob(),
                HasPortfolios ? PortfolioCompiler() : job => new JobType(job.Outcomes, Deadline)
            )
            : Share(model.Arms, arm => arm.Count, new SameArm(), CompileArm);
        Jobs = [.. Types.OfType<JobType>()];
        Arms = [.. Types.OfType<ArmType>()];
        Portfolios = [.. Types.OfType<PortfolioType>()];
        HasActions = MarkovArms.Any(arm => arm.Aggregated.HasAlternatives);
        IsFitted = HasJobs && model.Jobs.All(job => job.Evidence is not null);
        RacedArm =
            Types[0] is MarkovArmType { Race: not null, Rungs.Length: > 0 } first
            && Types.All(type =>
                type is MarkovArmType arm && arm.Race == first.Race && arm.Rungs.SequenceEqual(first.Rungs)
            )
                ? first
                : null;
        lattice = new(() =>
            TimeGrid.Lattice(
                DistinctDurations.SelectMany(durations => durations).Append(PausesAnywhere ? Budget : 0),
                Budget
            )
        );
        ShortestPlay = DistinctDurations.Min(durations => durations.DefaultIfEmpty(double.PositiveInfinity).Min());
        if (!HasJobs && Workers * Budget / ShortestPlay > Limits.Plays)
        {
            throw new AllotException(
                string.Create(
                    CultureInfo.InvariantCulture,
                    $"budget: it allows {Workers * Budget / ShortestPlay:0} plays, over the limit of "
                        + $"{Limits.Plays:0}; make a play stand for more work"
                ),
                Remedy.BatchedTrials
            );
        }
    }

    public Model Model { get; }

    public bool HasJobs { get; }

    /// <summary>Whether jobs have methods, tries or scores, so that the kernels for stages cannot take them.</summary>
    public bool HasPortfolios { get; }

    public bool HasActions { get; }

    /// <summary>
    /// How finely policies model Bernoulli arms, up to 1. It falls as there are more, so that their tables stay
    /// affordable.
    /// </summary>
    public double Detail { get; }

    /// <summary>Whether the jobs were fitted, so that a run may find them to be other than the model says.</summary>
    public bool IsFitted { get; }

    /// <summary>If all arms are trials of one race, the type of one of them.</summary>
    public MarkovArmType? RacedArm { get; }

    /// <summary>Whether an episode can learn more from its results than the model says.</summary>
    public bool CanLearn => IsFitted || RacedArm is not null;

    /// <summary>Whether there is more to choose than the work: a method or an action.</summary>
    public bool HasChoices => HasPortfolios || HasActions;

    public bool HasPlainJobs => HasJobs && !HasPortfolios;

    /// <summary>Whether every job's states of knowledge can be written out as a process.</summary>
    public bool HasFewStates => hasFewStates ??= FitsProcesses(pauseTicks: 0);

    public double Budget => Model.Budget;

    /// <summary>Slack for comparing times, so that 0.1 + 0.2 fits in 0.3.</summary>
    public double Tolerance { get; }

    public double Deadline => Budget + Tolerance;

    /// <summary>
    /// The workers that each have the budget. A pot is planned as one, since however many draw on it, they could as
    /// well take turns.
    /// </summary>
    public int Workers => Model.IsPot ? 1 : Model.Workers;

    /// <summary>Whether several workers draw on one pot.</summary>
    public bool HasSharedPot => Model.Workers > Workers;

    /// <summary>Whether a shared pot covers all that all the work can cost, so that no choice bears on another.</summary>
    public bool IsPotAmple =>
        isPotAmple ??=
            HasSharedPot && Exploits == 0 && Types.Sum(type => type.Count * type.MostCost(Interrupt)) <= Deadline;

    public int Exploits => Model.Exploits;

    /// <summary>Arms can always be left and taken up again, like jobs that pause.</summary>
    public Interrupt Interrupt => HasJobs ? Model.Interrupt : Interrupt.Pause;

    /// <summary>
    /// With several workers it can pay to pause a job at any moment, not only where it might have finished.
    /// </summary>
    public bool PausesAnywhere => HasJobs && Interrupt == Interrupt.Pause && Workers > 1;

    public WorkType[] Types { get; }

    /// <summary>The types, if the model has methods; otherwise empty.</summary>
    public PortfolioType[] Portfolios { get; }

    /// <summary>The types, if they are jobs and the model has no methods; otherwise empty.</summary>
    public JobType[] Jobs { get; }

    /// <summary>The types, if they are arms; otherwise empty.</summary>
    public ArmType[] Arms { get; }

    public IEnumerable<MarkovArmType> MarkovArms => Arms.OfType<MarkovArmType>();

    public IEnumerable<BernoulliArmType> BernoulliArms => Arms.OfType<BernoulliArmType>();

    /// <summary>The type of each job or arm of the model.</summary>
    public int[] TypeOfItem { get; }

    /// <summary>By type, as in <see cref="SweptAs"/>.</summary>
    private int[] Sweeps => field ??= FindSweeps();

    public TimeGrid? Lattice => lattice.Value;

    public double ShortestPlay { get; }

    /// <summary>The single copies. Bounds never ask for them, so a count costs a bound nothing.</summary>
    public UnitTable Units => field ??= new UnitTable(this);

    /// <summary>Jobs with methods share their list of durations, which is then read once.</summary>
    private IEnumerable<IEnumerable<double>> DistinctDurations => Types.Select(type => type.Durations).Distinct();

    /// <summary>Any job, whether or not the kernels have it in stages.</summary>
    public PortfolioType PortfolioOf(int unit) => TypeOf(unit) as PortfolioType ?? JobOf(unit).Portfolio;

    public int MethodsOf(int unit) => (TypeOf(unit) as PortfolioType)?.Methods ?? 1;

    /// <summary>The model's job that a unit is a copy of.</summary>
    public Job JobAt(int unit) => Model.Jobs[Units.Item[unit]];

    public JobType JobOf(int unit) => Jobs[Units.Type[unit]];

    public ArmType ArmOf(int unit) => Arms[Units.Type[unit]];

    public WorkType TypeOf(int unit) => Types[Units.Type[unit]];

    public string NameOf(int unit) => HasJobs ? Model.Jobs[Units.Item[unit]].Name : Model.Arms[Units.Item[unit]].Name;

    /// <summary>Who a unit is for the user. A lead has a name of its own.</summary>
    public (string Name, int Copy) LabelOf(int unit) =>
        Model.Funnel is null ? (NameOf(unit), Units.Copy(unit)) : (LeadAt(unit).Name, 1);

    public Cohort CohortAt(int unit) => Model.Funnel!.Cohorts[Units.Item[unit]];

    public Lead LeadAt(int unit) => CohortAt(unit).Leads[Units.Copy(unit) - 1];

    public int CountOf(int item) => HasJobs ? Model.Jobs[item].Count : Model.Arms[item].Count;

    /// <summary>
    /// The first type whose values serve for this one too, and the state's number there. Cohorts of a funnel that differ only in
    /// where they start share a chain, and a sweep of a chain with cycles covers all its states.
    /// </summary>
    public (int Type, int State) SweptAs(int type, int state) =>
        Model.Funnel is not null && Sweeps[type] is var first && first != type
            ? (first, ((MarkovArmType)Types[type]).NumberIn((MarkovArmType)Types[first], state))
            : (type, state);

    public bool IsSwept(int type) => SweptAs(type, 0).Type == type;

    /// <summary>The type as a process, with no approximation.</summary>
    public DecisionProcess WholeProcess(int type) => Types[type].ToProcess(Interrupt);

    /// <summary>
    /// The grid with ticks of a given length. Jobs that pause anywhere can share out the part of a tick at the end, so
    /// for them it counts whole.
    /// </summary>
    public TimeGrid GridOf(double tick)
    {
        var grid = TimeGrid.Of(tick, Budget, isExact: Lattice?.Tick == tick);
        return PausesAnywhere && grid.Ticks * tick < Budget * Precision.Below
            ? grid with
            {
                Ticks = grid.Ticks + 1,
            }
            : grid;
    }

    /// <summary>
    /// A grid for arms on which every play takes a tick or more: exact if that needs at most <paramref name="ticks"/>.
    /// </summary>
    public TimeGrid ArmGrid(double ticks)
    {
        if (Lattice is { } exact && (exact.Ticks <= ticks || exact.Floor(ShortestPlay) == 1))
            return exact;
        return GridOf(ShortestPlay / Math.Max(1, Math.Floor(ticks * ShortestPlay / Deadline)));
    }

    /// <summary>Whether that still holds if each method can also pause at so many ticks.</summary>
    public bool FitsProcesses(double pauseTicks)
    {
        double states = 0;
        double work = 0;
        foreach (PortfolioType job in Portfolios)
        {
            double most = KnowledgeGraph.MostStates(job, pauseTicks);
            states += most;
            work += most * job.Cases.Length * job.Table.Width;
        }

        return states <= MostKnowledgeStates && work <= MostKnowledgeWork;
    }

    private int[] FindSweeps()
    {
        Dictionary<ImmutableArray<ArmState>, int> firsts = [];
        int FirstLike(WorkType type, int number) =>
            type is MarkovArmType { Aggregated.HasCycles: true } arm && !firsts.TryAdd(arm.Listed, number)
                ? firsts[arm.Listed]
                : number;
        return [.. Types.Select(FirstLike)];
    }

    private Func<Job, WorkType> PortfolioCompiler()
    {
        var table = new Lazy<CaseTable>(() => new(Model.Cases, Deadline, Model));
        Dictionary<string, int> rows = Model
            .Cases.AsSpan()
            .ToArray()
            .Index()
            .ToDictionary(each => each.Item.Name, each => each.Index);
        return job =>
        {
            if (job.Cases.IsDefaultOrEmpty)
                return PortfolioType.WithoutMethods(job, Deadline, Model);
            CaseWeight[] possible = [.. job.Cases.Where(weight => weight.Probability > 0)];
            return new PortfolioType(
                table.Value,
                Array.ConvertAll(possible, weight => rows[weight.Case]),
                Array.ConvertAll(possible, weight => weight.Probability),
                job
            );
        };
    }

    private WorkType CompileArm(Arm arm) =>
        arm is MarkovArm chain
            ? new MarkovArmType(chain, Deadline, Exploits > 0)
            : new BernoulliArmType((BernoulliArm)arm, Deadline, Exploits > 0) { Detail = Detail };

    private static (WorkType[] Types, int[] TypeOfItem) Share<T>(
        ImmutableArray<T> items,
        Func<T, int> count,
        IEqualityComparer<T> same,
        Func<T, WorkType> compile
    )
        where T : notnull
    {
        var types = new List<WorkType>();
        var numbers = new Dictionary<T, int>(same);
        var typeOfItem = new int[items.Length];
        for (int i = 0; i < items.Length; i++)
        {
            if (numbers.TryAdd(items[i], types.Count))
                types.Add(compile(items[i]));
            typeOfItem[i] = numbers[items[i]];
            types[typeOfItem[i]].Count += count(items[i]);
        }

        return ([.. types], typeOfItem);
    }
}
