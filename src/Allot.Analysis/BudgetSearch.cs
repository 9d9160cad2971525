namespace Allot.Analysis;

/// <summary>Finds the least budget whose plan is expected to earn a target.</summary>
internal static class BudgetSearch
{
    /// <summary>A target that is the sum of all rewards, as typed, is within reach.</summary>
    private const double TargetSlack = 1e-9;

    /// <summary>Twice the simulation's own error, below which bisecting would follow noise.</summary>
    private const double Accuracy = 2e-3;

    /// <summary>A fitted model's figures are not good to more than this.</summary>
    private const double FittedAccuracy = 0.02;

    /// <summary>A target is reached nine times in ten if this quantile of the reward reaches it.</summary>
    private const double Unlucky = 0.1;

    /// <summary>The plan at that budget. Where durations share a unit, the budget is a whole number of it.</summary>
    public static Plan ForTarget(Model model, double target, Func<Model, Plan> plan, CancellationToken cancellation)
    {
        double most = model.Jobs.Sum(job => job.Count * MostReward(job));
        if (!model.Jobs.IsEmpty && !model.HasTries && target > most * (1 + TargetSlack))
            throw OutOfReach(target, most);
        (Plan found, bool reaches) = Least(model, target, tried => tried.Value, plan, cancellation);
        return reaches ? found : throw OutOfReach(target, found.Value);
    }

    /// <summary>The same for reaching it nine times in ten. Null if no budget does.</summary>
    public static Plan? ForSureTarget(
        Model model,
        double target,
        Func<Model, Plan> plan,
        CancellationToken cancellation
    ) =>
        Least(model, target, tried => tried.Spread.Quantile(Unlucky), plan, cancellation) is (var found, true)
            ? found
            : null;

    private static (Plan Plan, bool Reaches) Least(
        Model model,
        double target,
        Func<Plan, double> figure,
        Func<Model, Plan> plan,
        CancellationToken cancellation
    )
    {
        double accuracy = model.PastRuns > 0 ? FittedAccuracy : Accuracy;
        double[] durations =
        [
            .. model
                .Jobs.SelectMany(job => job.Outcomes)
                .Concat(model.Cases.SelectMany(OutcomesOf))
                .Select(outcome => outcome.Duration)
                .Concat(
                    model.Arms.SelectMany(arm =>
                        arm is MarkovArm chain
                            ? chain.States.SelectMany(state => state.Plays).Select(play => play.Duration)
                            : [((BernoulliArm)arm).Batch]
                    )
                )
                .Where(duration => duration is > 0 and < Outcome.Never)
                .DefaultIfEmpty(1),
        ];
        double unit = TimeGrid.Lattice(durations, durations.Max())?.Tick ?? 0;
        double Snap(double budget) => unit > 0 ? Math.Ceiling((budget / unit) - Precision.Whole) * unit : budget;
        bool Reaches(Plan tried) => figure(tried) >= target * Precision.Below;

        // Grow until the target is reached, or the bound has stopped growing below it.
        double low = 0;
        double enough = durations.Distinct().Sum();
        Plan high = plan(model with { Budget = Snap(durations.Order().ElementAt(durations.Length / 2)) });
        for (int stalled = 0; !Reaches(high); )
        {
            cancellation.ThrowIfCancellationRequested();
            Plan before = high;
            low = high.Model.Budget;
            high = plan(model with { Budget = Snap(low * Math.Clamp(1.2 * target / before.Value, 2, 8)) });
            bool isStuck = high.Bound.Value <= before.Bound.Value * 1.001 && high.Model.Budget > enough;
            stalled = isStuck ? stalled + 1 : 0;
            if (stalled == 2 && !Reaches(high))
                return (high, false);
        }

        while (
            high.Model.Budget - low > Math.Max(1.5 * unit, accuracy * Math.Max(high.Model.Budget, durations.Min()))
            && !cancellation.IsCancellationRequested
        )
        {
            Plan middle = plan(model with { Budget = Snap((low + high.Model.Budget) / 2) });
            (low, high) = Reaches(middle) ? (low, middle) : (middle.Model.Budget, high);
        }

        return (low == 0 && plan(model with { Budget = 0 }) is var free && Reaches(free) ? free : high, true);
    }

    private static IEnumerable<Outcome> OutcomesOf(JobCase each) => each.Methods.SelectMany(method => method.Outcomes);

    /// <summary>With methods, it is left to the search to find where more budget stops helping.</summary>
    private static double MostReward(Job job) =>
        job.Cases.IsDefaultOrEmpty
            ? job
                .Outcomes.Where(outcome => outcome.Duration < Outcome.Never)
                .Sum(outcome => outcome.Probability * outcome.Reward)
            : double.PositiveInfinity;

    private static AllotException OutOfReach(double target, double most) =>
        new(
            $"--target {target:0.####} is out of reach: "
                + $"however large the budget, this work is expected to earn about {most:0.###}"
        );
}
