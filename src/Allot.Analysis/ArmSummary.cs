namespace Allot.Analysis;

/// <summary>What a policy does with arms that are alike, as means over simulated runs.</summary>
internal sealed record ArmSummary(
    string Name,
    double Count,
    double Started,
    double Plays,
    double Cashed,
    string[] DroppedIn
)
{
    /// <summary>
    /// About as many rows as a chart can label. A Markov arm's states have short names, and it gets twice as many.
    /// </summary>
    private const int MostStates = 24;

    /// <summary>The states that a line of a table has room for.</summary>
    private const int MostDropped = 3;

    /// <summary>The states that it is most often in.</summary>
    internal StateUsage[] CommonStates { get; private init; } = [];

    /// <summary>The plays of a run that are made in each period, in whatever state.</summary>
    internal double[] PlaysByPeriod { get; private init; } = [];

    /// <summary>The most played first.</summary>
    public static ArmSummary[] Of(Plan plan, ArmUsage usage) =>
        [
            .. plan
                .Model.Arms.Index()
                .GroupBy(arm => plan.Instance.TypeOfItem[arm.Index], arm => arm.Item)
                .Select(alike => Of(alike, usage))
                .OrderByDescending(summary => summary.Plays),
        ];

    private static ArmSummary Of(IGrouping<int, Arm> alike, ArmUsage usage)
    {
        int type = alike.Key;
        string name = alike.First().Name + (alike.Count() > 1 ? $" and {alike.Count() - 1} alike" : "");
        IEnumerable<StateUsage> states = usage.States[type];
        IEnumerable<StateUsage> dropped = states
            .Where(state => state.IsUsuallyDropped)
            .OrderByDescending(state => state.Dropped.Sum());
        HashSet<StateUsage> common =
        [
            .. states
                .OrderByDescending(state => state.Visits)
                .Take(alike.First() is MarkovArm ? 2 * MostStates : MostStates),
        ];
        return new(
            name,
            alike.Sum(arm => (double)arm.Count),
            usage.Started[type] / usage.Runs,
            usage.Plays[type] / usage.Runs,
            usage.Cashed[type] / usage.Runs,
            [.. dropped.Take(MostDropped).Select(state => state.Name)]
        )
        {
            CommonStates = [.. states.Where(common.Contains)],
            PlaysByPeriod = [.. usage.PlaysByPeriod[type].Select(plays => plays / usage.Runs)],
        };
    }
}
