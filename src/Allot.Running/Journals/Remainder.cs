namespace Allot.Running.Journals;

/// <summary>Who a unit of a remainder is for the user, and the best value of its learning curve so far.</summary>
internal readonly record struct Origin(string Name, int Copy, double? Loss);

/// <summary>
/// What an episode has left to do, as a model of its own, so that a topped-up run can be planned afresh.
/// </summary>
internal sealed record Remainder(Model Model, Origin[] Origins)
{
    /// <summary>
    /// A move that never reported counts as not made, and exploits are taken back, since more plays may change the
    /// choice. <paramref name="mayGoOn"/> holds the units that were stopped or cashed in. Null if no work is left.
    /// </summary>
    public static Remainder? Of(Episode episode, IReadOnlySet<int> mayGoOn, double budget, int workers)
    {
        ObservedState observed = episode.Observed;
        Instance instance = episode.Observed.Instance;
        bool comesBack = instance.Interrupt is Interrupt.Pause or Interrupt.Restart;
        var alike = Enumerable
            .Range(0, instance.Units.Count)
            .Where(unit => observed[unit].Status != UnitStatus.Gone || (comesBack && mayGoOn.Contains(unit)))
            .GroupBy(unit =>
                (Item: instance.Units.Item[unit], observed[unit].State, observed[unit].Plays, observed[unit].Age)
            )
            .ToList();

        List<Job> jobs = [];
        List<Arm> arms = [];
        List<Origin> origins = [];
        foreach (var units in alike)
        {
            (int item, int state, int plays, double age) = units.Key;
            string name = (jobs.Count + arms.Count + 1).ToString(CultureInfo.InvariantCulture);
            if (!instance.HasJobs)
            {
                arms.Add(
                    Continued(
                        instance.Model.Arms[item],
                        instance.ArmOf(units.First()),
                        name,
                        state,
                        plays,
                        units.Count()
                    )
                );
            }
            else if (Longer(instance.Model.Jobs[item].Outcomes, plays > 0 ? age : -1) is { Length: > 0 } outcomes)
            {
                jobs.Add(instance.Model.Jobs[item] with { Name = name, Outcomes = outcomes, Count = units.Count() });
            }
            else
            {
                continue;
            }
            origins.AddRange(
                units.Select(unit => new Origin(
                    episode.LabelOf(unit).Name,
                    episode.LabelOf(unit).Copy,
                    observed[unit].Loss
                ))
            );
        }

        return origins.Count == 0
            ? null
            : new(
                instance.Model with
                {
                    Budget = budget,
                    Workers = workers,
                    Jobs = [.. jobs],
                    Arms = [.. arms],
                },
                [.. origins]
            );
    }

    /// <summary>
    /// A stopped job's process is gone, so it starts again, known to take longer than <paramref name="age"/>.
    /// </summary>
    private static ImmutableArray<Outcome> Longer(ImmutableArray<Outcome> outcomes, double age)
    {
        Outcome[] longer = [.. outcomes.Where(outcome => outcome.Duration > age && outcome.Probability > 0)];
        double total = longer.Sum(outcome => outcome.Probability);
        return [.. longer.Select(outcome => outcome with { Probability = outcome.Probability / total })];
    }

    private static Arm Continued(Arm arm, ArmType type, string name, int state, int plays, int count) =>
        arm is BernoulliArm prior
            ? new BernoulliArm(name, prior.Alpha + state, prior.Beta + (((double)plays * prior.Batch) - state))
            {
                Batch = prior.Batch,
                Count = count,
            }
            : new MarkovArm(name, type.StateName(state, plays), ((MarkovArm)arm).States)
            {
                Metric = ((MarkovArm)arm).Metric,
                Count = count,
            };
}
