using System.Runtime.InteropServices;

namespace Allot.Beliefs.Learning;

/// <summary>
/// Jobs that learn from the same lessons: the whole batch, a group, or one job from those with similar names. Taking
/// lessons in means looking at every member afresh, so a circle does so only when they have grown by a share. That
/// depends on their number alone.
/// </summary>
internal sealed class Circle
{
    /// <summary>Lessons are taken in once they have grown by this share.</summary>
    private const double Growth = 0.15;

    /// <summary>And at most this many members are looked at afresh for each lesson.</summary>
    private const double MembersPerLesson = 300;

    private readonly List<(int Lesson, double Weight)> lessons = [];

    public List<int> Members { get; } = [];

    /// <summary>How many of the lessons have been taken in.</summary>
    public int TakenCount { get; private set; }

    /// <summary>Their numbers in the learner's list, and how much each counts.</summary>
    public ReadOnlySpan<(int Lesson, double Weight)> Taken => CollectionsMarshal.AsSpan(lessons)[..TakenCount];

    /// <summary>Null if it has to be worked out again.</summary>
    public Correction? Correction { get; set; }

    /// <summary>Returns whether the lessons so far are now taken in.</summary>
    public bool Add(int lesson, double weight = 1)
    {
        lessons.Add((lesson, weight));
        if (lessons.Count - TakenCount < Math.Max(Growth * TakenCount, Members.Count / MembersPerLesson))
            return false;

        TakenCount = lessons.Count;
        Correction = null;
        return true;
    }
}
