namespace Allot.Tests.Support;

/// <summary>
/// The optimum for jobs with methods, straight from the rules and sharing no code with the library. At every tick it
/// tries every way of starting and stopping attempts.
/// </summary>
internal sealed class MethodBruteForce(Model model)
{
    private readonly (double Chance, Outcome[][] Methods)[][] cases =
    [
        .. model.Jobs.SelectMany(job => Enumerable.Repeat(CasesOf(model, job), job.Count)),
    ];
    private readonly Dictionary<string, double> known = [];

    public static double Optimum(Model model)
    {
        var solver = new MethodBruteForce(model);
        return solver.Value(
            0,
            [
                .. solver.cases.Select(job => new Work(
                    Array.ConvertAll(job[0].Methods, outcomes => new Try(Closed: outcomes.Length == 0))
                )),
            ]
        );
    }

    /// <summary>A job's methods, with each written out as often as it may be tried. A plain job's has no name.</summary>
    public static string[] CopiesOf(Model model, Job job) =>
        [
            .. (job.Cases.IsEmpty ? [""] : model.Cases[0].Methods.Select(method => method.Name)).SelectMany(method =>
                Enumerable.Repeat(method, model.TriesByMethod.GetValueOrDefault(method, model.Tries))
            ),
        ];

    /// <summary>
    /// The cases, each with the outcomes of every copy, given what the job has tried. A copy that is used up has none.
    /// </summary>
    public static (double Chance, Outcome[][] Methods)[] CasesOf(Model model, Job job)
    {
        string[] copies = CopiesOf(model, job);
        Outcome[] Of(string name, string method) =>
            job.Cases.IsEmpty
                ? [.. job.Outcomes]
                :
                [
                    .. model
                        .Cases.Single(each => each.Name == name)
                        .Methods.Single(each => each.Name == method)
                        .Outcomes.Select(outcome => outcome with { Reward = job.Weight * outcome.Reward }),
                ];

        (double Chance, Outcome[][] Methods) Given(CaseWeight weight)
        {
            double chance = weight.Probability;
            Outcome[][] methods = Array.ConvertAll(copies, method => Of(weight.Case, method));
            foreach ((int place, EarlierAttempt tried) in job.Tried.Index())
            {
                int copy =
                    Array.IndexOf(copies, tried.Method)
                    + job.Tried.Take(place).Count(each => each.Method == tried.Method);
                Outcome[] fitting = Array.FindAll(methods[copy], outcome =>
                    tried.Failed
                        ? outcome.Duration == tried.Duration && outcome.Reward == 0
                        : outcome.Duration > tried.Duration
                );
                double share = fitting.Sum(outcome => outcome.Probability);
                bool goesOn = !tried.Failed && model.Interrupt is Interrupt.Pause or Interrupt.Restart;
                methods[copy] = goesOn
                    ? [.. fitting.Select(each => each with { Probability = each.Probability / share })]
                    : [];
                chance *= share;
            }

            return (chance, methods);
        }

        var possible = (job.Cases.IsEmpty ? [new("", 1)] : job.Cases)
            .Select(Given)
            .Where(each => each.Chance > 0)
            .ToArray();
        return [.. possible.Select(each => (each.Chance / possible.Sum(other => other.Chance), each.Methods))];
    }

    private double Value(int time, Work[] jobs)
    {
        string key = $"{time}:{string.Join('|', jobs.Select(job => job.Key))}";
        if (known.TryGetValue(key, out double best))
            return best;

        best = time == model.Budget ? 0 : Advance(time, jobs, 0);
        for (int i = 0; i < jobs.Length; i++)
        {
            Work job = jobs[i];
            bool mayStart = !job.Paid && job.Running < 0 && jobs.Count(other => other.Running >= 0) < model.Workers;
            for (int method = 0; mayStart && method < job.Tries.Length; method++)
            {
                if (job.Tries[method] is { Closed: false, JustStopped: false })
                    best = Math.Max(best, Settle(i, job with { Running = method }, jobs, next => Value(time, next)));
            }

            if (job.Running >= 0 && model.Interrupt != Interrupt.None)
            {
                Try run = job.Tries[job.Running];
                Try stopped = run with
                {
                    JustStopped = true,
                    Closed = model.Interrupt == Interrupt.Cancel,
                    Done = model.Interrupt == Interrupt.Pause ? run.Done : 0,
                };
                best = Math.Max(best, Value(time, With(jobs, i, job.With(stopped) with { Running = -1 })));
            }
        }

        return known[key] = best;
    }

