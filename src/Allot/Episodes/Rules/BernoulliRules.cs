namespace Allot.Episodes.Rules;

/// <summary>A play of a Bernoulli arm is told by its number of successes.</summary>
internal sealed class BernoulliRules : ArmRules
{
    /// <summary>
    /// The policies know only states after whole batches. After a batch of another size, the arm goes to the one with about as
    /// many trials and the same posterior mean, and keeps the difference.
    /// </summary>
    public override UnitStatus Advance(ObservedState observed, in Move move, in Observation seen)
    {
        var arm = (BernoulliArmType)observed.Instance.ArmOf(move.Unit);
        ref UnitState state = ref observed[move.Unit];
        int won = seen.Next - state.State;
        UnitStatus status = base.Advance(observed, move, seen);
        double odd = seen.Ending == Ending.Moved && seen.Repeats == 0 ? TrialsOf(arm, seen.Cost, won) - arm.Batch : 0;
        if (odd == 0 && !observed.Arms.HasOddCounts(move.Unit))
            return status;

        (double successes, double trials) = observed.Arms.CountsOf(move.Unit);
        trials += odd;
        state.Plays = Math.Max(1, (int)Math.Min(Math.Round(trials / arm.Batch), arm.MostPlays));
        double planned = (double)state.Plays * arm.Batch;
        double mean = (arm.Alpha + successes) / (arm.Weight(0) + trials);
        state.State = (int)Math.Clamp(Math.Round((mean * arm.Weight(state.Plays)) - arm.Alpha), 0, planned);
        observed.Arms.KeepOddCounts(move.Unit, new(successes - state.State, trials - planned));
        return status;
    }

    public override string StateOf(ObservedState observed, int unit)
    {
        (double successes, double trials) = observed.Arms.CountsOf(unit);
        return FormattableString.Invariant($"{successes} of {trials}");
    }

    protected override Observation Read(ObservedState observed, Decision decision, RunResult complete)
    {
        double cost = complete.Spent!.Value;
        double successes = complete.Reward!.Value;
        bool pays = !((BernoulliArmType)decision.Type!).Exploits;
        return complete.Status == RunStatus.Timeout
            ? new(cost, 0, Ending.Stopped)
            : new(cost, pays ? successes : 0, decision.StateNumber + (int)successes);
    }

    protected override RunResult FillIn(ObservedState observed, Decision decision, RunResult told)
    {
        var arm = (BernoulliArmType)decision.Type!;
        if (told.Counts is { } counts)
        {
            told =
                counts.All(each => each.Key == decision.Name || each.Value.Trials == 0)
                && counts.TryGetValue(decision.Name, out VariantCounts own)
                && own.Trials >= 1
                    ? told with
                    {
                        Reward = own.Successes,
                        Spent = own.Trials,
                    }
                    : throw Fault(
                        decision,
                        $"this batch was for '{decision.Name}' alone, so the counts must be its own; to share batches, plan a split"
                    );
        }

        if (told.Reward is null && told.Status == RunStatus.Ok && arm.Batch > 1)
        {
            throw new AllotException(
                $"id {decision.Id}: a play of '{decision.Name}' is {arm.Batch} trials; "
                    + $"give the number of successes as the reward"
            );
        }
        double successes = told.Reward ?? (told.Status == RunStatus.Ok ? 1 : 0);
        double trials = TrialsOf(arm, told.Spent ?? arm.Batch, told.Counts is null ? successes : 0);
        if (successes > trials || successes != Math.Floor(successes))
        {
            throw new AllotException(
                $"id {decision.Id}: the reward of '{decision.Name}' counts successes, so it must be a "
                    + $"whole number from 0 to {trials}"
            );
        }
        return told with
        {
            Spent = told.Spent ?? arm.Batch,
            Reward = told.Status == RunStatus.Timeout && successes > 0 ? throw PaidTimeout(decision) : successes,
        };
    }

    /// <summary>A batch takes one unit for each trial, so a whole cost is its trials. Any other is a time that a clock measured.</summary>
    private static double TrialsOf(BernoulliArmType arm, double cost, double successes) =>
        arm.Batch > 1 && double.IsInteger(cost) && cost >= Math.Max(1, successes) ? cost : arm.Batch;
}
