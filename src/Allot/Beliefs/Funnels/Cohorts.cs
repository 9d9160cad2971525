namespace Allot.Beliefs.Funnels;

/// <summary>A lead that may be called, and where it stands.</summary>
internal readonly record struct OpenLead(Lead Lead, int Group, int Stage)
{
    /// <summary>The fruitless calls that its <see cref="Silence"/> counts for.</summary>
    public int Coldness { get; init; }

    public LeadState At => new(Stage, Math.Min(Lead.Calls + Coldness, Funnel.MostCalls));
}

/// <summary>Gathers leads that are alike. Where their values are too many to keep apart, those that are near share their mean.</summary>
internal static class Cohorts
{
    /// <summary>In the logarithm: values within 5% are the first to be joined, and none that differ more than twofold.</summary>
    private const double NarrowestClass = 0.05;
    private const double WidestClass = 0.7;

    /// <summary>How much wider each attempt makes the classes.</summary>
    private const double Widening = 1.3;

    public static ImmutableArray<Cohort> Of(IReadOnlyList<OpenLead> leads)
    {
        double width = 0;
        (int Group, double? Class) ChainOf(OpenLead open) =>
            (
                open.Group,
                width > 0 && open.Lead.Value is { } value ? Math.Round(Math.Log(value) / width) : open.Lead.Value
            );
        while (width * Widening < WidestClass && leads.DistinctBy(ChainOf).Skip(Constants.MostChains).Any())
            width = Math.Max(NarrowestClass, width * Widening);

        return
        [
            .. from chain in leads.GroupBy(ChainOf)
            let worth = width > 0 ? chain.Average(open => open.Lead.Value) : chain.Key.Class
            from alike in chain.GroupBy(open => open.At, open => open.Lead)
            select new Cohort(
                chain.Key.Group,
                alike.Key,
                worth,
                [.. alike.OrderByDescending(lead => lead.Value).ThenBy(lead => lead.Calls)]
            ),
        ];
    }
}
