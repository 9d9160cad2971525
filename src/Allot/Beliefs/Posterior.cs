namespace Allot.Beliefs;

/// <summary>What is believed of work that has been tried, written as new work.</summary>
internal static class Posterior
{
    /// <summary>
    /// A stopped job's process is gone, so it starts again, known to outlast the time that it had. Null if a model that
    /// was written by hand rules that out.
    /// </summary>
    public static Job? Of(Job job, ObservedState observed, int unit)
    {
        Knowledge known = observed.Jobs.Known(unit);
        if (
            job.Cases.IsDefaultOrEmpty
            && observed.Instance.Model is { HasTries: false, KeepsBest: false }
            && known.Of(0) is not { Failed: true }
        )
        {
            return Outlasting(job with { Tried = [] }, known.Age(0));
        }

        string[] methods = observed.Instance.PortfolioOf(unit).Table.Methods;
        EarlierAttempt Written(TriedMethod tried) => new(methods[tried.Method], tried.Age, tried.Failed, tried.Score);
        IEnumerable<TriedMethod> used = known
            .Used.ToArray()
            .SelectMany(each => Enumerable.Repeat(each.Shown, each.Count));
        return job with { Tried = [.. used.Concat(known.Tried.ToArray()).Select(Written)], Best = known.Best };
    }

    /// <summary>An arm that starts where this one stands.</summary>
    public static Arm Of(Arm arm, ObservedState observed, int unit, string name, int count)
    {
        if (arm is MarkovArm chain)
        {
            return new MarkovArm(
                name,
                observed.Instance.ArmOf(unit).StateName(observed[unit].State, observed[unit].Plays),
                chain.States
            )
            {
                Metric = chain.Metric,
                Race = chain.Race,
                Count = count,
            };
        }

        var prior = (BernoulliArm)arm;
        (double successes, double trials) = observed.Arms.CountsOf(unit);
        return new BernoulliArm(name, prior.Alpha + successes, prior.Beta + (trials - successes))
        {
            Batch = prior.Batch,
            Count = count,
        };
    }

    private static Job? Outlasting(Job job, double age)
    {
        Outcome[] longer = [.. job.Outcomes.Where(outcome => outcome.Duration > age && outcome.Probability > 0)];
        double total = longer.Sum(outcome => outcome.Probability);
        if (longer.Length == 0 && job.Evidence is not null)
        {
            return job with
            {
                Outcomes = [.. Tail.Beyond(age, 1, job.Outcomes.Max(outcome => outcome.Reward), pays: 1)],
            };
        }
        return longer.Length == 0
            ? null
            : job with
            {
                Outcomes = [.. longer.Select(outcome => outcome with { Probability = outcome.Probability / total })],
            };
    }
}
