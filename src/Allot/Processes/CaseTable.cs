namespace Allot.Processes;

/// <summary>
/// The cases that jobs share, as rows of one table. Its columns are stages: each method's possible durations and points of progress within the
/// budget, in rising order, one method after another.
/// </summary>
internal sealed class CaseTable
{
    private readonly double deadline;

    public CaseTable(IReadOnlyList<JobCase> cases, double deadline, Model rules)
    {
        this.deadline = deadline;
        Rules = rules;
        Methods = [.. cases[0].Methods.Select(method => method.Name)];
        Tries = Array.ConvertAll(Methods, rules.TriesOf);
        Dictionary<string, int> numbers = Methods.Index().ToDictionary(method => method.Item, method => method.Index);
        Outcomes =
        [
            .. cases.Select(each =>
                each.Methods.OrderBy(method => numbers[method.Name]).Select(method => method.Outcomes).ToArray()
            ),
        ];

        List<double> ends = [];
        First = new int[Methods.Length + 1];
        for (int method = 0; method < Methods.Length; method++)
        {
            HashSet<double> durations = [];
            foreach (ImmutableArray<Outcome>[] row in Outcomes)
            {
                foreach (Outcome outcome in row[method])
                {
                    if (outcome.Probability > 0 && outcome.Duration <= deadline)
                        durations.Add(outcome.Duration);
                    foreach (ScorePoint point in outcome.Progress)
                    {
                        if (outcome.Probability > 0 && point.Duration <= deadline)
                            durations.Add(point.Duration);
                    }
                }
            }

            ends.AddRange(durations.Order());
            First[method + 1] = ends.Count;
        }

        End = [.. ends];
        if ((double)cases.Count * Width > Limits.CaseCells)
        {
            throw new AllotException(
                string.Create(
                    CultureInfo.InvariantCulture,
                    $"cases: {cases.Count} cases times {Width} different durations of their methods is "
                        + $"over the limit of {Limits.CaseCells:0e0}; "
                        + $"round the durations so that cases share them"
                )
            );
        }

        Survival = new double[cases.Count][];
        Reward = new double[cases.Count][];
        Failure = new double[]?[cases.Count];
        MostReward = new double[cases.Count];
        for (int row = 0; row < cases.Count; row++)
        {
            Survival[row] = new double[Width];
            Reward[row] = new double[Width];
            for (int method = 0; method < Methods.Length; method++)
                Fill(row, method);
        }
    }

    /// <summary>The model that says what a job keeps, and when it is solved.</summary>
    public Model Rules { get; }

    /// <summary>A job without methods has one, whose name is empty.</summary>
    public string[] Methods { get; }

    /// <summary>By method.</summary>
    public int[] Tries { get; }

    /// <summary>By case and method.</summary>
    public ImmutableArray<Outcome>[][] Outcomes { get; }

    /// <summary>Method m owns the stages from First[m] up to First[m + 1].</summary>
    public int[] First { get; }

    public double[] End { get; }

    public int Width => End.Length;

    /// <summary>By case and stage: the chance of still running afterwards.</summary>
    public double[][] Survival { get; }

    /// <summary>By case and stage: the chance of finishing there, times what that pays.</summary>
    public double[][] Reward { get; }

    /// <summary>
    /// By case and stage: the chance of finishing there with nothing. Null for a case in which no method does.
    /// </summary>
    public double[]?[] Failure { get; }

    /// <summary>Whether attempts that do not pay mostly end by themselves, as agents' do, rather than run on.</summary>
    public bool FailsVisibly =>
        Failure.Sum(row => row?.Sum() ?? 0)
        > First.Skip(1).Distinct().Sum(end => end > 0 ? Survival.Sum(row => row[end - 1]) : 0);

    /// <summary>By case: the largest reward that fits the budget.</summary>
    public double[] MostReward { get; }

    public bool IsWithinBudget(double duration) => duration <= deadline;

    /// <summary>
    /// A method's first stage that ends after <paramref name="age"/>; one past its last if there is none.
    /// </summary>
    public int StageAfter(int method, double age)
    {
        int found = Array.BinarySearch(End, First[method], First[method + 1] - First[method], age);
        return found >= 0 ? found + 1 : ~found;
    }

