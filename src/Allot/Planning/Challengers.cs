using Allot.Bounds;
using Allot.Policies.Arms;
using Allot.Policies.Priorities;
using Allot.Simulation;

namespace Allot.Planning;

/// <summary>
/// Policies that cost more to find than the usual <see cref="Candidates"/>, for when those leave a wide gap.
/// </summary>
internal static class Challengers
{
    /// <summary>
    /// Steps for tuning biases, and the runs for each bias that are too few to tell it from noise or more than it
    /// needs.
    /// </summary>
    private const double TuningSteps = 2e7;
    private const double FewestRunsPerBias = 100;
    private const double MostRunsPerBias = 400;

    /// <summary>With costlier runs, too few could be made to choose among the settings.</summary>
    private const double MostComparedCost = 1e5;

    /// <summary>The bound's prices are a little high for real runs, which cannot fill every moment.</summary>
    private static readonly double[] Discounts = [0.85, 1];

    /// <summary>As in <see cref="UrgencySettings"/>. The first suits most batches.</summary>
    private static readonly (double Delay, double Trust)[] Waits = [(0.02, 0.9), (0.25, 0.9), (0.08, 0.6)];

    /// <summary>For jobs on several workers.</summary>
    public static IEnumerable<Policy> ByUrgency(Instance instance, Certificate prices, Tournament judge)
    {
        double[] paid = ValueTable.PaidBefore(
            prices,
            TimeGrid.Of(instance.Budget / PriorityRule.Ticks, instance.Budget, isExact: false)
        );
        List<Policy> policies =
        [
            .. from discount in Discounts
            from wait in Waits
            let urgency = new UrgencySettings(Array.ConvertAll(paid, price => discount * price), wait.Delay, wait.Trust)
            select new PriorityPolicy(instance, new JobUrgency(instance, urgency), urgency, []),
        ];
        return judge.CostOfRun(policies[0]) > MostComparedCost ? policies.Take(1) : policies;
    }

    /// <summary>For Markov arms that pay as they are played.</summary>
    public static IEnumerable<Policy> WithBiases(
        Instance instance,
        Tournament judge,
        ControlVariate variate,
        double effort,
        SolveContext context
    )
    {
        var untuned = new PriorityPolicy(
            instance,
            new ArmPriority(instance, new ArmIndexPolicy(instance, context.Hardware)),
            null,
            []
        );
        int biases = PriorityPolicy.Periods * untuned.Rule.Classes;
        double runs =
            biases * FewestRunsPerBias > effort * TuningSteps / untuned.StepCost
                ? 0
                : effort * Math.Min(TuningSteps / judge.CostOfRun(untuned), MostRunsPerBias * biases);
        return runs < FewestRunsPerBias * biases ? [] : [new BiasTuner(instance, variate, context).Tune(untuned, runs)];
    }
}
