using Allot.Beliefs.Learning;
using Allot.Policies.Baselines;
using Allot.Simulation;

namespace Allot.Analysis;

/// <summary>The mean score once so much was <paramref name="Spent"/>, and what the plain rule is estimated to have by then.</summary>
internal sealed record ScoreAtCost(double Spent, double Score, double Plain);

/// <summary>
/// A run's score against its spending. Nobody ran the plain rule, so that is simulated on the same jobs, as they are believed to be now.
/// </summary>
internal static class ScoreCourse
{
    /// <summary>Whether a plain rule lets each attempt run to its end, and does not give equal shares.</summary>
    public static bool IsBestOfN(Plan rule) =>
        rule.Strategy is Policies.Baselines.SchedulePolicy { Schedule: [(_, double.MaxValue)] };

    /// <summary>Enough for a smooth line.</summary>
    public const int Points = 20;

    /// <summary>Steps for the plain rule's runs, which is some tenths of a second, and the most runs.</summary>
    private const double Work = 3e5;
    private const int MostRuns = 32;

    /// <summary>Empty unless jobs keep their best, and some have a score.</summary>
    public static ScoreAtCost[] Of(Campaign campaign)
    {
        if (!campaign.Work.KeepsBest || campaign.Reward == 0)
            return [];

        Model work = campaign.Work with { Budget = campaign.Budget, Pace = Pace.Free };
        if (campaign.Plan.Instance.IsFitted && ILearnedModel.Of(new(work), campaign.Observed.Jobs.Runs) is var learned)
            work = learned.In(work) with { Jobs = [.. work.Jobs.Select(job => learned.JobOf((job.Name, 1)))] };
        var instance = new Instance(work);
        List<Trajectory> plain = new Rehearsal(
            SolveContext.Default,
            new Scenario(new ScoreRules(instance).Better(), instance, instance)
        ).Extend(Work, MostRuns);
        double weight = work.Jobs.Sum(job => job.Count * job.Weight);
        ScoreAtCost At(double spent) =>
            new(
                spent,
                campaign.Attempts.Sum(attempt => attempt.End <= spent * Precision.Above ? attempt.Earned : 0) / weight,
                plain.Average(run =>
                    run.Attempts.Sum(step =>
                        step.Start + step.Seen.Cost <= spent * Precision.Above ? step.Seen.Reward : 0
                    )
                ) / weight
            );
        return [.. Enumerable.Range(1, Points).Select(point => At(campaign.Spent * point / Points))];
    }
}
