namespace Allot.Processes;

internal sealed class MarkovArmType : ArmType
{
    /// <summary>A pot keeps free what an arm needs in all but this share of its courses.</summary>
    private const double UnmetNeed = 0.01;

    private readonly Dictionary<string, int> numbers;
    private readonly double deadline;
    private readonly int start;

    public MarkovArmType(MarkovArm arm, double deadline, bool exploits)
    {
        this.deadline = deadline;
        Listed = arm.States;
        Metric = arm.Metric;
        Race = arm.Race;
        States =
        [
            .. arm.States.Where(state => state.Name == arm.Start),
            .. arm.States.Where(state => state.Name != arm.Start),
        ];
        start = arm.States.IndexOf(States[0], 0, ReferenceEqualityComparer.Instance);
        numbers = new(States.Length);
        foreach (ArmState state in States)
            numbers.Add(state.Name, numbers.Count);

        // State i of the model is state i of the process, with its first action. Further actions follow all of those.
        var process = new DecisionProcess.Builder();
        int further = States.Length;
        foreach (ArmState state in States)
        {
            int actions = state.Plays.Length;
            Add(process, state.Plays[0], exploits ? state.ExploitReward : 0, Idling.Waits);
            process.Offer(0, actions > 1 ? further : null);
            further += actions - 1;
        }

        foreach (ArmState state in States)
        {
            for (int action = 1; action < state.Actions.AsSpan().Length; action++)
            {
                Add(process, state.Actions[action], 0, Idling.Ends);
                process.Offer(action, action + 1 < state.Actions.Length ? process.States : null);
            }
        }

        Aggregated = process.Build();
        Rungs = Race is null ? [] : [.. RungsFrom(arm.States[0])];
        FirstLosses = Race is null ? [] : [.. SharesAfter(arm.States[0])];
    }

    /// <summary>The model's own list of states, which arms that differ only in their start may share.</summary>
    public ImmutableArray<ArmState> Listed { get; }

    /// <summary>The model's states, in the order of the process.</summary>
    public ArmState[] States { get; }

    public MetricGoal Metric { get; }

    public RaceSettings? Race { get; }

    /// <summary>The steps that a trial of a race has had at each rung.</summary>
    public double[] Rungs { get; }

    /// <summary>
    /// The share of the history's trials whose first loss was at most each of some losses. May be empty.
    /// </summary>
    public (double Loss, double Share)[] FirstLosses { get; }

    public override DecisionProcess Aggregated { get; }

    public override IEnumerable<double> Durations => Aggregated.End.Where(duration => duration <= deadline);

    private double[] Needs => field ??= ChainReach.Costs(Aggregated, UnmetNeed, deadline);

    public override double Need(int state) => Needs[state];

    public override double MostCost(Interrupt interrupt) => ChainReach.Costs(Aggregated, 0, deadline)[0];

    public override DecisionProcess ToProcess(Interrupt interrupt) => Aggregated;

    public override int ProcessState(int state, int plays, Interrupt interrupt) => state;

    public int? Find(string name) => numbers.TryGetValue(name, out int state) ? state : null;

    /// <summary>The number of the state at this place in the model's own list.</summary>
    public int NumberOf(int listed) =>
        listed == start ? 0
        : listed < start ? listed + 1
        : listed;

    /// <summary>The number that a state has in an <paramref name="other"/> type with the same <see cref="Listed"/> states.</summary>
    public int NumberIn(MarkovArmType other, int state) =>
        other.NumberOf(
            state == 0 ? start
            : state <= start ? state - 1
            : state
        );

    public override int Actions(int state) => Math.Max(1, States[state].Actions.AsSpan().Length);

    public override int StateOfAction(int state, int action) =>
        action == 0 ? state : Aggregated.Alternative[state]!.Value + action - 1;

    public override string? ActionName(int state, int action) =>
        States[state].Actions.IsDefaultOrEmpty ? null : States[state].Actions[action].Name;

    public override double Duration(int state) => Aggregated.End[state];

    public override double Reward(int state, int plays) => Aggregated.Reward[state];

    public override double Exploit(int state, int plays) => Aggregated.Exploit[state];

    public override string StateName(int state, int plays) => States[state].Name;

    public override int AggregateState(int state, int plays) => state;

    /// <summary>The metric as a loss: lower is better, and a diverged run is worst.</summary>
    public double Loss(double metric) =>
        double.IsNaN(metric) ? double.PositiveInfinity
        : Metric == MetricGoal.Maximize ? -metric
        : metric;

    /// <summary>
    /// A loss that stands for a state of a fitted curve: the mean of its range, moved by a hair for the
    /// <paramref name="uniform"/> draw, so that the trials in one range do not tie. What cashing in pays is measured from the
    /// median first loss.
    /// </summary>
    public double LossOf(int state, double uniform)
    {
        const double Hair = 1e-3;
        double median = FirstLosses.FirstOrDefault(first => first.Share >= 0.5).Loss;
        return median - (States[state].ExploitReward * (1 + (Hair * uniform))) - (Precision.Relative * uniform);
    }

    /// <summary>
    /// The successor of <paramref name="state"/> whose range holds <paramref name="loss"/>, or else the worst one.
    /// </summary>
    public int? StateForLoss(int state, double loss) =>
        Successor(state, loss, next => Loss(next.MetricLimit ?? double.NaN));

    public int? StateForRank(int state, double rank) =>
        Successor(state, rank, next => next.RankLimit ?? double.PositiveInfinity);

    /// <summary>Whether a learning curve has no steps left here.</summary>
    public bool IsLast(int state) => States[state].Next.IsDefaultOrEmpty;

    private int? Successor(int state, double standing, Func<ArmState, double> limit)
    {
        int[] successors =
        [
            .. Aggregated
                .Target[Aggregated.FirstEdge[state]..Aggregated.FirstEdge[state + 1]]
                .OrderBy(next => limit(States[next])),
        ];
        return successors.Length == 0
            ? null
            : successors.FirstOrDefault(next => standing <= limit(States[next]), successors[^1]);
    }

    /// <summary>A fitted chain lists its bins from the best down.</summary>
    private IEnumerable<(double Loss, double Share)> SharesAfter(ArmState start)
    {
        double share = 0;
        foreach (Transition move in start.Next.IsDefault ? [] : start.Next)
        {
            share += move.Probability;
            if (States[numbers[move.State]].MetricLimit is { } limit)
                yield return (Loss(limit), share);
        }
    }

    /// <summary>
    /// A fitted chain lists the state of a new trial first. One that was edited into a cycle still ends.
    /// </summary>
    private IEnumerable<double> RungsFrom(ArmState state)
    {
        double steps = 0;
        for (int rung = 0; rung < States.Length && !state.Next.IsDefaultOrEmpty; rung++)
        {
            yield return steps += state.Duration;
            state = States[numbers[state.Next[0].State]];
        }
    }

    private void Add(DecisionProcess.Builder process, ArmAction play, double exploit, Idling idling)
    {
        process.AddState(play.Duration, play.Reward, exploit, idling: idling);
        double total = 0;
        foreach (Transition move in play.Next.AsSpan())
            total += move.Probability;
        foreach (Transition move in play.Next.AsSpan())
            process.AddEdge(numbers[move.State], move.Probability / total);
    }
}
