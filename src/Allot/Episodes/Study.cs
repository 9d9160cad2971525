namespace Allot.Episodes;

/// <summary>The standings of a campaign's trials, by the names that they keep from one plan to the next.</summary>
internal sealed class Study(MarkovArmType arm)
{
    /// <summary>
    /// The Kolmogorov–Smirnov distance, times the root of the count, that chance passes once in twenty.
    /// </summary>
    private const double CriticalDistance = 1.36;

    private readonly Dictionary<(string Name, int Copy), Standing> named = [];
    private readonly int[] firstLossesWithin = new int[arm.FirstLosses.Length];

    public Standings Standings { get; } = new(arm.Rungs.Length);

    /// <summary>
    /// Whether the first values could still be a sample of the history's, so that its scale holds here.
    /// </summary>
    public bool IsLikeHistory { get; private set; } = arm.FirstLosses.Length > 0;

    /// <summary>Null for a trial that has no value yet.</summary>
    public Standing? this[(string Name, int Copy) trial] => named.GetValueOrDefault(trial);

    public void Record((string Name, int Copy) trial, double loss)
    {
        Standing? before = this[trial];
        named[trial] = Standings.Record(before, loss);
        if (before is null && IsLikeHistory)
            CompareFirstLoss(loss);
    }

    private void CompareFirstLoss(double loss)
    {
        double count = named.Count;
        for (int i = 0; i < firstLossesWithin.Length; i++)
        {
            firstLossesWithin[i] += loss <= arm.FirstLosses[i].Loss ? 1 : 0;
            double distance = Math.Abs((firstLossesWithin[i] / count) - arm.FirstLosses[i].Share);
            IsLikeHistory &= distance * Math.Sqrt(count) <= CriticalDistance;
        }
    }
}
