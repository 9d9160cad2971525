namespace Allot.Running.Trouble;

/// <summary>A job's method that has failed provisionally. Only real work after <see cref="Since"/> is evidence about it.</summary>
internal sealed class Suspect(double since)
{
    public double Since { get; set; } = since;

    public double TriedAt { get; set; } = since;

    /// <summary>Those on which it has failed in this run.</summary>
    public HashSet<int> Workers { get; } = [];

    /// <summary>Whether its present attempt began with evidence that the set-up works.</summary>
    public bool IsOnTrial { get; set; }

    public int Repeats { get; set; }

    /// <summary>The most jobs that have failed in one streak with it, counted up to an outage.</summary>
    public int Company { get; set; }

    /// <summary>Whether an earlier run left it.</summary>
    public bool IsInherited { get; init; }
}
