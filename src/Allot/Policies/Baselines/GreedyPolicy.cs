using Allot.Policies.Methods;

namespace Allot.Policies.Baselines;

/// <summary>The baseline that takes the best immediate reward per unit of time, and never stops a job.</summary>
internal sealed class GreedyPolicy : IndexPolicy
{
    public override PolicySettings Settings => new GreedySettings();

    /// <summary>The reward that still fits, over the job's mean duration.</summary>
    public static double WholeRate(ObservedState observed, int unit)
    {
        CutoffPayoffs job = observed.Jobs.PayoffsOf(unit);
        return job.Reward(job.LastStage(observed.Left))
            / Math.Max(job.TimeWithin(observed.Instance.Budget), Precision.Tiny);
    }

    public override double Index(ObservedState observed, int unit) =>
        !observed.Instance.HasJobs ? BestAction(observed, unit).Rate
        : observed[unit].Status == UnitStatus.Fresh ? WholeRate(observed, unit)
        : 0;

    public override Move MoveFor(ObservedState observed, int unit, double rival) =>
        observed.Instance.HasJobs
            ? new(unit, observed.Remaining, "the best mean reward rate")
            : observed.Arms.Play(unit, "the best immediate reward", BestAction(observed, unit).Action);

    private static (int Action, double Rate) BestAction(ObservedState observed, int unit)
    {
        ArmType arm = observed.Instance.ArmOf(unit);
        int plays = observed[unit].Plays;
        double cash = observed.Arms.ExploitValue(unit);
        (int Action, double Rate) best = default;
        for (int action = 0; action < arm.Actions(observed[unit].State); action++)
        {
            int state = arm.StateOfAction(observed[unit].State, action);
            double payoff = arm is MarkovArmType ? arm.Aggregated.Mean(state, arm.Aggregated.Exploit) : cash;
            bool throwsAway =
                arm is MarkovArmType && arm.Aggregated.Leaves(state) > 0 && arm.Reward(state, plays) <= cash;

            // An arm that pays nothing yet is still played when nothing else pays.
            double rate = Math.Max(double.Epsilon, (arm.Reward(state, plays) + payoff) / arm.Duration(state));
            best = observed.Arms.Fits(unit, action) && !throwsAway && rate > best.Rate ? (action, rate) : best;
        }

        return best;
    }
}

internal sealed record GreedySettings : PolicySettings
{
    public const string Kind = "greedy";

    public override Policy Build(Instance instance) =>
        instance.HasPortfolios ? new MethodPolicy(instance, blend: null) : new GreedyPolicy();

    public override StoredPolicy Store() => new(Kind);
}
