namespace Allot.Episodes.Rules;

/// <summary>Reads the results of a job that keeps its best. Any attempt may have a score, however it ended.</summary>
internal sealed class ScoredJobRules : JobRules
{
    protected override Observation Read(ObservedState observed, Decision decision, RunResult complete)
    {
        Observation seen = base.Read(observed, decision, complete);
        var found = new Findings(complete.Score!.Value, [.. complete.Progress!]);
        return observed.Jobs.Scored(
            decision.Unit,
            seen,
            observed.Instance.IsFitted ? found : Recognised(observed, decision, seen, found)
        );
    }

    /// <summary>A pass with no score counts as 1, as in a history.</summary>
    protected override RunResult FillIn(ObservedState observed, Decision decision, RunResult told)
    {
        ScorePoint[] points = [.. told.Progress ?? []];
        double score = told.Score ?? told.Reward ?? (told.Status == RunStatus.Ok && points.Length == 0 ? 1 : 0);
        if (!points.Select(point => point.Reward).Append(score).All(each => each is >= 0 and <= Limits.Reward))
        {
            throw Fault(
                decision,
                $"a score must be from 0 to {Limits.Reward:0e0}; add a constant to scores that can be negative"
            );
        }

        if (!points.All(point => point.Duration is >= 0 and <= Limits.Budget))
            throw Fault(decision, $"the durations of its progress must be numbers from 0 up");

        double cost = base.FillIn(observed, decision, told with { Reward = 0 }).Spent!.Value;
        score = points.Select(point => point.Reward).Append(score).Max();
        return told with
        {
            Spent = cost,
            Score = score,
            Reward = observed.Jobs.GainOf(decision.Unit, score),
            Progress = Findings.Improvements(points, cost),
        };
    }

    /// <summary>A real run seldom has a written model's very times. Where only one course of the model leads to its score, it took that one.</summary>
    private static Findings Recognised(ObservedState observed, Decision decision, Observation seen, Findings found)
    {
        Outcome[] draws = observed
            .Instance.PortfolioOf(decision.Unit)
            .Draws(observed.Jobs.Known(decision.Unit), decision.Move.Action);
        long?[] courses =
        [
            .. draws
                .Where(outcome =>
                    seen.IsStopped == outcome.Duration > seen.Cost * Precision.Above
                    && Findings.Fits(outcome, seen.Cost, found.Score, null)
                )
                .Select(outcome => Findings.Of(outcome, seen.Cost).Course)
                .Distinct(),
        ];
        return courses.Contains(found.Course) ? found : found with { Course = courses is [var only] ? only : null };
    }
}
