using System.Collections.Concurrent;

namespace Allot.Beliefs.Fitting;

/// <summary>
/// Writes what a <see cref="Belief"/> makes of a history as a model's jobs. A job that is drawn once gets its own odds. One
/// with several methods or tries gets weights over cases, each of which is what is believed of one past job. A stop or a
/// failure then moves the weights toward the past jobs on which that happened, and so changes the odds of the next attempt.
/// </summary>
internal sealed class HistoryFit
{
    /// <summary>A smaller weight cannot matter unless all others are ruled out.</summary>
    private const double LeastWeight = 1e-7;

    private readonly History history;
    private readonly Belief belief;
    private readonly Hardware hardware;
    private readonly Dictionary<int, int> jobsOfGroup;
    private readonly bool anyTimedOut;

    public HistoryFit(IReadOnlyList<PastRun> runs, IReadOnlyList<WorkItem>? work, FitOptions options, Hardware hardware)
    {
        this.hardware = hardware;
        history = new(runs, work, options, hardware);
        jobsOfGroup = history.Groups.Take(history.PastJobs).CountBy(group => group).ToDictionary();
        anyTimedOut = runs.Any(run => run.Status == RunStatus.Timeout);
        belief = new(history.Prior.Bins, history.Methods.Length, history);
        if (options.KeepsBest)
            return;

        Dictionary<string, int> methods = history.Methods.Index().ToDictionary(each => each.Item, each => each.Index);
        foreach ((int number, PastRun run) in runs.Index())
        {
            double? reward = run.Status == RunStatus.Timeout ? null : run.Earned(options.RewardsFailure);
            belief.Observe(
                new(history.JobOfRun[number], methods[run.Method ?? ""], history.Prior, run.Duration, reward)
            );
        }

        (history.Trusts, history.HalfLife) = options.Chosen ?? new([], options.HalfLife ?? double.PositiveInfinity);
        belief.TakeIn();
        if (options.Chosen is null)
            new CrossValidation(history, belief, hardware).Choose();
    }

    public FittedJobs Jobs()
    {
        CaseWeights? weights = history.NeedsCases ? new(history, hardware) : null;
        double StrengthOf(Level level) =>
            weights?.Strengths[(int)level]
            ?? Enum.GetValues<Aspect>().Min(aspect => history.TrustIn(level, 0, 0)[aspect].Strength);
        (double ofGroup, double ofNames) = (StrengthOf(Level.Group), StrengthOf(Level.Names));
        var jobs = new Job[history.Work.Count];
        hardware.For(jobs.Length, (i, _) => jobs[i] = Bare(i, ofGroup, ofNames));
        ImmutableArray<JobCase> cases =
            weights is not null ? WithCases(jobs, weights)
            : history.Methods is [""] ? WithOutcomes(jobs)
            : WithOwnCases(jobs);
        return new([.. jobs], cases, history.JobOfItem.Count(job => job >= history.PastJobs))
        {
            Chosen = new(history.Trusts, history.HalfLife),
            Features = history.Features?.Features ?? [],
            Effects = belief.Effects,
            UsesLikeFeatures = double.IsFinite(StrengthOf(Level.Features)),
            MethodRuns = RunsOfRareMethods(),
        };
    }

    private double Evidence => history.NeedsCases ? history.PastJobs : history.Runs.Count;

    private Job Bare(int item, double groupStrength, double nameStrength)
    {
        int job = history.JobOfItem[item];
        double pooled = Math.Min(Evidence, groupStrength);
        double byNames =
            double.IsFinite(nameStrength) && history.NeedOfKin(job) > 0
                ? nameStrength + history.Related(Level.Names, job).Sum(kin => kin.Weight)
                : Support.Usual(Evidence).Names;
        double own = history.NeedsCases ? Math.Min(1, history.RunsOf(job)) : history.RunsOf(job);
        int inGroup = history.Groups[job] < 0 ? 0 : jobsOfGroup.GetValueOrDefault(history.Groups[job]);
        return history.Work[item].AsJob(Evidence) with
        {
            Group = history.GroupNames[job],
            Features = history.Features?.Rows[job] ?? [],
            Support = new(Digits.Round(pooled + inGroup, 3), Digits.Round(byNames, 3), Digits.Round(own, 3))
            {
                Pooled = Digits.Round(pooled, 3),
            },
        };
    }

    /// <summary>Where no run ever timed out, all end within the bins.</summary>
    private Odds OddsOf(PosteriorFactors posterior, int method)
    {
        Odds odds = posterior.Apply(history.Prior.Copy(), method);
        odds.Hazard[^1] = anyTimedOut ? odds.Hazard[^1] : 1;
        return odds;
    }

