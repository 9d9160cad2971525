namespace Allot.Episodes.Rules;

/// <summary>A play of a Markov arm is told by the state that it moved to or, for a learning curve, by its value.</summary>
internal sealed class ChainRules : ArmRules
{
    protected override Observation Read(ObservedState observed, Decision decision, RunResult complete)
    {
        var arm = (MarkovArmType)decision.Type!;
        return new(
            complete.Spent!.Value,
            complete.Reward!.Value,
            complete.State is null ? null : arm.Find(complete.State)!.Value
        )
        {
            Loss = complete.Metric is { } metric ? arm.Loss(metric) : null,
        };
    }

    protected override RunResult FillIn(ObservedState observed, Decision decision, RunResult told)
    {
        var arm = (MarkovArmType)decision.Type!;
        ArmAction from = arm.States[decision.StateNumber].Plays[decision.Move.Action];
        string? state = told.State;
        if (state is not null && arm.Find(state) is null)
        {
            throw new AllotException(
                $"id {decision.Id}: '{decision.Name}' has no state '{state}'"
                    + $"{Spelling.Hint(state, arm.States.Select(known => known.Name))}"
            );
        }
        if (state is null && BestLoss(arm, decision, told) is { } loss)
        {
            int? next = observed.Arms.StateForLoss(decision.Unit, loss, hasEnded: told.Status != RunStatus.Ok);
            state = next is null ? null : arm.States[next.Value].Name;
        }
        else if (state is null && told.Status == RunStatus.Ok && !from.Next.IsDefaultOrEmpty)
        {
            string[] possible = [.. from.Next.Where(move => move.Probability > 0).Select(move => move.State)];
            state =
                possible.Length == 1 && arm.Metric == MetricGoal.None
                    ? possible[0]
                    : throw new AllotException(
                        arm.Metric == MetricGoal.None
                            ? $"id {decision.Id}: say which state '{decision.Name}' moved to: "
                                + $"{string.Join(", ", possible.Take(12))}"
                            : $"id {decision.Id}: give the best value that '{decision.Name}' reached in these steps"
                    );
        }

        return told with
        {
            Spent = told.Spent ?? from.Duration,
            Reward = told.Reward ?? (told.Status == RunStatus.Ok ? from.Reward : 0),
            State = state,
        };
    }

    private static double? BestLoss(MarkovArmType arm, Decision decision, RunResult told) =>
        told.Metric is { } metric ? Math.Min(arm.Loss(metric), decision.Loss ?? double.PositiveInfinity) : null;
}
