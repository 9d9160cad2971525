namespace Allot.Policies.Baselines;

/// <summary>The usual rules for jobs that keep their best. Each has one method, which is the one that scores most on the average job.</summary>
internal sealed class ScoreRules(Instance instance)
{
    private readonly PortfolioType average = Schedules.AverageJob(instance);
    private readonly double share = instance.Workers * instance.Budget / instance.Types.Sum(type => type.Count);

    /// <summary>Every job gets a try with no limit, and then another, for as long as the budget lasts.</summary>
    public SchedulePolicy BestOfN() => WithLimit(double.MaxValue);

    /// <summary>The same, but no try may take more than a job's share of the budget.</summary>
    public SchedulePolicy EqualShares() => WithLimit(share);

    /// <summary>The one of the two that scores more.</summary>
    public SchedulePolicy Better() =>
        new[] { BestOfN(), EqualShares() }.MaxBy(rule => ScoreOf(rule.Schedule[0].Method, rule.Schedule[0].Cutoff))!;

    private SchedulePolicy WithLimit(double limit) =>
        new([(Enumerable.Range(0, average.Methods).MaxBy(method => ScoreOf(method, limit)), limit)]);

    /// <summary>The mean best score of a job, after as many rounds as its share pays for.</summary>
    private double ScoreOf(int method, double limit)
    {
        limit = Math.Min(limit, instance.Budget);
        double Mean(Func<ImmutableArray<Outcome>, double> figure) =>
            average
                .Cases.Zip(average.Weights, (row, weight) => weight * figure(average.Table.Outcomes[row][method]))
                .Sum();
        double time = Mean(outcomes =>
            outcomes.Sum(outcome => outcome.Probability * Math.Min(limit, outcome.Duration))
        );
        double rounds = Math.Min(average.Table.Tries[method], share / Math.Max(time, Precision.Tiny));
        double BestOf(double tries) => Mean(outcomes => ExpectedBest(outcomes, limit, tries));
        return double.Lerp(BestOf(Math.Floor(rounds)), BestOf(Math.Ceiling(rounds)), rounds % 1);
    }

    private static double ExpectedBest(ImmutableArray<Outcome> outcomes, double limit, double tries)
    {
        (double below, double best) = (0, 0);
        foreach (
            (double score, double chance) in outcomes
                .Select(outcome => (Findings.ScoreBy(outcome, limit), outcome.Probability))
                .Order()
        )
        {
            best += score * (Math.Pow(below + chance, tries) - Math.Pow(below, tries));
            below += chance;
        }

        return best;
    }
}