    private double Advance(int time, Work[] jobs, int i)
    {
        if (i == jobs.Length)
            return Value(time + 1, jobs);
        Work job = jobs[i].Rested;
        return job.Running < 0
            ? Advance(time, With(jobs, i, job), i + 1)
            : Settle(i, job.With(job.Tries[job.Running] with { Done = job.Tries[job.Running].Done + 1 }), jobs, next =>
                Advance(time, next, i + 1)
            );
    }

    /// <summary>Averages over what the running method shows once it has done this much.</summary>
    private double Settle(int i, Work job, Work[] jobs, Func<Work[], double> then)
    {
        Try run = job.Tries[job.Running];
        if (run.Done <= run.Survived)
            return then(With(jobs, i, job));

        // News makes it worth looking again at what was stopped in this very tick.
        jobs = Array.ConvertAll(jobs, other => other.Rested);
        job = job.Rested;
        double before = Chance(i, job);
        double Branch(Work after) =>
            Chance(i, after) is > 0 and var chance ? chance / before * then(With(jobs, i, after)) : 0;
        double Paying(Func<Outcome, double> weight) =>
            Chance(i, job, outcome => outcome.Duration == run.Done && outcome.Reward > 0 ? weight(outcome) : 0)
            / before;

        double paid = Paying(_ => 1) is > 0 and var pays
            ? Paying(outcome => outcome.Reward) + (pays * then(With(jobs, i, job with { Paid = true, Running = -1 })))
            : 0;
        return paid
            + Branch(job.With(run with { FailedAt = run.Done, Closed = true }) with { Running = -1 })
            + Branch(job.With(run with { Survived = run.Done }));
    }

    /// <summary>
    /// The chance of all that a job has shown, with the running method's outcomes weighed by <paramref name="running"/>
    /// instead.
    /// </summary>
    private double Chance(int i, Work job, Func<Outcome, double>? running = null) =>
        cases[i]
            .Sum(each =>
                each.Methods.Select(
                        (outcomes, method) =>
                            outcomes.Length == 0
                                ? 1
                                : outcomes.Sum(outcome =>
                                    outcome.Probability
                                    * (
                                        running is not null && method == job.Running ? running(outcome)
                                        : job.Tries[method].Allows(outcome) ? 1
                                        : 0
                                    )
                                )
                    )
                    .Aggregate(each.Chance, (product, factor) => product * factor)
            );

    private static Work[] With(Work[] jobs, int i, Work job) => [.. jobs[..i], job, .. jobs[(i + 1)..]];

    private sealed record Try(
        int Done = 0,
        int Survived = -1,
        int FailedAt = -1,
        bool Closed = false,
        bool JustStopped = false
    )
    {
        public bool Allows(Outcome outcome) =>
            FailedAt >= 0 ? outcome.Duration == FailedAt && outcome.Reward == 0 : outcome.Duration > Survived;

        public int Key =>
            ((((Done * 8) + Survived + 1) * 8) + FailedAt + 1) * 3
            + (
                Closed ? 2
                : JustStopped ? 1
                : 0
            );
    }

    private sealed record Work(Try[] Tries, int Running = -1, bool Paid = false)
    {
        public string Key => Paid ? "" : $"{Running};{string.Join(';', Tries.Select(run => run.Key))}";

        public Work Rested => this with { Tries = Array.ConvertAll(Tries, run => run with { JustStopped = false }) };

        public Work With(Try run) => this with { Tries = [.. Tries[..Running], run, .. Tries[(Running + 1)..]] };
    }
}
