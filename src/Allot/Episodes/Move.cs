namespace Allot.Episodes;

/// <summary>A policy's choice, or <see cref="None"/>.</summary>
internal readonly record struct Move(int Unit, double Limit, string Reason, bool Exploits = false)
{
    /// <summary>Which of the things that the unit offers is done, from 0.</summary>
    public int Action { get; init; }

    /// <summary>
    /// How many more times the policy will make this play, whatever comes of it. A simulation may make them all at
    /// once.
    /// </summary>
    public int Repeats { get; init; }

    /// <summary>In a split test, the trials of each variant. The unit is then the one that has most.</summary>
    public int[]? Split { get; init; }

    public static Move None => default;

    public bool Exists { get; } = true;
}
