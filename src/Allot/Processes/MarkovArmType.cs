namespace Allot.Processes;

internal sealed class MarkovArmType : ArmType
{
    private readonly Dictionary<string, int> numbers;
    private readonly double deadline;

    public MarkovArmType(MarkovArm arm, double deadline, bool exploits)
    {
        this.deadline = deadline;
        Metric = arm.Metric;
        States =
        [
            .. arm.States.Where(state => state.Name == arm.Start),
            .. arm.States.Where(state => state.Name != arm.Start),
        ];
        numbers = new(States.Length);
        foreach (ArmState state in States)
            numbers.Add(state.Name, numbers.Count);

        var process = new DecisionProcess.Builder();
        foreach (ArmState state in States)
        {
            process.AddState(state.Duration, state.Reward, exploits ? state.ExploitReward : 0);
            ImmutableArray<Transition> moves = state.Next.IsDefault ? [] : state.Next;
            double total = 0;
            foreach (Transition move in moves)
                total += move.Probability;
            foreach (Transition move in moves)
                process.AddEdge(numbers[move.State], move.Probability / total);
        }

        Aggregated = process.Build();
    }

    /// <summary>The model's states, in the order of the process.</summary>
    public ArmState[] States { get; }

    public MetricGoal Metric { get; }

    public override DecisionProcess Aggregated { get; }

    public override IEnumerable<double> Durations => Aggregated.End.Where(duration => duration <= deadline);

    public override DecisionProcess ToProcess(Interrupt interrupt) => Aggregated;

    public override int ProcessState(int state, int plays, Interrupt interrupt) => state;

    public int? Find(string name) => numbers.TryGetValue(name, out int state) ? state : null;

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
    /// The successor of <paramref name="state"/> whose range holds <paramref name="loss"/>, or else the worst one.
    /// </summary>
    public int StateForLoss(int state, double loss)
    {
        double Limit(int next) => Loss(States[next].MetricLimit ?? double.NaN);
        int[] successors =
        [
            .. Aggregated.Target[Aggregated.FirstEdge[state]..Aggregated.FirstEdge[state + 1]].OrderBy(Limit),
        ];
        return successors.Length == 0
            ? DecisionProcess.Gone
            : successors.FirstOrDefault(next => loss <= Limit(next), successors[^1]);
    }
}
