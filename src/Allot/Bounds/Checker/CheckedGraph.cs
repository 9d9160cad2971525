namespace Allot.Bounds.Checker;

/// <summary>
/// The checker's own decision process for a <see cref="JobReading"/>, built from the rules by plain recursion. With a
/// <paramref name="pauseGrid"/>, a job can also pause at each of its ticks.
/// </summary>
internal sealed class CheckedGraph(JobReading job, Interrupt interrupt, double deadline, TimeGrid? pauseGrid)
{
    /// <summary>A tick this near the end of a stage is that end.</summary>
    private const double SameAge = 1 - 1e-11;

    private readonly Dictionary<string, Play?> known = [];

    /// <summary>Each comes after all that can follow it.</summary>
    private readonly List<Play> plays = [];

    public DecisionProcess Build()
    {
        _ = job.KeepsBest ? Scoring(job.Start, job.Best) : Waiting(job.Start);
        int? NumberOf(Play? play) => plays.Count - 1 - play?.Place;
        var process = new DecisionProcess.Builder();
        foreach (Play play in Enumerable.Reverse(plays))
        {
            Idling idling =
                play.IsForced ? Idling.Forbidden
                : play.Idle is null ? Idling.Ends
                : Idling.Waits;
            process.AddState(play.End, play.Reward, age: play.Age, idling: idling, waitsIn: NumberOf(play.Idle));
            process.Offer(play.Method, NumberOf(play.Instead));
            foreach ((Play? next, double chance) in play.Next.Where(edge => edge.Play is not null))
                process.AddEdge(NumberOf(next)!.Value, chance);
        }

        if (plays.Count == 0)
            process.AddState(Outcome.Never, 0);
        return process.Build();
    }

    /// <summary>A job that waits may start any try that is left. Null if none of them can pay.</summary>
    private Play? Waiting(Sighting[] seen) => Once(seen, null, () =>
        {
            (Sighting[] Others, Sighting Try)[] open =
            [
                .. Enumerable.Range(0, job.Tries.Length).SelectMany(method => OpenTry(seen, method)),
            ];
            bool CanPay((Sighting[] Others, Sighting Try) each) =>
                job.Endings(each.Others, each.Try.Method, each.Try.Age)
                    .Exists(end => end.Reward > 0 && end.Duration <= deadline);

            Play? first = null;
            foreach (
                Play play in open.Any(CanPay)
                    ? open.Select(each => Stage(each.Others, each.Try, each.Try.Progress)).OfType<Play>()
                    : []
            )
            {
                play.Instead = first;
                first = Added(play);
            }

            first?.Idle = first;
            return first;
        });

    /// <summary>A job that keeps its <paramref name="best"/> may start any try that is left, with any limit. Null if none can add to that.</summary>
    private Play? Scoring(Sighting[] seen, double best) => Once(seen, new(-1, best, Failed: false), () =>
        {
            (int Method, List<Outcome> Endings)[] open =
            [
                .. Enumerable
                    .Range(0, job.Tries.Length)
                    .Where(method => OpenTry(seen, method).Any())
                    .Select(method => (method, job.Endings(seen, method, -1))),
            ];
            if (
                best >= job.Enough
                || !open.Any(each => each.Endings.Exists(end => JobReading.Shown(0, end, deadline).Score > best))
            )
            {
                return null;
            }

            Play? first = null;
            foreach ((int method, List<Outcome> endings) in open)
            {
                double[] limits =
                [
                    .. endings
                        .SelectMany(end => end.Progress.Select(point => point.Duration).Append(end.Duration))
                        .Where(time => time <= deadline)
                        .Distinct()
                        .Order(),
                ];
                for (
                    int count = interrupt == Interrupt.None ? limits.Length : 1;
                    count > 0 && count <= limits.Length;
                    count++
                )
                {
                    first = Added(Scored(seen, best, method, endings, -1, limits[..count]) with { Instead = first });
                }
            }

            first?.Idle = first;
            return first;
        });

