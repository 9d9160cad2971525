namespace Allot.Processes;

/// <summary>
/// A job: weights over the cases of a table of methods. One that has only outcomes has one case and one method.
/// </summary>
internal sealed class PortfolioType : WorkType
{
    private static readonly Model OneTry = new() { Budget = 0 };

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
            var shown = new TriedMethod(method, Math.Max(earlier.Duration, Start.Age(method)), 0, earlier.Failed)
            {
                Score = earlier.Score,
            };
            Start = Settled(Start.With(shown), method);
        }

        Start = Start.WithBest(job.Best);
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

    public bool KeepsBest => Table.Rules.KeepsBest;

    public int Methods => Table.Methods.Length;

    public override IEnumerable<double> Durations => Table.End;

    public static PortfolioType WithoutMethods(Job job, double deadline, Model? rules = null) =>
        new(new([new("", [new("", job.Outcomes)])], deadline, rules ?? OneTry), [0], [1], job);

    /// <summary>The tries that a method has left, with the present one.</summary>
    public int TriesLeft(Knowledge known, int method, Interrupt interrupt) =>
        known.IsOpen(method, interrupt) ? Table.Tries[method] - known.TryOf(method) : 0;

    /// <summary>
    /// What is known once a method's attempt is over: its next try is ready, if it has one. With one case a try tells
    /// nothing, so only their number is kept.
    /// </summary>
    public Knowledge Settled(Knowledge known, int method) =>
        known.TryOf(method) + 1 >= Table.Tries[method] ? known
        : Cases.Length == 1 ? known.NextTry(new(method, 0, 0, Failed: false))
        : known.NextTry(known.Of(method)!.Value);

    /// <summary>What a new try of a method may do, given what is known. Rewards are not yet multiplied by the <see cref="Scale"/>.</summary>
    public Outcome[] Draws(Knowledge known, int method) =>
        [
            .. Cases
                .Zip(CasesGiven(known), (row, weight) => (Listed: Table.Outcomes[row][method], weight))
                .Where(each => each.weight > 0)
                .SelectMany(each =>
                    from total in (double[])[each.Listed.Sum(outcome => outcome.Probability)]
                    from outcome in each.Listed
                    where each.weight * outcome.Probability > 0
                    select outcome with
                    {
                        Probability = each.weight * outcome.Probability / total,
                    }
                ),
        ];

    /// <inheritdoc cref="CasesGiven(Knowledge, out double)"/>
    public double[] CasesGiven(Knowledge known) => CasesGiven(known, out _);

    /// <summary>
    /// The chance of each of <see cref="Cases"/> given what was seen, which had the <paramref name="logChance"/>.
    /// Something that every case rules out is passed over, since real runs do such things.
    /// </summary>
    public double[] CasesGiven(Knowledge known, out double logChance)
    {
        double[] chances = [.. Weights];

        double[] likelihoods = new double[known.IsNothing ? 0 : chances.Length];
        logChance = 0;
        foreach (UsedTries used in known.Used)
            logChance += Weigh(chances, used.Shown, used.Count, likelihoods);
        foreach (TriedMethod tried in known.Tried)
            logChance += Weigh(chances, tried, 1, likelihoods);
        return chances;
    }

    public override double MostCost(Interrupt interrupt)
    {
        double CostOf(int method)
        {
            IEnumerable<double> ends = Table.End[Table.First[method]..Table.First[method + 1]];
            return interrupt == Interrupt.Restart ? ends.Sum() : Table.Tries[method] * ends.LastOrDefault();
        }

        return interrupt == Interrupt.None ? double.PositiveInfinity : Enumerable.Range(0, Methods).Sum(CostOf);
    }

    public override DecisionProcess ToProcess(Interrupt interrupt) => Graph(interrupt).Process;

    /// <inheritdoc cref="KnowledgeGraph.StateOf"/>
    public int? ProcessState(Knowledge known, Interrupt interrupt) => Graph(interrupt).StateOf(known);

    /// <summary>Whether what happened is something that the model rules out.</summary>
    public bool IsOffModel(Knowledge known, Interrupt interrupt) => !Graph(interrupt).Allows(known);

    /// <summary>Without knowledge, only a fresh job's state is known.</summary>
    public override int ProcessState(int state, int plays, Interrupt interrupt) =>
        plays == 0 ? 0 : throw new InvalidOperationException("A job that was tried needs its knowledge.");

    public override string? ActionName(int state, int action) =>
        Table.Methods[action] is { Length: > 0 } name ? name : null;

    /// <summary>
    /// Bayes' rule for something that was seen so many <paramref name="times"/>. Returns the log of its chance.
    /// Likelihoods are taken relative to the largest, so that a hundred failures do not underflow.
    /// </summary>
    private double Weigh(double[] chances, in TriedMethod shown, int times, double[] likelihoods)
    {
        chances.CopyTo(likelihoods, 0);
        Table.Likelihoods(shown, Cases, likelihoods);
        double largest = 0;
        for (int i = 0; i < chances.Length; i++)
            largest = chances[i] > 0 && likelihoods[i] > largest ? likelihoods[i] : largest;
        if (largest == 0)
            return 0;

        double total = 0;
        for (int i = 0; i < chances.Length; i++)
        {
            double relative = chances[i] > 0 ? likelihoods[i] / largest : 0;
            total += chances[i] *= times == 1 ? relative : Math.Pow(relative, times);
        }

        for (int i = 0; i < chances.Length; i++)
            chances[i] /= total;
        return Math.Log(total) + (times * Math.Log(largest));
    }

    private KnowledgeGraph Graph(Interrupt interrupt) =>
        graphs.GetOrAdd(interrupt, _ => new(this, interrupt, pauseGrid: null));
}