    /// <summary>
    /// The stage in which a run of this duration ends: the one of that very length, or else the first that is as long
    /// but for rounding, or else the last. -1 if the method has none.
    /// </summary>
    public int StageOf(int method, double duration)
    {
        if (First[method] == First[method + 1])
            return -1;

        int after = StageAfter(method, duration);
        return after > First[method] && End[after - 1] >= duration * Precision.Below
            ? after - 1
            : Math.Min(after, First[method + 1] - 1);
    }

    /// <summary>
    /// Writes each of the <paramref name="rows"/>' chance of having done what a method did. Evidence from a run with a
    /// larger budget can lie beyond every stage, and is then read from the outcomes themselves, as scores always are. Rows
    /// whose chance is 0 on entry may be passed over.
    /// </summary>
    public void Likelihoods(in TriedMethod tried, ReadOnlySpan<int> rows, Span<double> chances)
    {
        int end = First[tried.Method + 1];
        double last = end > First[tried.Method] ? End[end - 1] : double.NegativeInfinity;
        if (Rules.KeepsBest || tried.Age > (tried.Failed ? last : deadline))
        {
            LikelihoodsByOutcome(tried, rows, chances);
            return;
        }

        int stage = tried.Failed ? StageOf(tried.Method, tried.Age) : StageAfter(tried.Method, tried.Age) - 1;
        for (int i = 0; i < rows.Length; i++)
        {
            chances[i] =
                stage < First[tried.Method] ? 1
                : tried.Failed ? Failure[rows[i]]?[stage] ?? 0
                : Survival[rows[i]][stage];
        }
    }

    private void LikelihoodsByOutcome(in TriedMethod tried, ReadOnlySpan<int> rows, Span<double> chances)
    {
        double ended = tried.Failed ? DurationNear(tried.Method, tried.Age) : Outcome.Never;
        for (int i = 0; i < rows.Length; i++)
        {
            if (chances[i] == 0)
                continue;

            double total = 0;
            double fitting = 0;
            foreach (Outcome outcome in Outcomes[rows[i]][tried.Method])
            {
                bool fits =
                    (tried.Failed ? outcome.Duration == ended : outcome.Duration > tried.Age)
                    && Findings.Fits(outcome, tried.Failed ? ended : tried.Age, tried.Score, tried.Course);
                total += outcome.Probability;
                fitting += fits ? outcome.Probability : 0;
            }

            chances[i] = fitting / total;
        }
    }

    /// <summary>As <see cref="StageOf"/>, among all of a method's durations whatever the budget.</summary>
    private double DurationNear(int method, double duration)
    {
        double below = double.NegativeInfinity;
        double above = Outcome.Never;
        foreach (ImmutableArray<Outcome>[] row in Outcomes)
        {
            foreach (Outcome outcome in row[method])
            {
                if (outcome.Probability > 0 && outcome.Duration <= duration)
                    below = Math.Max(below, outcome.Duration);
                else if (outcome.Probability > 0)
                    above = Math.Min(above, outcome.Duration);
            }
        }

        return below >= duration * Precision.Below || above == Outcome.Never ? below : above;
    }

    private void Fill(int row, int method)
    {
        ImmutableArray<Outcome> outcomes = Outcomes[row][method];
        double[] survival = Survival[row];
        double total = 0;
        foreach (Outcome outcome in outcomes)
            total += outcome.Probability;

        // Each stage's mass goes in first, and is then summed from the far end, which keeps small chances accurate.
        double beyond = 0;
        foreach (Outcome outcome in outcomes)
        {
            double chance = outcome.Probability / total;
            MostReward[row] = Math.Max(MostReward[row], chance > 0 ? Findings.ScoreBy(outcome, deadline) : 0);
            if (chance == 0 || outcome.Duration > deadline)
            {
                beyond += chance;
                continue;
            }

            int stage = StageAfter(method, outcome.Duration) - 1;
            survival[stage] += chance;
            Reward[row][stage] += chance * outcome.Reward;

            if (outcome.Reward == 0)
                (Failure[row] ??= new double[Width])[stage] += chance;
        }

        for (int stage = First[method + 1] - 1; stage >= First[method]; stage--)
        {
            double here = survival[stage];
            survival[stage] = beyond;
            beyond += here;
        }
    }
}
