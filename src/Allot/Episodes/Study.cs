namespace Allot.Episodes;

/// <summary>The standings of a campaign's trials, by the names that they keep from one plan to the next.</summary>
internal sealed class Study(int rungs)
{
    private readonly Dictionary<(string Name, int Copy), Standing> named = [];

    public Standings Standings { get; } = new(rungs);

    /// <summary>Null for a trial that has no value yet.</summary>
    public Standing? this[(string Name, int Copy) trial] => named.GetValueOrDefault(trial);

    public void Record((string Name, int Copy) trial, double loss) =>
        named[trial] = Standings.Record(this[trial], loss);
}
