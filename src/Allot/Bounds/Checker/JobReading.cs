namespace Allot.Bounds.Checker;

/// <summary>A try as the checker keeps it. One that did not fail is known to outlast its age.</summary>
internal readonly record struct Sighting(int Method, double Age, bool Failed, double Progress = 0)
{
    public double Score { get; init; }

    /// <summary>Each better score before its end, as text. Null if that is not known.</summary>
    public string? Course { get; init; }
}

/// <summary>
/// The checker's own reading of a job with methods or tries: Bayes' rule on the outcomes as the model lists them. It uses
/// none of the tables that the planner compiles, so a fault in those cannot hide from it.
/// </summary>
internal sealed class JobReading
{
    /// <summary>What two ways of summing the same chances may differ by.</summary>
    private const double Dust = 1e-9;

    private readonly double[] prior;

    /// <summary>By case and method.</summary>
    private readonly ImmutableArray<Outcome>[][] outcomes;

    private JobReading(Model model, Job job, Dictionary<string, JobCase> cases)
    {
        string[] methods = job.Cases.IsDefaultOrEmpty ? [""] : model.Methods;
        CaseWeight[] possible = job.Cases.IsDefaultOrEmpty
            ? [new("", 1)]
            : [.. job.Cases.Where(each => each.Probability > 0)];
        ImmutableArray<Outcome> OutcomesOf(string name, string method) =>
            job.Cases.IsDefaultOrEmpty ? job.Outcomes : cases[name].Methods.First(each => each.Name == method).Outcomes;

        Weight = job.Weight;
        prior = Array.ConvertAll(possible, each => each.Probability);
        outcomes = Array.ConvertAll(possible, each =>
            Array.ConvertAll(methods, method => OutcomesOf(each.Case, method))
        );
        Tries = Array.ConvertAll(methods, model.TriesOf);
        KeepsBest = model.KeepsBest;
        Best = job.Tried.Select(tried => tried.Score).Append(job.Best).Max();
        Enough = model.Enough ?? double.PositiveInfinity;
        Start =
        [
            .. job.Tried.Select(tried => new Sighting(
                Array.IndexOf(methods, tried.Method),
                tried.Duration,
                tried.Failed
            )
            {
                Score = tried.Score,
            }),
        ];
    }

    /// <summary>By method.</summary>
    public int[] Tries { get; }

    public Sighting[] Start { get; }

    public bool KeepsBest { get; }

    /// <summary>The score that it starts with.</summary>
    public double Best { get; }

    public double Enough { get; }

    public double Weight { get; }

    public bool HasOneCase => prior.Length == 1;

    /// <summary>What a try with this outcome shows if it is given a limit.</summary>
    public static Sighting Shown(int method, Outcome outcome, double limit)
    {
        ScorePoint[] reached =
        [
            .. outcome
                .Progress.Where(point => point.Duration <= limit && point.Reward > 0)
                .DistinctBy(point => point.Reward),
        ];
        bool finishes = outcome.Duration <= limit;
        return new(method, Math.Min(limit, outcome.Duration), finishes)
        {
            Score = finishes ? outcome.Reward : reached.LastOrDefault().Reward,
            Course = string.Join(' ', reached),
        };
    }

    /// <summary>One for each type of the instance, read from the first job that has it.</summary>
    public static JobReading[] OfTypes(Instance instance)
    {
        Model model = instance.Model;
        Dictionary<string, JobCase> cases = model.Cases.AsSpan().ToArray().ToDictionary(each => each.Name);
        return
        [
            .. instance
                .TypeOfItem.Index()
                .DistinctBy(item => item.Item)
                .Select(item => new JobReading(model, model.Jobs[item.Index], cases)),
        ];
    }

    /// <summary>
    /// The outcomes of a try that is known to have <paramref name="outlasted"/> an age, given the <paramref name="others"/>.
    /// </summary>
    public List<Outcome> Endings(IEnumerable<Sighting> others, int method, double outlasted)
    {
        double[] cases = CasesGiven(others);
        List<Outcome> endings = [];
        for (int row = 0; row < cases.Length; row++)
        {
            double share = cases[row] / outcomes[row][method].Sum(outcome => outcome.Probability);
            endings.AddRange(
                from outcome in outcomes[row][method]
                where outcome.Duration > outlasted && share * outcome.Probability > 0
                select outcome with
                {
                    Probability = share * outcome.Probability,
                }
            );
        }

        double total = endings.Sum(ending => ending.Probability);
        return endings.ConvertAll(ending => ending with { Probability = ending.Probability / total });
    }

