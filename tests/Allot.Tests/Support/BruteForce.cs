namespace Allot.Tests.Support;

/// <summary>
/// The optimum, straight from the rules in docs/semantics.md and sharing no code with the library. At every tick it
/// tries every way of starting and stopping things, on any number of workers.
/// </summary>
internal sealed class BruteForce(Model model)
{
    private readonly object[] work =
    [
        .. model.Jobs.SelectMany(job => Enumerable.Repeat<object>(job, job.Count)),
        .. model.Arms.SelectMany(arm => Enumerable.Repeat<object>(arm, arm.Count)),
    ];
    private readonly Dictionary<string, double> known = [];

    public static double Optimum(Model model)
    {
        if (!model.Cases.IsEmpty || model.Tries > 1)
            return MethodBruteForce.Optimum(model);
        var solver = new BruteForce(model);
        return solver.Value(0, [.. solver.work.Select(item => new Unit(State: (item as MarkovArm)?.Start ?? ""))]);
    }

    private double Value(int time, Unit[] units)
    {
        string key = $"{time}:{string.Join('|', units.Select(unit => unit.Gone ? "" : unit.Key))}";
        if (known.TryGetValue(key, out double best))
            return best;
        best = time == model.Budget ? CashIn(units) : Advance(time, units, 0);
        for (int i = 0; i < units.Length; i++)
        {
            Unit unit = units[i];
            if (
                !unit.Gone
                && !unit.Running
                && !unit.JustStopped
                && units.Count(other => other.Running && !other.Gone) < model.Workers
            )
            {
                int actions = work[i] is MarkovArm arm
                    ? Math.Max(1, arm.States.First(state => state.Name == unit.State).Actions.Length)
                    : 1;
                for (int action = 0; action < actions; action++)
                {
                    best = Math.Max(
                        best,
                        Settle(i, unit with { Running = true, Action = action }, units, next => Value(time, next))
                    );
                }
            }
            if (!unit.Gone && unit.Running && work[i] is Job && model.Interrupt != Interrupt.None)
            {
                Unit stopped = unit with
                {
                    Running = false,
                    JustStopped = true,
                    Gone = model.Interrupt == Interrupt.Cancel,
                    Done = model.Interrupt == Interrupt.Pause ? unit.Done : 0,
                };
                best = Math.Max(best, Value(time, With(units, i, stopped)));
            }
        }

        return known[key] = best;
    }

    private double Advance(int time, Unit[] units, int i) =>
        i == units.Length ? Value(time + 1, units)
        : units[i].Running && !units[i].Gone
            ? Settle(i, units[i] with { Done = units[i].Done + 1 }, units, next => Advance(time, next, i + 1))
        : Advance(time, With(units, i, units[i] with { JustStopped = false }), i + 1);

    /// <summary>Averages over what a running unit shows once it has done this much.</summary>
    private double Settle(int i, Unit unit, Unit[] units, Func<Unit[], double> then) =>
        Endings(work[i], unit)
            .Where(end => end.Chance > 0)
            .Sum(end => end.Chance * (end.Reward + then(With(units, i, end.Unit))));

    private IEnumerable<(double Chance, double Reward, Unit Unit)> Endings(object item, Unit unit)
    {
        Unit rested = unit with { Running = false, Done = 0, Action = 0 };
        switch (item)
        {
            case Job job when unit.Done > unit.Survived:
                double possible = job
                    .Outcomes.Where(outcome => outcome.Duration > unit.Survived)
                    .Sum(outcome => outcome.Probability);
                return job
                    .Outcomes.Where(outcome => outcome.Duration == unit.Done)
                    .Select(outcome => (outcome.Probability / possible, outcome.Reward, unit with { Gone = true }))
                    .Append(
                        (
                            job.Outcomes.Where(outcome => outcome.Duration > unit.Done)
                                .Sum(outcome => outcome.Probability) / possible,
                            0,
                            unit with
                            {
                                Survived = unit.Done,
                            }
                        )
                    );
            case MarkovArm arm
                when Referee.PlayOf(arm.States.First(state => state.Name == unit.State), unit.Action) is var state
                    && state.Duration == unit.Done:
                return state.Next.IsEmpty
                    ? [(1, state.Reward, unit with { Gone = true })]
                    : state.Next.Select(move => (move.Probability, state.Reward, rested with { State = move.State }));
            case BernoulliArm arm when arm.Batch == unit.Done:
                IEnumerable<(double Chance, double Reward, Unit Unit)> ends = [(1, 0, rested)];
                for (int trial = 0; trial < arm.Batch; trial++)
                {
                    ends = ends.SelectMany(end =>
                        new[]
                        {
                            (
                                end.Chance * Mean(arm, end.Unit),
                                end.Reward + (model.Exploits > 0 ? 0 : 1),
                                end.Unit with
                                {
                                    Won = end.Unit.Won + 1,
                                }
                            ),
                            (
                                end.Chance * (1 - Mean(arm, end.Unit)),
                                end.Reward,
                                end.Unit with
                                {
                                    Lost = end.Unit.Lost + 1,
                                }
                            ),
                        }
                    );
                }

                return ends;
            default:
                return [(1, 0, unit)];
        }
    }

    private double CashIn(Unit[] units) =>
        units
            .Select(
                (unit, i) =>
                    unit.Gone || unit.Running
                        ? 0
                        : work[i] switch
                        {
                            MarkovArm arm => arm.States.First(state => state.Name == unit.State).ExploitReward,
                            BernoulliArm arm => Mean(arm, unit),
                            _ => 0,
                        }
            )
            .OrderDescending()
            .Take(model.Exploits)
            .Sum();

    private static double Mean(BernoulliArm arm, Unit unit) =>
        (arm.Alpha + unit.Won) / (arm.Alpha + arm.Beta + unit.Won + unit.Lost);

    private static Unit[] With(Unit[] units, int i, Unit unit) => [.. units[..i], unit, .. units[(i + 1)..]];

    private readonly record struct Unit(
        string State,
        bool Gone = false,
        bool Running = false,
        bool JustStopped = false,
        int Done = 0,
        int Survived = -1,
        int Won = 0,
        int Lost = 0,
        int Action = 0
    )
    {
        public string Key => $"{State},{(Running ? 1 : JustStopped ? 2 : 0)},{Done},{Survived},{Won},{Lost},{Action}";
    }
}
