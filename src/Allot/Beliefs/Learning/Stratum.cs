using System.Runtime.InteropServices;

namespace Allot.Beliefs.Learning;

/// <summary>
/// Jobs that learn from the same observed runs: the whole batch, a group, or one job from those with similar names. Taking
/// observed runs in means looking at every member afresh, so a stratum does so only when they have grown by a share. That
/// depends on their number alone.
/// </summary>
internal sealed class Stratum
{
    /// <summary>Observed runs are taken in once they have grown by this share.</summary>
    private const double Growth = 0.15;

    /// <summary>And at most this many members are looked at afresh for each observed run.</summary>
    private const double MembersPerObservedRun = 300;

    private readonly List<(int ObservedRun, double Weight)> observedRuns = [];

    public List<int> Members { get; } = [];

    /// <summary>How many of the observed runs have been taken in.</summary>
    public int TakenCount { get; private set; }

    /// <summary>Their numbers in the learner's list, and how much each counts.</summary>
    public ReadOnlySpan<(int ObservedRun, double Weight)> Taken =>
        CollectionsMarshal.AsSpan(observedRuns)[..TakenCount];

    /// <summary>Null if it has to be worked out again.</summary>
    public Correction? Correction { get; set; }

    /// <summary>Returns whether the observed runs so far are now taken in.</summary>
    public bool Add(int observedRun, double weight = 1)
    {
        observedRuns.Add((observedRun, weight));
        if (observedRuns.Count - TakenCount < Math.Max(Growth * TakenCount, Members.Count / MembersPerObservedRun))
            return false;

        TakenCount = observedRuns.Count;
        Correction = null;
        return true;
    }
}
