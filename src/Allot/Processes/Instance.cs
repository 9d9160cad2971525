using System.Runtime.InteropServices;

namespace Allot.Processes;

/// <summary>A validated model, compiled. Jobs or arms that behave alike share one type, whatever their names.</summary>
internal sealed class Instance
{
    private readonly Lazy<TimeGrid?> lattice;

    public Instance(Model model)
    {
        if (model.Validate() is { Count: > 0 } faults)
            throw AllotException.Listing(faults);
        Model = model;
        HasJobs = !model.Jobs.IsDefaultOrEmpty;
        Tolerance = Math.Min(model.Budget * Precision.Relative, 1e-3 * Math.Max(1, model.Budget / 1e12));
        (Types, TypeOfItem) = HasJobs
            ? Share(model.Jobs, job => job.Count, new SameJob(), job => new JobType(job.Outcomes, Deadline))
            : Share(model.Arms, arm => arm.Count, new SameArm(), CompileArm);
        Jobs = [.. Types.OfType<JobType>()];
        Arms = [.. Types.OfType<ArmType>()];
        lattice = new(() =>
            TimeGrid.Lattice(Types.SelectMany(type => type.Durations).Append(PausesAnywhere ? Budget : 0), Budget)
        );
        ShortestPlay = Types.Min(type => type.Durations.DefaultIfEmpty(double.PositiveInfinity).Min());
        if (!HasJobs && Workers * Budget / ShortestPlay > Limits.Plays)
        {
            throw new AllotException(
                string.Create(
                    CultureInfo.InvariantCulture,
                    $"budget: it allows {Workers * Budget / ShortestPlay:0} plays, over the limit of "
                        + $"{Limits.Plays:0}; make a play stand for more work "
                ),
                Remedy.BatchedTrials
            );
        }
    }

    public Model Model { get; }

    public bool HasJobs { get; }

    public double Budget => Model.Budget;

    /// <summary>Slack for comparing times, so that 0.1 + 0.2 fits in 0.3.</summary>
    public double Tolerance { get; }

    public double Deadline => Budget + Tolerance;

    public int Workers => Model.Workers;

    public int Exploits => Model.Exploits;

    /// <summary>Arms can always be left and taken up again, like jobs that pause.</summary>
    public Interrupt Interrupt => HasJobs ? Model.Interrupt : Interrupt.Pause;

    /// <summary>
    /// With several workers it can pay to pause a job at any moment, not only where it might have finished.
    /// </summary>
    public bool PausesAnywhere => HasJobs && Interrupt == Interrupt.Pause && Workers > 1;

    public WorkType[] Types { get; }

    /// <summary>The types, if they are jobs; otherwise empty.</summary>
    public JobType[] Jobs { get; }

    /// <summary>The types, if they are arms; otherwise empty.</summary>
    public ArmType[] Arms { get; }

    public IEnumerable<MarkovArmType> MarkovArms => Arms.OfType<MarkovArmType>();

    public IEnumerable<BernoulliArmType> BernoulliArms => Arms.OfType<BernoulliArmType>();

    /// <summary>The type of each job or arm of the model.</summary>
    public int[] TypeOfItem { get; }

    public TimeGrid? Lattice => lattice.Value;

    public double ShortestPlay { get; }

    /// <summary>The single copies. Bounds never ask for them, so a count costs a bound nothing.</summary>
    public UnitTable Units => field ??= new UnitTable(this);

    public JobType JobOf(int unit) => Jobs[Units.Type[unit]];

    public ArmType ArmOf(int unit) => Arms[Units.Type[unit]];

    public WorkType TypeOf(int unit) => Types[Units.Type[unit]];

    public string NameOf(int unit) => HasJobs ? Model.Jobs[Units.Item[unit]].Name : Model.Arms[Units.Item[unit]].Name;

    public int CountOf(int item) => HasJobs ? Model.Jobs[item].Count : Model.Arms[item].Count;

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

    private WorkType CompileArm(Arm arm) =>
        arm is MarkovArm chain
            ? new MarkovArmType(chain, Deadline, Exploits > 0)
            : new BernoulliArmType((BernoulliArm)arm, Deadline, Exploits > 0);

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

    private sealed class SameJob : IEqualityComparer<Job>
    {
        public bool Equals(Job? x, Job? y) => Bytes(x!).SequenceEqual(Bytes(y!));

        public int GetHashCode(Job job)
        {
            HashCode hash = default;
            hash.AddBytes(Bytes(job));
            return hash.ToHashCode();
        }

        private static ReadOnlySpan<byte> Bytes(Job job) => MemoryMarshal.AsBytes(job.Outcomes.AsSpan());
    }

    private sealed class SameArm : IEqualityComparer<Arm>
    {
        public bool Equals(Arm? x, Arm? y) =>
            (x, y) switch
            {
                (BernoulliArm a, BernoulliArm b) => a.Alpha == b.Alpha && a.Beta == b.Beta && a.Batch == b.Batch,
                (MarkovArm a, MarkovArm b) => a.Start == b.Start
                    && a.Metric == b.Metric
                    && (
                        a.States == b.States
                        || (
                            a.States.Length == b.States.Length
                            && Enumerable.Range(0, a.States.Length).All(i => SameState(a.States[i], b.States[i]))
                        )
                    ),
                _ => false,
            };

        public int GetHashCode(Arm arm) =>
            arm switch
            {
                BernoulliArm prior => HashCode.Combine(prior.Alpha, prior.Beta),
                _ => ((MarkovArm)arm)
                    .States.Take(16)
                    .Sum(state =>
                        state.Reward
                        + state.ExploitReward
                        + (state.Next.IsDefaultOrEmpty ? 0 : state.Next[0].Probability)
                    )
                    .GetHashCode(),
            };

        private static bool SameState(ArmState a, ArmState b) =>
            a with { Next = b.Next } == b && a.Next.AsSpan().SequenceEqual(b.Next.AsSpan());
    }
}