    /// <summary>
    /// Whether the planner's <paramref name="compiled"/> job starts from these chances, tries and outcomes. Where its
    /// states are too many to write out again, its bound rests on just those.
    /// </summary>
    public bool Agrees(PortfolioType compiled, double deadline, HashSet<(CaseTable, int)> agreed)
    {
        double[] own = CasesGiven(Start);
        double[] theirs = compiled.CasesGiven(compiled.Start);
        bool HasSameTries(int method) =>
            compiled.Table.Tries[method] == Tries[method]
            && compiled.Start.TryOf(method) + (compiled.Start.Of(method) is null ? 0 : 1)
                == Start.Count(seen => seen.Method == method);
        bool HasSameCase(int row) =>
            Math.Abs(own[row] - theirs[row]) <= Dust
            && (
                !agreed.Add((compiled.Table, compiled.Cases[row]))
                || Enumerable
                    .Range(0, Tries.Length)
                    .All(method =>
                        HasSameStages(compiled.Table, compiled.Cases[row], method, outcomes[row][method], deadline)
                    )
            );

        return own.Length == theirs.Length
            && (compiled.Scale, compiled.Start.Best) == (Weight, Best)
            && Enumerable.Range(0, Tries.Length).All(HasSameTries)
            && Enumerable.Range(0, own.Length).All(HasSameCase);
    }

    private static bool HasSameStages(
        CaseTable table,
        int row,
        int method,
        ImmutableArray<Outcome> listed,
        double deadline
    )
    {
        double total = listed.Sum(outcome => outcome.Probability);
        Queue<Outcome> due = new(listed.Where(outcome => outcome.Probability > 0).OrderBy(outcome => outcome.Duration));
        double running = 1;
        for (int stage = table.First[method]; stage < table.First[method + 1]; stage++)
        {
            double earned = 0;
            while (due.TryPeek(out Outcome next) && next.Duration == table.End[stage])
            {
                earned += next.Reward * next.Probability / total;
                running -= due.Dequeue().Probability / total;
            }

            if (
                Math.Abs(table.Survival[row][stage] - running) > Dust
                || Math.Abs(table.Reward[row][stage] - earned) > Dust * earned
            )
            {
                return false;
            }
        }

        return due.All(outcome => outcome.Duration > deadline);
    }

    /// <summary>Something that every case rules out is passed over, since real runs do such things.</summary>
    private double[] CasesGiven(IEnumerable<Sighting> sightings)
    {
        double[] cases = prior;
        foreach (Sighting seen in sightings)
        {
            double ended = seen.Failed ? ListedDuration(seen) : Outcome.Never;
            bool Fits(Outcome outcome) =>
                (seen.Failed ? outcome.Duration == ended : outcome.Duration > seen.Age)
                && Shown(seen.Method, outcome, seen.Failed ? ended : seen.Age) is var shown
                && Math.Abs(shown.Score - seen.Score) <= Dust * seen.Score
                && (seen.Course ?? shown.Course) == shown.Course;
            double Chance(ImmutableArray<Outcome> listed) =>
                listed.Where(Fits).Sum(outcome => outcome.Probability) / listed.Sum(outcome => outcome.Probability);

            double[] joint = [.. cases.Select((chance, row) => chance * Chance(outcomes[row][seen.Method]))];
            double chanceOfSeen = joint.Sum();
            cases = chanceOfSeen > 0 ? Array.ConvertAll(joint, chance => chance / chanceOfSeen) : cases;
        }

        double total = cases.Sum();
        return Array.ConvertAll(cases, chance => chance / total);
    }

    /// <summary>A failure counts as one at the method's next listed duration, or else at its last.</summary>
    private double ListedDuration(Sighting seen)
    {
        double[] listed =
        [
            .. outcomes
                .SelectMany(row => row[seen.Method])
                .Where(outcome => outcome.Probability > 0 && outcome.Duration < Outcome.Never)
                .Select(outcome => outcome.Duration),
        ];
        double below = listed.Where(duration => duration <= seen.Age).DefaultIfEmpty(double.NegativeInfinity).Max();
        return below >= seen.Age * Precision.Below
            ? below
            : listed.Where(duration => duration > seen.Age).DefaultIfEmpty(below).Min();
    }
}
