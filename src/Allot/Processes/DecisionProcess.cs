namespace Allot.Processes;

/// <summary>What a moment without a play does to a state.</summary>
internal enum Idling
{
    Waits,
    Ends,

    /// <summary>The play cannot be declined.</summary>
    Forbidden,
}

/// <summary>
/// What every job and arm compiles to. A state offers one play, with a fixed duration, an expected reward and a
/// distribution over next states; probability that is missing leaves the game. <see cref="Idle"/> says what not playing
/// does, and is the only difference between arms and the four interrupt modes. State 0 is the start.
/// </summary>
internal sealed class DecisionProcess
{
    /// <summary>What probabilities that sum to 1 may leave over.</summary>
    private const double RoundingRest = 1e-14;

    private DecisionProcess(Builder built)
    {
        Age = [.. built.Age];
        End = [.. built.End];
        Reward = [.. built.Reward];
        Exploit = [.. built.Exploit];
        Idle = [.. built.Idle];
        IsForced = [.. built.IsForced];
        Alternative = [.. built.Alternative];
        Action = [.. built.Action];
        HasAlternatives = Array.Exists(Alternative, next => next is not null);
        FirstEdge = [.. built.FirstEdge, built.Target.Count];
        Target = [.. built.Target];
        Probability = [.. built.Probability];
    }

    public int States => End.Length;

    /// <summary>
    /// How long a job has already run when the play begins; 0 for arms. Rounding ages, not differences, keeps errors
    /// from adding up.
    /// </summary>
    public double[] Age { get; }

    /// <summary>The age when the play ends.</summary>
    public double[] End { get; }

    public double[] Reward { get; }

    public double[] Exploit { get; }

    /// <summary>The state after a moment without a play: itself or another. Null if that ends the process, or is forbidden.</summary>
    public int?[] Idle { get; }

    /// <summary>Whether the play cannot be declined.</summary>
    public bool[] IsForced { get; }

    /// <summary>
    /// A later state that may be taken instead, at once and for nothing, if there is one. A state with several
    /// actions is a chain of these, and so is the choice to stop one method and start another.
    /// </summary>
    public int?[] Alternative { get; }

    /// <summary>The number of the action or method that each state's play stands for.</summary>
    public int[] Action { get; }

    public bool HasAlternatives { get; }

    /// <summary>State u owns the edges from FirstEdge[u] up to FirstEdge[u + 1].</summary>
    public int[] FirstEdge { get; }

    public int[] Target { get; }

    public double[] Probability { get; }

    /// <summary>States plus edges: the cost of one step of a sweep.</summary>
    public int Size => States + Target.Length;

    /// <summary>The least time in which each state can be reached.</summary>
    public double[] Earliest => field ??= ProcessGraph.EarliestTimes(this);

    /// <summary>
    /// Every state after all of its successors; empty if there is a cycle other than an absorbing state.
    /// </summary>
    public int[] BackwardOrder => field ??= ProcessGraph.BackwardOrder(this);

    public bool HasCycles => BackwardOrder.Length == 0;

    public double Duration(int state) => End[state] - Age[state];

    public bool Absorbs(int state) =>
        Alternative[state] is null && FirstEdge[state + 1] == FirstEdge[state] + 1 && Target[FirstEdge[state]] == state;

    /// <summary>The chance that a play ends the process.</summary>
    public double Leaves(int state)
    {
        double rest = 1;
        for (int edge = FirstEdge[state]; edge < FirstEdge[state + 1]; edge++)
            rest -= Probability[edge];
        return rest > RoundingRest ? rest : 0;
    }

    /// <summary>The mean of <paramref name="values"/> over the next state, counting 0 for leaving.</summary>
    public double Mean(int state, ReadOnlySpan<double> values)
    {
        double sum = 0;
        for (int edge = FirstEdge[state]; edge < FirstEdge[state + 1]; edge++)
            sum += Probability[edge] * values[Target[edge]];
        return sum;
    }

    internal sealed class Builder
    {
        public List<double> Age { get; } = [];

        public List<double> End { get; } = [];

        public List<double> Reward { get; } = [];

        public List<double> Exploit { get; } = [];

        public List<int?> Idle { get; } = [];

        public List<bool> IsForced { get; } = [];

        public List<int?> Alternative { get; } = [];

        public List<int> Action { get; } = [];

        public List<int> FirstEdge { get; } = [];

        public List<int> Target { get; } = [];

        public List<double> Probability { get; } = [];

        public int States => End.Count;

        /// <summary>One that waits does so in itself, unless it <paramref name="waitsIn"/> another state.</summary>
        public void AddState(
            double end,
            double reward,
            double exploit = 0,
            double age = 0,
            Idling idling = Idling.Waits,
            int? waitsIn = null
        )
        {
            Idle.Add(idling == Idling.Waits ? waitsIn ?? States : null);
            IsForced.Add(idling == Idling.Forbidden);
            Alternative.Add(null);
            Action.Add(0);
            Age.Add(age);
            End.Add(end);
            Reward.Add(reward);
            Exploit.Add(exploit);
            FirstEdge.Add(Target.Count);
        }

        /// <summary>Says which action the latest state plays, and what may be done instead.</summary>
        public void Offer(int action, int? alternative)
        {
            Action[^1] = action;
            Alternative[^1] = alternative;
        }

        /// <summary>Adds an edge out of the latest state.</summary>
        public void AddEdge(int target, double probability)
        {
            if (probability <= 0)
                return;
            Target.Add(target);
            Probability.Add(probability);
        }

        public DecisionProcess Build() => new(this);
    }
}
