namespace Allot.Processes;

/// <summary>
/// A job with one method and one try, as the kernels read it: stages that each run from one possible duration to the
/// next, so that the ends of stages are the only useful cutoffs.
/// </summary>
internal sealed class JobType : WorkType
{
    /// <summary>A tick this near the end of a stage is that end, and makes no stage of its own.</summary>
    private const double SameAge = 1 - 1e-11;

    private readonly double total;
    private readonly double deadline;

    public JobType(ImmutableArray<Outcome> outcomes, double deadline)
    {
        this.deadline = deadline;
        Outcomes = outcomes;
        Outcome[] sorted = [.. outcomes];
        for (int i = 1; i < sorted.Length; i++)
        {
            // Most lists are in order already, and then the sort need not even be loaded.
            if (sorted[i].Duration < sorted[i - 1].Duration)
                Array.Sort(sorted, (a, b) => a.Duration.CompareTo(b.Duration));
        }

        // Summing from the far end keeps small survival chances accurate.
        double[] beyond = new double[sorted.Length + 1];
        for (int i = sorted.Length - 1; i >= 0; i--)
            beyond[i] = beyond[i + 1] + sorted[i].Probability;
        total = beyond[0];

        Span<double> ends = new double[sorted.Length];
        Span<double> survival = new double[sorted.Length];
        Span<double> rewards = new double[sorted.Length];
        int stages = 0;
        for (int i = 0; i < sorted.Length && sorted[i].Duration <= deadline; i++)
        {
            if (sorted[i].Probability == 0)
                continue;
            if (stages == 0 || sorted[i].Duration > ends[stages - 1])
                ends[stages++] = sorted[i].Duration;
            survival[stages - 1] = beyond[i + 1] / total;
            MostReward = Math.Max(MostReward, sorted[i].Reward);
            rewards[stages - 1] += sorted[i].Reward * sorted[i].Probability / total;
        }

        End = ends[..stages].ToArray();
        Survival = survival[..stages].ToArray();
        Reward = rewards[..stages].ToArray();
        Time = new double[stages];
        for (int stage = 0; stage < stages; stage++)
        {
            Reward[stage] += RewardBefore(stage);
            Time[stage] = (stage == 0 ? 0 : Time[stage - 1]) + (Reaches(stage) * (End[stage] - Begin(stage)));
        }
    }

    private JobType(JobType whole, double[] ends)
    {
        Outcomes = whole.Outcomes;
        total = whole.total;
        deadline = whole.deadline;
        MostReward = whole.MostReward;
        Count = whole.Count;
        End = ends;
        Survival = Array.ConvertAll(ends, end => whole.Reaches(whole.StagesWithin(end)));
        Reward = Array.ConvertAll(ends, end => whole.RewardBefore(whole.StagesWithin(end)));
        Time = Array.ConvertAll(ends, whole.TimeUpTo);
    }

    public ImmutableArray<Outcome> Outcomes { get; }

    /// <summary>The same job in the form that every job has, for code that needs no fast path.</summary>
    public PortfolioType Portfolio => field ??= PortfolioType.WithoutMethods(new("", Outcomes), deadline);

    public int Stages => End.Length;

    public double[] End { get; }

    /// <summary>The chance of still running after each stage.</summary>
    public double[] Survival { get; }

    /// <summary>The expected reward of a run that is cut off after each stage.</summary>
    public double[] Reward { get; }

    /// <summary>The expected time of a run that is cut off after each stage.</summary>
    public double[] Time { get; }

    public double MostReward { get; }

    /// <summary>The longest that a run can take; infinite if it may outlast the budget.</summary>
    public double Longest => Stages > 0 && Survival[^1] == 0 ? End[^1] : double.PositiveInfinity;

    public override IEnumerable<double> Durations => End;

    public double Begin(int stage) => stage == 0 ? 0 : End[stage - 1];

    public double Reaches(int stage) => stage == 0 ? 1 : Survival[stage - 1];

    public double RewardBefore(int stage) => stage == 0 ? 0 : Reward[stage - 1];

    /// <summary>How many stages end at or before <paramref name="age"/>.</summary>
    public int StagesWithin(double age)
    {
        int found = Array.BinarySearch(End, age);
        return found >= 0 ? found + 1 : ~found;
    }

    /// <summary>E[min(duration, cutoff)] for a cutoff within the budget.</summary>
    public double TimeUpTo(double cutoff)
    {
        int stage = StagesWithin(cutoff);
        return (stage == 0 ? 0 : Time[stage - 1]) + (Reaches(stage) * (cutoff - Begin(stage)));
    }

    /// <summary>What running up to a stage earns beyond the price of its time.</summary>
    public double Surplus(int stage, double price) => Reward[stage] - (price * Time[stage]);

    /// <summary>
    /// The last stage of the cutoff that earns most when time costs <paramref name="price"/>; -1 if none earns
    /// anything.
    /// </summary>
    public int BestStage(double price)
    {
        int best = -1;
        double most = 0;
        for (int stage = 0; stage < Stages; stage++)
        {
            if (Reward[stage] - (price * Time[stage]) is var surplus && surplus > most)
            {
                best = stage;
                most = surplus;
            }
        }

        return best;
    }

    public Outcome Draw(double uniform)
    {
        double rest = uniform * total;
        foreach (Outcome outcome in Outcomes)
        {
            if ((rest -= outcome.Probability) < 0)
                return outcome;
        }

        return Outcomes.Last(outcome => outcome.Probability > 0);
    }

    /// <summary>The same job with a stage ending at every tick, so that it can pause there.</summary>
    public JobType SplitAt(TimeGrid grid)
    {
        var ends = new List<double>();
        long tick = 1;
        foreach (double end in End)
        {
            for (; tick <= grid.Floor(end); tick++)
            {
                if (tick * grid.Tick < end * SameAge)
                    ends.Add(tick * grid.Tick);
            }

            ends.Add(end);
        }

        return new JobType(this, [.. ends]);
    }

    public override double MostCost(Interrupt interrupt) => Portfolio.MostCost(interrupt);

    public override int ProcessState(int state, int plays, Interrupt interrupt) =>
        interrupt == Interrupt.Restart && state > 0 ? (2 * state) - 1 : state;

    public override DecisionProcess ToProcess(Interrupt interrupt)
    {
        var process = new DecisionProcess.Builder();
        for (int stage = 0; stage < Stages; stage++)
        {
            double reward = (Reward[stage] - RewardBefore(stage)) / Reaches(stage);
            bool goesOn = stage + 1 < Stages || interrupt == Interrupt.None;
            double survives = goesOn ? Survival[stage] / Reaches(stage) : 0;
            int next = interrupt == Interrupt.Restart ? 2 * (stage + 1) : stage + 1;
            if (interrupt == Interrupt.Restart && stage > 0)
            {
                process.AddState(End[stage], reward);
                process.AddEdge(next, survives);
            }

            process.AddState(
                End[stage],
                reward,
                age: Begin(stage),
                idling: stage == 0
                    ? Idling.Waits
                    : interrupt switch
                    {
                        Interrupt.None => Idling.Forbidden,
                        Interrupt.Cancel => Idling.Ends,
                        _ => Idling.Waits,
                    },
                waitsIn: stage > 0 && interrupt == Interrupt.Restart ? process.States - 1 : null
            );
            process.AddEdge(next, survives);
        }

        if (Stages == 0)
            process.AddState(Outcome.Never, 0);
        else if (interrupt == Interrupt.None && Survival[^1] > 0)
            process.AddState(Outcome.Never, 0, age: End[^1], idling: Idling.Forbidden);
        return process.Build();
    }
}
