using Allot.Beliefs;
using Allot.Beliefs.Funnels;
using Allot.Beliefs.Learning;

namespace Allot.Campaigns;

/// <summary>What an episode has left to do, as a model of its own, so that it can be planned afresh.</summary>
internal sealed record Remainder(Model Model, Origin[] Origins)
{
    /// <summary>
    /// A move that never reported counts as not made, and exploits are taken back, since more plays may change the
    /// choice. Null if no work is left.
    /// </summary>
    /// <param name="observed">The episode.</param>
    /// <param name="settings">The new model, but for its work.</param>
    /// <param name="learned">What the episode has taught, if the jobs are to take that in.</param>
    public static Remainder? Of(ObservedState observed, Model settings, ILearnedModel? learned)
    {
        Instance instance = observed.Instance;
        if (observed.Arms.Variants is { } variants)
            return OfSplit(observed, settings, variants.Evidence(variants.PeriodEffect));
        if (instance.Model.Funnel is { } funnel)
            return OfFunnel(observed, settings, funnel);

        bool comesBack = !instance.HasJobs || settings.Interrupt is Interrupt.Pause or Interrupt.Restart;
        var alike = Enumerable
            .Range(0, instance.Units.Count)
            .Where(unit =>
                observed[unit].Status != UnitStatus.Gone && (comesBack || observed[unit].Status != UnitStatus.Shelved)
            )
            .GroupBy(unit =>
                (
                    Item: instance.Units.Item[unit],
                    observed[unit].State,
                    observed[unit].Plays,
                    Known: observed.Jobs.Known(unit)
                )
            );
        List<Job> jobs = [];
        List<Arm> arms = [];
        List<Origin> origins = [];
        foreach (var units in alike)
        {
            int first = units.First();
            string name = (jobs.Count + arms.Count + 1).ToString(CultureInfo.InvariantCulture);
            if (!instance.HasJobs)
            {
                arms.Add(Posterior.Of(instance.Model.Arms[units.Key.Item], observed, first, name, units.Count()));
            }
            else if (
                Posterior.Of(learned?.JobOf(observed.LabelOf(first)) ?? instance.JobAt(first), observed, first) is
                { } job
            )
            {
                jobs.Add(job with { Name = name, Count = units.Count() });
            }
            else
            {
                continue;
            }

            origins.AddRange(units.Select(unit => OriginOf(observed, unit)));
        }

        Model rest = (learned?.In(settings) ?? settings) with { Jobs = [.. jobs], Arms = [.. arms] };
        return origins.Count == 0 ? null : new(rest, [.. origins]);
    }

    private static Remainder OfSplit(ObservedState observed, Model settings, SplitTest test)
    {
        var now = new Variants(test);
        Model rest = settings with
        {
            Split = test,
            Arms = now.Arms(settings.Arms.Select(arm => arm.Name), ((BernoulliArm)settings.Arms[0]).Batch),
            LacksCounts = settings.LacksCounts && !now.HasCounts,
        };
        return new(rest, [.. rest.Arms.Select((_, unit) => OriginOf(observed, unit))]);
    }

    private static Remainder? OfFunnel(ObservedState observed, Model settings, Funnel funnel)
    {
        Instance instance = observed.Instance;
        Dictionary<string, double> spent = [];
        List<OpenLead> open = [];
        foreach ((int item, Cohort cohort) in funnel.Cohorts.Index())
        {
            foreach ((int copy, Lead lead) in cohort.Leads.Index())
            {
                // The plan did not track the leads that its budget could never reach.
                int unit = instance.Units.FirstOfItem[item] + copy;
                bool isTracked = unit < instance.Units.FirstOfItem[item + 1];
                LeadState at = isTracked ? observed.Arms.LeadStateOf(unit) : cohort.At;
                spent[lead.Name] = isTracked ? observed[unit].Spent : 0;
                if (!isTracked || observed[unit].Status != UnitStatus.Gone)
                    open.Add(new(lead with { Calls = at.Calls }, cohort.Group, at.Stage));
            }
        }

        ImmutableArray<Cohort> cohorts = Cohorts.Of(open);
        return cohorts.IsEmpty
            ? null
            : new(
                FunnelArms.In(settings, funnel with { Cohorts = cohorts }),
                [
                    .. cohorts
                        .SelectMany(cohort => cohort.Leads)
                        .Select(lead => new Origin(lead.Name, 1, null, spent[lead.Name])),
                ]
            );
    }

    private static Origin OriginOf(ObservedState observed, int unit) =>
        new(observed.LabelOf(unit).Name, observed.LabelOf(unit).Copy, observed.Arms.LossOf(unit), observed[unit].Spent);
}
