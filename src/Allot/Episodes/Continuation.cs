namespace Allot.Episodes;

/// <summary>Who a unit of a remaining model is for the user, the best value of its learning curve, and its cost so far.</summary>
internal readonly record struct Origin(string Name, int Copy, double? Loss, double Spent);

/// <summary>What an episode takes over from earlier ones, so that ids and names stay the same across plans.</summary>
/// <param name="LastId">The last id that was given out.</param>
/// <param name="Origins">One for each copy of the model, in its order. Empty if the model is the user's own.</param>
internal sealed record Continuation(int LastId, Origin[] Origins)
{
    /// <summary>What the earlier episodes showed, for a policy that learns.</summary>
    public IReadOnlyList<ObservedRun> ObservedRuns { get; init; } = [];

    /// <summary>All the work with the odds that it was listed with, which is what those runs are held against.</summary>
    public Lazy<Instance>? ListedWork { get; init; }

    /// <summary>
    /// In a replay, how many runs are on record for a unit and method. The method is used up when they run out, and a
    /// policy finds that out only then.
    /// </summary>
    public Func<int, int, int>? TriesOnRecord { get; init; }

    /// <summary>The trials so far, if they are raced.</summary>
    public Study? Study { get; init; }

    public static Continuation None { get; } = new(0, []);

    /// <summary>By job and copy: the results of its attempts so far.</summary>
    public IReadOnlyDictionary<(string Name, int Copy), ImmutableArray<RunResult>> Earlier { get; init; } =
        ImmutableDictionary<(string, int), ImmutableArray<RunResult>>.Empty;

    /// <summary>
    /// A plan may leave out copies that its budget cannot reach, so origins are matched item by item.
    /// </summary>
    public Origin[] ByUnit(Instance instance)
    {
        if (Origins.Length == 0)
            return [];
        UnitTable units = instance.Units;
        var byUnit = new Origin[units.Count];
        int first = 0;
        for (int item = 0; item < instance.TypeOfItem.Length; item++)
        {
            int from = units.FirstOfItem[item];
            Array.Copy(Origins, first, byUnit, from, units.FirstOfItem[item + 1] - from);
            first += instance.CountOf(item);
        }

        return byUnit;
    }
}
