using CsCheck;

namespace Allot.Tests.Support;

/// <summary>
/// The optimum for jobs that keep their best, straight from the rules. It lists every fate that a job can have, and at every tick
/// tries every way of starting attempts, each with every limit.
/// </summary>
internal sealed class ScoreBruteForce(Model model)
{
    private readonly Dictionary<string, double> known = [];

    /// <summary>Tiny models with whole durations.</summary>
    public static Gen<Model> Models(int workers) => Gen.Int.Select(seed => Tiny(new(seed), workers));

    /// <summary>By job: each way in which all its tries can go, as the outcomes by method and try.</summary>
    public static (double Chance, Outcome[][] Tries)[] FatesOf(Model model, Job job)
    {
        IEnumerable<(double Chance, Outcome[][] Tries)> InCase(
            double chance,
            IEnumerable<ImmutableArray<Outcome>> methods
        ) =>
            methods
                .SelectMany(outcomes => Enumerable.Repeat(outcomes, model.Tries))
                .Aggregate(new[] { (Chance: chance, Drawn: Array.Empty<Outcome>()) }, (fates, outcomes) =>
                    [
                        .. from fate in fates
                        from outcome in outcomes
                        select (fate.Chance * outcome.Probability, (Outcome[])[.. fate.Drawn, outcome]),
                    ]
                )
                .Select(fate => (fate.Chance, fate.Drawn.Chunk(model.Tries).ToArray()));
        return job.Cases.IsEmpty
            ? [.. InCase(1, [job.Outcomes])]
            :
            [
                .. job.Cases.SelectMany(weight =>
                    InCase(
                        weight.Probability,
                        model.Cases.Single(each => each.Name == weight.Case).Methods.Select(method => method.Outcomes)
                    )
                ),
            ];
    }

    /// <summary>What an attempt with a limit has to tell.</summary>
    public static RunResult ResultOf(Outcome outcome, double limit)
    {
        ScorePoint[] reached = [.. outcome.Progress.Where(point => point.Duration <= limit)];
        return outcome.Duration <= limit
            ? new(RunStatus.Ok)
            {
                Spent = outcome.Duration,
                Score = outcome.Reward,
                Progress = reached,
            }
            : new(RunStatus.Timeout)
            {
                Spent = limit,
                Score = reached.LastOrDefault().Reward,
                Progress = reached,
            };
    }

    public static double Optimum(Model model) =>
        new ScoreBruteForce(model).Value(
            0,
            [
                .. model.Jobs.Select(job =>
                    FatesOf(model, job) is var fates
                        ? new Work(job.Weight, fates, new int[fates[0].Tries.Length])
                        : null!
                ),
            ]
        );

    private static Model Tiny(Random draws, int workers)
    {
        Outcome OutcomeOf(double chance)
        {
            (int duration, double reward) = (draws.Next(1, 5), draws.Next(5) / 4.0);
            ImmutableArray<ScorePoint> progress =
                duration > 1 && draws.Next(2) == 0 ? [new(draws.Next(1, duration), reward * draws.Next(1, 5) / 4)] : [];
            return new(duration == 4 ? Outcome.Never : duration, duration == 4 ? 0 : reward, chance)
            {
                Progress = progress,
            };
        }

        ImmutableArray<Outcome> Outcomes() =>
            draws.Next(1, 4) / 4.0 is var chance ? [OutcomeOf(chance), OutcomeOf(1 - chance)] : [];
        (string[] methods, int tries) = draws.Next(2) == 0 ? (new[] { "a", "b" }, 1) : (["a"], 2);
        bool hasCases = methods.Length > 1 || draws.Next(2) == 0;
        Job JobOf(int number) =>
            hasCases && draws.Next(1, 4) / 4.0 is var easy
                ? new($"job {number}", [])
                {
                    Cases = [new("easy", easy), new("hard", 1 - easy)],
                    Weight = draws.Next(1, 3),
                }
                : new($"job {number}", Outcomes());
        return new()
        {
            Budget = draws.Next(2, workers > 1 ? 5 : 8),
            Workers = workers,
            Keep = Keep.Best,
            Enough = draws.Next(4) == 0 ? 0.5 : null,
            Tries = tries,
            Interrupt = draws.Next(4) == 0 ? Interrupt.None : Interrupt.Cancel,
            Cases = hasCases
                ?
                [
                    .. "easy hard"
                        .Split(' ')
                        .Select(name => new JobCase(
                            name,
                            [.. methods.Select(method => new MethodOutcomes(method, Outcomes()))]
                        )),
                ]
                : [],
            Jobs = [.. Enumerable.Range(0, 2).Select(JobOf)],
        };
    }

