using Allot.Policies.Baselines;

namespace Allot.Analysis.Backtests;

/// <summary>What the usual rules earn in a <paramref name="replay"/>, when they are tuned on the <paramref name="history"/>.</summary>
internal sealed class JobBaselines(Replay replay, IReadOnlyList<PastRun> history, long seed)
{
    private readonly Instance instance = replay.Instance;

    /// <summary>Each job's part of the budget, which is all that a rule with no history can go by.</summary>
    private double EqualShare => instance.Workers * instance.Budget / instance.Units.Count;

    public List<Baseline> All() =>
        [
            .. instance.Model.KeepsBest ? ForScores()
            : history.Count == 0 ? WithoutHistory()
            : Tuned(),
            new("hindsight", "hindsight: knowing every run beforehand", replay.InHindsight()),
        ];

    private Baseline[] WithoutHistory()
    {
        var inTurn = new SchedulePolicy([
            .. replay.Methods.Select((_, method) => (method, EqualShare / replay.Methods.Length)),
        ]);
        return instance.HasPortfolios
            ? [Shuffled("inTurn", "the methods in turn, with equal shares of the budget", inTurn)]
            :
            [
                Shuffled("random", "random order, no timeout", SchedulePolicy.WithTimeout()),
                Shuffled("equalShares", "random order, an equal share of the budget for each", inTurn),
            ];
    }

    /// <summary>With no history to pick the method by, each is as likely to be picked as another.</summary>
    private Baseline[] ForScores()
    {
        Baseline Rule(string key, string description, SchedulePolicy rule) =>
            history.Count > 0 || replay.Methods.Length == 1
                ? Shuffled(key, description + MethodOf(rule), rule)
                : new(
                    key,
                    $"{description}: any one",
                    replay
                        .Methods.Select(
                            (_, method) =>
                                replay.Shuffled(
                                    new SchedulePolicy([(method, rule.Schedule[0].Cutoff)]),
                                    seed,
                                    share: 1.0 / replay.Methods.Length
                                )
                        )
                        .Average()
                );
        var rules = new ScoreRules(instance);
        return
        [
            Rule("bestOfN", "best-of-n, in rounds of one method", rules.BestOfN()),
            Rule("equalShares", "equal shares of the budget for one method", rules.EqualShares()),
        ];
    }

    private Baseline[] Tuned() =>
        [
            .. instance.HasPortfolios ? ForMethods(new(instance)) : ForPlainJobs(),
            new(
                "greedy",
                "greedy: best mean rate first, no timeout",
                replay.Follow(new GreedySettings().Build(instance), seed)
            ),
        ];

    private Baseline[] ForMethods(Schedules rules)
    {
        SchedulePolicy single = rules.BestSingle();
        return
        [
            .. instance.Model.HasTries ? ForTries(rules.Loop(), rules.Cascade()) : [],
            Shuffled("bestSingle", $"the best single method{MethodOf(single)}, with its best timeout", single),
            Shuffled("fixedSchedule", "one fixed schedule: the same runs in turn for every job", rules.Greedy()),
        ];
    }

    private Baseline[] ForTries(SchedulePolicy loop, SchedulePolicy cascade) =>
        [
            Shuffled("loop", $"a loop over the open jobs with one method{MethodOf(loop)}", loop),
            Shuffled("cascade", "a fixed cascade: the open jobs go to each method in turn", cascade),
        ];

    private Baseline[] ForPlainJobs()
    {
        double original = history
            .Where(run => run.Status == RunStatus.Timeout)
            .Select(run => run.Duration)
            .DefaultIfEmpty(double.MaxValue)
            .Max();
        return
        [
            .. instance.Model.RewardsFailure ? ForTests() : [],
            Shuffled(
                "originalTimeout",
                "random order, the history's own timeout",
                SchedulePolicy.WithTimeout(original)
            ),
            Shuffled(
                "tunedTimeout",
                "random order, the best single timeout on the history",
                SchedulePolicy.WithTimeout(TunedTimeout())
            ),
        ];
    }

    private Baseline[] ForTests()
    {
        var runsOf = history.Index().ToLookup(each => each.Item.Job);
        double typical = history.Average(run => run.Duration);
        double Duration(string test) =>
            runsOf[test].Select(each => each.Item.Duration).DefaultIfEmpty(typical).Average();
        double SinceFailure(string test) =>
            runsOf[test]
                .Where(each => each.Item.Status == RunStatus.Failed)
                .Select(each => -each.Index)
                .LastOrDefault(1);
        return
        [
            Shuffled("random", "random order", SchedulePolicy.WithTimeout()),
            new("shortestFirst", "shortest first", Sorted(Duration)),
            new("recentlyFailedFirst", "most recently failed first", Sorted(SinceFailure)),
        ];
    }

    /// <summary>The timeout with which the history, scaled to this batch, would have earned most.</summary>
    private double TunedTimeout()
    {
        double budget = instance.Workers * instance.Budget * history.Count / instance.Units.Count;
        (double reward, double time, int longer) = (0, 0, history.Count);
        (double Earns, double Timeout) best = (double.NegativeInfinity, double.MaxValue);
        foreach (PastRun run in history.OrderBy(run => run.Duration))
        {
            reward += run.Earned(instance.Model.RewardsFailure);
            time += run.Duration;
            longer--;
            double earns = reward * Math.Min(1, budget / Math.Max(Precision.Tiny, time + (longer * run.Duration)));
            best = earns > best.Earns ? (earns, run.Duration) : best;
        }

        return best.Timeout;
    }

    private string MethodOf(SchedulePolicy rule) =>
        replay.Methods[rule.Schedule[0].Method] is [_, ..] name ? $": {name}" : "";

    private Baseline Shuffled(string key, string description, SchedulePolicy rule) =>
        new(key, description, replay.Shuffled(rule, seed));

    /// <summary>Lowest key first with no timeout; ties fall at random.</summary>
    private double Sorted(Func<string, double> keyOfJob)
    {
        int[] units = [.. Enumerable.Range(0, instance.Units.Count)];
        Draws.Shuffle(units, (ulong)seed);
        int[] order = [.. units.OrderBy(unit => keyOfJob(instance.NameOf(unit)))];
        return replay.Follow(new SchedulePolicy([(0, double.MaxValue)]) { Order = order }, seed);
    }
}
