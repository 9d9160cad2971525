namespace Allot.Episodes.Rules;

/// <summary>A play of a Bernoulli arm is told by its number of successes.</summary>
internal sealed class BernoulliRules : ArmRules
{
    protected override Observation Read(Decision decision, RunResult complete)
    {
        double cost = complete.Spent!.Value;
        double successes = complete.Reward!.Value;
        bool pays = !((BernoulliArmType)decision.Type!).Exploits;
        return complete.Status == RunStatus.Timeout
            ? new(cost, 0, Observation.Stopped)
            : new(cost, pays ? successes : 0, decision.Before.State + (int)successes);
    }

    protected override RunResult FillIn(ObservedState observed, Decision decision, RunResult told)
    {
        var arm = (BernoulliArmType)decision.Type!;
        if (told.Reward is null && told.Status == RunStatus.Ok && arm.Batch > 1)
        {
            throw new AllotException(
                $"id {decision.Id}: a play of '{decision.Name}' is {arm.Batch} trials; "
                    + $"give the number of successes as the reward"
            );
        }
        double successes = told.Reward ?? (told.Status == RunStatus.Ok ? 1 : 0);
        if (successes > arm.Batch || successes != Math.Floor(successes))
        {
            throw new AllotException(
                $"id {decision.Id}: the reward of '{decision.Name}' counts successes, so it must be a "
                    + $"whole number from 0 to {arm.Batch}"
            );
        }
        return told with
        {
            Spent = told.Spent ?? arm.Batch,
            Reward = told.Status == RunStatus.Timeout && successes > 0 ? throw PaidTimeout(decision) : successes,
        };
    }
}