    /// <summary>The next stage of a try that has outlasted an <paramref name="age"/>, and is stopped at the last of some <paramref name="ends"/>.</summary>
    private Play Scored(Sighting[] seen, double best, int method, List<Outcome> running, double age, double[] ends)
    {
        if (ends.Length == 0)
            return new(method, age, Outcome.Never, 0, []);

        double total = running.Sum(ending => ending.Probability);
        double Kept(Outcome ending, double limit) => Math.Max(best, JobReading.Shown(method, ending, limit).Score);
        List<Outcome> onward = running.FindAll(ending =>
            ending.Duration > ends[0] && (ends.Length > 1 || interrupt == Interrupt.None)
        );
        List<(Play?, double)> next = [];
        if (onward.Count > 0)
        {
            Play later = Scored(seen, best, method, onward, ends[0], ends[1..]) with
            {
                IsForced = interrupt == Interrupt.None,
            };
            next.Add((Added(later), onward.Sum(ending => ending.Probability) / total));
        }

        foreach (
            var alike in running
                .Where(ending => onward.Count == 0 || ending.Duration <= ends[0])
                .GroupBy(ending => JobReading.Shown(method, ending, ends[0]))
        )
        {
            next.Add(
                (
                    Scoring(After(seen, alike.Key), Math.Max(best, alike.Key.Score)),
                    alike.Sum(ending => ending.Probability) / total
                )
            );
        }

        double gain = running.Sum(ending => ending.Probability * (Kept(ending, ends[0]) - Kept(ending, age)));
        return new(method, Math.Max(0, age), ends[0], job.Weight * gain / total, [.. next]);
    }

    private IEnumerable<(Sighting[] Others, Sighting Try)> OpenTry(Sighting[] seen, int method)
    {
        Sighting[] own = Array.FindAll(seen, each => each.Method == method);
        if (own.Length < job.Tries[method])
            yield return (seen, new(method, -1, Failed: false));
        else if (own is [{ Failed: false } stopped] && interrupt is Interrupt.Pause or Interrupt.Restart)
            yield return (Array.FindAll(seen, each => each.Method != method), stopped);
    }

    /// <summary>A try that is running goes on or, where that is allowed, stops and lets the job wait.</summary>
    private Play? Running(Sighting[] others, Sighting run) => Once(others, run, () =>
        {
            Play? play = Stage(others, run, run.Age);
            if (interrupt == Interrupt.None)
                return Added((play ?? new(run.Method, run.Age, Outcome.Never, 0, [])) with { IsForced = true });

            Play? stopped = Waiting(After(others, run));
            return play is null ? stopped : Added(play with { Instead = stopped, Idle = stopped });
        });

    /// <summary>The run from <paramref name="age"/> to the next moment at which it can finish or pause.</summary>
    private Play? Stage(Sighting[] others, Sighting run, double age)
    {
        List<Outcome> endings = job.Endings(others, run.Method, run.Age);
        double end = endings.Select(ending => ending.Duration).DefaultIfEmpty(Outcome.Never).Min();
        if (end > deadline)
            return null;
        if (pauseGrid is { } grid && (grid.Floor(age) + 1) * grid.Tick is var pause && pause < end * SameAge)
            end = pause;

        double reward = endings
            .Where(ending => ending.Duration == end)
            .Sum(ending => job.Weight * ending.Probability * ending.Reward);
        double fails = endings
            .Where(ending => ending.Duration == end && ending.Reward == 0)
            .Sum(ending => ending.Probability);
        double survives = endings.Where(ending => ending.Duration > end).Sum(ending => ending.Probability);
        var further = new Sighting(
            run.Method,
            Math.Max(run.Age, end),
            Failed: false,
            interrupt == Interrupt.Pause ? end : 0
        );
        Play? survived =
            survives == 0 ? null
            : interrupt == Interrupt.Pause ? Waiting(After(others, further))
            : Running(others, further);
        Play? failed = fails == 0 ? null : Waiting(After(others, new(run.Method, end, Failed: true)));
        return new(run.Method, age, end, reward, [(survived, survives), (failed, fails)]);
    }

    /// <summary>With one case, a try that has a successor leaves nothing but a lower count of tries.</summary>
    private Sighting[] After(Sighting[] others, Sighting ended)
    {
        bool isLast = others.Count(each => each.Method == ended.Method) + 1 >= job.Tries[ended.Method];
        Sighting kept = job.HasOneCase && !isLast ? new(ended.Method, 0, Failed: false) : ended;
        return [.. others.Append(kept).OrderBy(each => (each.Method, each.Age, each.Failed, each.Score, each.Course))];
    }

    /// <summary>The recursion is as deep as a job has tries, which can be more than one stack holds.</summary>
    private Play? Once(Sighting[] seen, Sighting? running, Func<Play?> make)
    {
        string key = $"{string.Join(' ', seen.CountBy(each => each))}:{running}";
        return known.TryGetValue(key, out Play? play) ? play : known[key] = DeepCalls.Run(make);
    }

    private Play Added(Play play)
    {
        play.Place = plays.Count;
        plays.Add(play);
        return play;
    }

    private sealed record Play(int Method, double Age, double End, double Reward, (Play? Play, double Chance)[] Next)
    {
        public bool IsForced { get; init; }

        public Play? Idle { get; set; }

        public Play? Instead { get; set; }

        public int Place { get; set; }
    }
}
