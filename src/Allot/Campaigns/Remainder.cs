using Allot.Beliefs;

namespace Allot.Campaigns;

/// <summary>What an episode has left to do, as a model of its own, so that it can be planned afresh.</summary>
internal sealed record Remainder(Model Model, Origin[] Origins)
{
    /// <summary>
    /// A move that never reported counts as not made, and exploits are taken back, since more plays may change the
    /// choice. <paramref name="mayGoOn"/> holds the units that were stopped or cashed in. Null if no work is left.
    /// </summary>
    public static Remainder? Of(Episode episode, IReadOnlySet<int> mayGoOn, double budget, int workers)
    {
        ObservedState observed = episode.Observed;
        Instance instance = observed.Instance;
        bool comesBack = instance.Interrupt is Interrupt.Pause or Interrupt.Restart;
        var alike = Enumerable
            .Range(0, instance.Units.Count)
            .Where(unit => observed[unit].Status != UnitStatus.Gone || (comesBack && mayGoOn.Contains(unit)))
            .GroupBy(unit =>
                (
                    Item: instance.Units.Item[unit],
                    observed[unit].State,
                    observed[unit].Plays,
                    observed[unit].Age,
                    Known: instance.HasMethods ? observed.Known(unit) : null
                )
            );

        List<Job> jobs = [];
        List<Arm> arms = [];
        List<Origin> origins = [];
        foreach (var units in alike)
        {
            int item = units.Key.Item;
            int first = units.First();
            string name = (jobs.Count + arms.Count + 1).ToString(CultureInfo.InvariantCulture);
            if (!instance.HasJobs)
            {
                arms.Add(
                    Posterior.Of(instance.Model.Arms[item], instance.ArmOf(first), observed[first], name, units.Count())
                );
            }
            else if (Posterior.Of(instance.Model.Jobs[item], observed, first) is { } job)
            {
                jobs.Add(job with { Name = name, Count = units.Count() });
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

        Model model = instance.Model with { Budget = budget, Workers = workers, Jobs = [.. jobs], Arms = [.. arms] };
        return origins.Count == 0 ? null : new(model, [.. origins]);
    }
}