    private double Value(int time, Work[] jobs)
    {
        string key = $"{time}:{string.Join('|', jobs.Select(job => job.Key))}";
        if (time == model.Budget || known.ContainsKey(key))
            return known.GetValueOrDefault(key);

        int left = (int)model.Budget - time;
        bool isFree = jobs.Count(job => job.Limit > 0) < (model.IsPot ? 1 : model.Workers);
        IEnumerable<double> starts =
            from i in Enumerable.Range(0, isFree ? jobs.Length : 0)
            where jobs[i].Limit == 0 && !(jobs[i].Best >= model.Enough)
            from method in Enumerable.Range(0, jobs[i].Used.Length)
            where jobs[i].Used[method] < model.Tries
            from limit in model.Interrupt == Interrupt.None ? [left] : Enumerable.Range(1, left)
            select Value(
                time,
                [.. jobs[..i], jobs[i] with { Method = method, Limit = limit, Age = 0 }, .. jobs[(i + 1)..]]
            );
        return known[key] = starts.Append(Advance(time, jobs, 0)).Max();
    }

    private double Advance(int time, Work[] jobs, int i)
    {
        if (i == jobs.Length)
            return Value(time + 1, jobs);
        Work job = jobs[i];
        if (job.Limit == 0)
            return Advance(time, jobs, i + 1);

        RunResult? Shown(Outcome[][] tries) =>
            tries[job.Method][job.Used[job.Method]] is var outcome
            && Math.Min(outcome.Duration, job.Limit) == job.Age + 1
                ? ResultOf(outcome, job.Limit)
                : null;
        static string Text(RunResult? shown) =>
            shown is null
                ? ""
                : $"{shown.Status} {shown.Spent} {shown.Score} {string.Join(' ', shown.Progress!.Where(point => point.Reward > 0))};";
        double value = 0;
        foreach (var alike in job.Fates.GroupBy(fate => Text(Shown(fate.Tries))))
        {
            Work next = Shown(alike.First().Tries) is { } shown
                ? new(
                    job.Weight,
                    [.. alike],
                    [.. job.Used.Select((used, method) => used + (method == job.Method ? 1 : 0))],
                    Math.Max(job.Best, shown.Score!.Value),
                    $"{job.Seen}{job.Method} {alike.Key}"
                )
                : job with
                {
                    Fates = [.. alike],
                    Age = job.Age + 1,
                };
            double chance = alike.Sum(fate => fate.Chance) / job.Fates.Sum(fate => fate.Chance);
            value +=
                chance
                * (
                    (job.Weight * (next.Best - job.Best))
                    + Advance(time, [.. jobs[..i], next, .. jobs[(i + 1)..]], i + 1)
                );
        }

        return value;
    }

    /// <summary>One that is not running has no limit.</summary>
    private sealed record Work(
        double Weight,
        (double Chance, Outcome[][] Tries)[] Fates,
        int[] Used,
        double Best = 0,
        string Seen = "",
        int Method = 0,
        int Limit = 0,
        int Age = 0
    )
    {
        public string Key => $"{Seen}/{Method}/{Limit}/{Age}";
    }
}