    /// <summary>Jobs that are believed to be alike share their outcomes.</summary>
    private ImmutableArray<Outcome>[] Outcomes(Func<int, double> weightOf)
    {
        ConcurrentDictionary<(PosteriorFactors, double), ImmutableArray<Outcome>> shared = new();
        var outcomes = new ImmutableArray<Outcome>[history.Work.Count];
        hardware.For(outcomes.Length, (item, _) =>
        {
            int job = history.JobOfItem[item];
            PosteriorFactors posterior = belief.Predict(job);
            outcomes[item] =
                posterior == belief.Predict(job, Level.Group)
                    ? shared.GetOrAdd((posterior, weightOf(item)), key => OddsOf(posterior, 0).ToOutcomes(key.Item2))
                    : OddsOf(posterior, 0).ToOutcomes(weightOf(item));
        });
        return outcomes;
    }

    private ImmutableArray<JobCase> WithOutcomes(Job[] jobs)
    {
        foreach ((int item, ImmutableArray<Outcome> outcomes) in Outcomes(item => history.Work[item].Weight).Index())
            jobs[item] = jobs[item] with { Outcomes = outcomes };
        return [];
    }

    /// <summary>Only a case can name a method, so a job with one named method is the only case that it can be.</summary>
    private ImmutableArray<JobCase> WithOwnCases(Job[] jobs)
    {
        Dictionary<ImmutableArray<Outcome>, JobCase> cases = [];
        foreach ((int item, ImmutableArray<Outcome> outcomes) in Outcomes(_ => 1).Index())
        {
            cases.TryAdd(outcomes, new(jobs[item].Name, [new(history.Methods[0], outcomes)]));
            jobs[item] = history.Work[item].Weigh(jobs[item], [new(cases[outcomes].Name, 1)]);
        }

        return [.. cases.Values];
    }

    private ImmutableArray<JobCase> WithCases(Job[] jobs, CaseWeights weights)
    {
        bool[] isUsed = new bool[history.PastJobs];
        hardware.For(jobs.Length, (item, _) =>
        {
            Kin[] kept = Array.FindAll(weights.Of(history.JobOfItem[item]), kin => kin.Weight >= LeastWeight);
            double total = kept.Sum(kin => kin.Weight);
            Array.ForEach(kept, kin => isUsed[kin.Job] = true);
            jobs[item] = history
                .Work[item]
                .Weigh(
                    jobs[item],
                    [.. kept.Select(kin => new CaseWeight(history.Names[kin.Job], Digits.Round(kin.Weight / total, 8)))]
                );
        });

        NarrowSupport(jobs);
        int[] past = [.. Enumerable.Range(0, isUsed.Length).Where(job => isUsed[job])];
        Func<int, ImmutableArray<MethodOutcomes>> methodsOf = history.Options.KeepsBest
            ? new RecordedCases(history).Of
            : Raked();
        var cases = new JobCase[past.Length];
        hardware.For(past.Length, (i, _) => cases[i] = new(history.Names[past[i]], methodsOf(past[i])));
        return [.. cases];
    }

    private Func<int, ImmutableArray<MethodOutcomes>> Raked()
    {
        var raking = new Raking(history, belief, OddsOf, hardware);
        return job =>
            [.. history.Methods.Zip(raking.CaseOf(job), (name, odds) => new MethodOutcomes(name, odds.ToOutcomes()))];
    }

    /// <summary>
    /// Jobs that lean on a few cases have no more behind them than those, however large their group. That is Kish's effective
    /// size of the weights that the group's unseen jobs have together.
    /// </summary>
    private static void NarrowSupport(Job[] jobs)
    {
        foreach (
            IGrouping<string?, int> group in Enumerable
                .Range(0, jobs.Length)
                .Where(item => jobs[item] is { Group: not null, Support.Own: 0, Cases.IsEmpty: false })
                .GroupBy(item => jobs[item].Group)
        )
        {
            double[] sums =
            [
                .. group
                    .SelectMany(item => jobs[item].Cases)
                    .AggregateBy(each => each.Case, 0.0, (sum, each) => sum + each.Probability)
                    .Select(each => each.Value),
            ];
            double effective = Math.Pow(sums.Sum(), 2) / sums.Sum(sum => sum * sum);
            foreach (int item in group)
            {
                Support support = jobs[item].Support!;
                double kept = Math.Min(1, effective / support.Group);
                jobs[item] = jobs[item] with
                {
                    Support = support with
                    {
                        Group = Digits.Round(kept * support.Group, 3),
                        Pooled = Digits.Round(kept * support.Pooled, 3),
                    },
                };
            }
        }
    }

    private ImmutableDictionary<string, double> RunsOfRareMethods()
    {
        if (history.Methods.Length == 1)
            return [];

        Dictionary<string, int> jobs = history
            .Runs.DistinctBy(run => (run.Job, run.Method))
            .CountBy(run => run.Method!)
            .ToDictionary();
        return history
            .Methods.Where(method => jobs.GetValueOrDefault(method) < history.PastJobs)
            .ToImmutableDictionary(method => method, method => (double)jobs.GetValueOrDefault(method));
    }
}
