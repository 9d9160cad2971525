using Allot.Beliefs;
using Allot.Planning;
using Allot.Simulation;

namespace Allot.Analysis.Backtests;

/// <summary>Plans real runs from earlier ones alone, or from nothing, then replays them.</summary>
/// <param name="Settings">
/// The model without its jobs, for a batch whose runs take the given time in all, with the average method.
/// </param>
/// <param name="Fit">How to fit.</param>
/// <param name="Listed">Groups and weights, if the user listed the jobs.</param>
/// <param name="Options">How to plan.</param>
internal sealed record JobBacktest(
    Func<double, Model> Settings,
    FitOptions Fit,
    IReadOnlyList<WorkItem>? Listed,
    PlanOptions Options
)
{
    /// <summary>Gives a model its tries, once its methods are known.</summary>
    public Func<Model, Model> WithTries { get; init; } = model => model;

    /// <summary>With no history, what is said of each method.</summary>
    public Func<string, Guess> GuessOf { get; init; } = _ => default;

    public BacktestResult Once(
        IReadOnlyList<PastRun> history,
        IReadOnlyList<PastRun> actual,
        CancellationToken cancellation
    )
    {
        (Instance instance, Replay replay, _) = Prepare(history, actual, Fit);
        using var planning = new PlanningRun(instance, Options, cancellation);
        Plan plan = planning.Plan(Options.Policy);
        List<TimelineEntry> timeline = [];
        return new(
            replay.Follow(plan.Strategy, Options.Seed, timeline),
            plan.Value,
            new JobBaselines(replay, history, Options.Seed).All()
        )
        {
            Plan = plan,
            Range = plan.Range,
            Timeline = timeline,
        };
    }

    /// <summary>
    /// Each cycle is planned from <paramref name="history"/> and the cycles before it. A cycle with nothing before it
    /// is only learned from.
    /// </summary>
    public BacktestResult Rolling(
        IReadOnlyList<PastRun> history,
        IReadOnlyList<List<PastRun>> cycles,
        CancellationToken cancellation
    )
    {
        List<PastRun> past = [.. history];
        List<BacktestResult> results = [];
        FitChoices? chosen = null;
        int tunedOn = 0;
        double[] errors = new double[Spread.MostRewards];
        for (
            int i = 0;
            i < cycles.Count && !(cancellation.IsCancellationRequested && results.Count > 0);
            past.AddRange(cycles[i++])
        )
        {
            Options.Progress?.Report(new("Replaying cycles", (double)i / cycles.Count));
            if (past.Count == 0)
                continue;

            // The choices drift slowly, so they are made again only when the history has grown by a quarter.
            (chosen, tunedOn) = past.Count > 1.25 * tunedOn ? (null, past.Count) : (chosen, tunedOn);
            (Instance instance, Replay replay, chosen) = Prepare(past, cycles[i], Fit with { Chosen = chosen });
            using var planning = new PlanningRun(
                instance,
                Options with
                {
                    Progress = null,
                    IsSketch = true,
                },
                cancellation
            );
            Policy policy = planning.PolicyOnly(
                Options.Policy == PolicyKind.Auto ? PolicyKind.Heuristic : Options.Policy
            );
            var forecast = Forecast.Of(instance, policy, price: null, planning.Context);
            for (int draw = 0; draw < errors.Length; draw++)
                errors[draw] += forecast.Errors[(int)(Draws.Uniform((ulong)i, draw) * forecast.Errors.Length)];
            results.Add(
                new(
                    replay.Follow(policy, Options.Seed),
                    forecast.Estimate.Value,
                    new JobBaselines(replay, past, Options.Seed + i).All()
                )
            );
        }

        if (results.Count == 0)
            throw new AllotException("--rolling needs at least two cycles: the first is only learned from");
        return new(
            results.Sum(result => result.Reward),
            results.Sum(result => result.Predicted),
            [
                .. results[0]
                    .Baselines.Select(
                        (baseline, i) => baseline with { Value = results.Sum(result => result.Baselines[i].Value) }
                    ),
            ]
        )
        {
            Rounds = results.Count,
            Range = Spread.Around(results.Sum(result => result.Predicted), errors, double.MaxValue).Range,
        };
    }

    private (Instance, Replay, FitChoices?) Prepare(
        IReadOnlyList<PastRun> history,
        IReadOnlyList<PastRun> actual,
        FitOptions options
    )
    {
        List<WorkItem> work = Replay.WorkOf(actual, Listed, options.HasTries);
        Model settings = Settings(actual.Sum(run => run.Duration) / actual.DistinctBy(run => run.Method).Count());
        FittedJobs fit =
            history.Count > 0
                ? FittedJobs.Of(history, work, options, Hardware.Of(Options.Threads))
                : BroadPrior.Of(
                    work,
                    settings,
                    [.. actual.Select(run => run.Method).OfType<string>().Distinct()],
                    GuessOf,
                    options.Features
                );
        var instance = new Instance(WithTries(fit.In(settings)));
        return (instance, new Replay(instance, actual, work), fit.Chosen);
    }
}
