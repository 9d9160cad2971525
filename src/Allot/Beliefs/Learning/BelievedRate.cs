namespace Allot.Beliefs.Learning;

/// <summary>
/// How often a method's first attempt would pay if it were given every job, and where that lies nine times in ten. Its own
/// counts can be far lower, since it may have met only what other methods had failed.
/// </summary>
internal sealed record BelievedRate(double Rate, double[] Range)
{
    /// <summary>The chance at each end that the range leaves out.</summary>
    private const double TailShare = 0.05;

    /// <summary>By the name of a method. Empty unless the jobs were fitted, and pass or fail.</summary>
    public static Dictionary<string, BelievedRate> Of(ObservedState observed)
    {
        if (!observed.Instance.IsFitted || observed.Instance.Model.KeepsBest)
            return [];

        var belief = new OnlineBelief(new(observed.Jobs.ListedWork), observed.Jobs.Runs);
        belief.TakeInAll();
        ObservedRun[][] byJob =
        [
            .. observed.Jobs.Runs.GroupBy(run => (run.Name, run.Copy), (_, runs) => runs.ToArray()),
        ];
        return belief.Prior.Methods.Index().ToDictionary(each => each.Item, each => Of(belief, each.Index, byJob));
    }

    private static BelievedRate Of(OnlineBelief belief, int method, ObservedRun[][] byJob)
    {
        Model model = belief.Prior.Instance.Model;
        string name = belief.Prior.Methods[method];
        double rate = belief
            .Prior.FirstAttempts(method)
            .Average(odds => belief.Common.Apply(odds, method).ChanceToPay(model.Budget / belief.Speed[method]));
        PassCount seen = belief.PassesOf(method);
        PassCount asBelieved = seen with { Passes = rate * seen.Trials };
        (double low, double high) = (asBelieved.Quantile(TailShare), asBelieved.Quantile(1 - TailShare));
        if (model.RunsOf(name) > 0 || byJob.Length == 0)
            return new(rate, [low, high]);

        // Only a history shows how methods go together. On jobs that others solved, this one may do no better than it did, or pass all.
        double solvedByOthers = byJob.Average(runs =>
            runs.Any(run => run.Reward > 0) && runs.All(run => run.Method != name) ? 1.0 : 0
        );
        double ifItPassesThose = solvedByOthers + ((1 - solvedByOthers) * seen.Quantile(1 - TailShare));
        return new(rate, [Math.Min(low, seen.Quantile(TailShare)), Math.Max(high, ifItPassesThose)]);
    }
}
