namespace Allot.Policies;

/// <summary>The baseline that takes the best immediate reward per unit of time, and never stops a job.</summary>
internal sealed class GreedyPolicy : IndexPolicy
{
    public override PolicySettings Settings => new GreedySettings();

    /// <summary>The reward that still fits, over the job's mean duration.</summary>
    public static double WholeRate(ObservedState observed, int unit)
    {
        JobProspect job = observed.Prospect(unit);
        return job.Reward(job.LastStage(observed.Left))
            / Math.Max(job.TimeWithin(observed.Instance.Budget), Precision.Tiny);
    }

    public override double Index(ObservedState observed, int unit)
    {
        if (observed.Instance.HasJobs)
            return observed[unit].Status == UnitStatus.Fresh ? WholeRate(observed, unit) : 0;
        ArmType arm = observed.Instance.ArmOf(unit);
        int state = observed[unit].State;
        int plays = observed[unit].Plays;
        double payoff =
            arm is MarkovArmType ? arm.Aggregated.Mean(state, arm.Aggregated.Exploit) : arm.Exploit(state, plays);
        bool throwsAway =
            arm is MarkovArmType
            && arm.Aggregated.Leaves(state) > 0
            && arm.Reward(state, plays) <= arm.Exploit(state, plays);

        // An arm that pays nothing yet is still played when nothing else pays.
        return observed.Fits(unit) && !throwsAway
            ? Math.Max(double.Epsilon, (arm.Reward(state, plays) + payoff) / arm.Duration(state))
            : 0;
    }

    public override Move MoveFor(ObservedState observed, int unit, double index, double rival) =>
        observed.Instance.HasJobs
            ? new(unit, observed.Remaining, "the best mean reward rate")
            : observed.Play(unit, "the best immediate reward");
}

internal sealed record GreedySettings : PolicySettings
{
    public const string Kind = "greedy";

    public override Policy Build(Instance instance) => new GreedyPolicy();

    public override StoredPolicy Store() => new(Kind);
}
