namespace Allot.Processes;

/// <summary>
/// A job: weights over the cases of a table of methods. One that has only outcomes has one case and one method.
/// </summary>
internal sealed class PortfolioType : WorkType
{
    /// <summary>As a process state: nothing that is left can pay.</summary>
    public const int Exhausted = -1;

    /// <summary>As a process state: what happened is something that the model rules out.</summary>
    public const int OffModel = -2;

    private readonly System.Collections.Concurrent.ConcurrentDictionary<Interrupt, KnowledgeGraph> graphs = new(1, 1);

    public PortfolioType(CaseTable table, int[] cases, double[] weights, Job job)
    {
        Table = table;
        Cases = cases;
        double total = weights.Sum();
        Weights = Array.ConvertAll(weights, weight => weight / total);
        Scale = job.Weight;
        MostReward = Scale * cases.Max(row => table.MostReward[row]);
        foreach (EarlierAttempt earlier in job.Tried)
        {
            int method = Array.IndexOf(table.Methods, earlier.Method);
            Start = earlier.Failed
                ? Start.Failed(method, earlier.Duration)
                : Start.Stopped(method, earlier.Duration, Interrupt.Restart);
        }
    }

    public CaseTable Table { get; }

    /// <summary>The rows of the table that it can be.</summary>
    public int[] Cases { get; }

    public double[] Weights { get; }

    /// <summary>What the table's rewards are multiplied by.</summary>
    public double Scale { get; }

    public double MostReward { get; }

    /// <summary>What is known before the episode.</summary>
    public Knowledge Start { get; } = Knowledge.Nothing;

    public int Methods => Table.Methods.Length;

    public override IEnumerable<double> Durations => Table.End;

    public static PortfolioType WithoutMethods(Job job, double deadline) =>
        new(new([new("", [new("", job.Outcomes)])], deadline), [0], [1], job);

    /// <summary>
    /// The chance of each of <see cref="Cases"/> and of what was seen. Something that every case rules out is passed
    /// over, since real runs do such things.
    /// </summary>
    public double[] Joint(Knowledge known)
    {
        double[] joint = [.. Weights];
        double[] after = new double[joint.Length];
        foreach (TriedMethod tried in known.Tried)
        {
            Table.Likelihoods(tried, Cases, after);
            double total = 0;
            for (int i = 0; i < joint.Length; i++)
                total += after[i] *= joint[i];

            if (total > 0)
                (joint, after) = (after, joint);
        }

        return joint;
    }

    public override double MostCost(Interrupt interrupt)
    {
        double CostOf(int method)
        {
            IEnumerable<double> ends = Table.End[Table.First[method]..Table.First[method + 1]];
            return interrupt == Interrupt.Restart ? ends.Sum() : ends.LastOrDefault();
        }

        return interrupt == Interrupt.None ? double.PositiveInfinity : Enumerable.Range(0, Methods).Sum(CostOf);
    }

    public override DecisionProcess ToProcess(Interrupt interrupt) => Graph(interrupt).Process;

    /// <summary>
    /// The state of <see cref="ToProcess"/> in which it waits, <see cref="Exhausted"/> or <see cref="OffModel"/>.
    /// </summary>
    public int ProcessState(Knowledge known, Interrupt interrupt) => Graph(interrupt).StateOf(known);

    /// <summary>Without knowledge, only a fresh job's state is known.</summary>
    public override int ProcessState(int state, int plays, Interrupt interrupt) => plays == 0 ? 0 : OffModel;

    public override string? ActionName(int state, int action) =>
        Table.Methods[action] is { Length: > 0 } name ? name : null;

    private KnowledgeGraph Graph(Interrupt interrupt) =>
        graphs.GetOrAdd(interrupt, _ => new(this, interrupt, pauseGrid: null));
}
