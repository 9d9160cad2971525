namespace Allot.Processes;

/// <summary>What one try of a method has shown.</summary>
/// <param name="Method">Its number.</param>
/// <param name="Age">The duration at which it failed, or that it is known to outlast.</param>
/// <param name="Progress">The time that it need not run again.</param>
/// <param name="Failed">Whether it finished and left the job open.</param>
internal readonly record struct TriedMethod(int Method, double Age, double Progress, bool Failed)
{
    /// <summary>Where a job keeps its best, what this try had found.</summary>
    public double Score { get; init; }

    /// <inheritdoc cref="Findings.Course"/>
    public long? Course { get; init; }
}

/// <summary>Tries that are used up, and that all showed the same.</summary>
internal readonly record struct UsedTries(TriedMethod Shown, int Count);

/// <summary>
/// All that is known of an open job. It never changes, and equal knowledge compares equal. Each method has a present try,
/// which is its last unless <see cref="NextTry"/> has put it among the used ones.
/// </summary>
internal sealed class Knowledge : IEquatable<Knowledge>
{
    private readonly TriedMethod[] tried;
    private readonly UsedTries[] used;
    private readonly int hash;

    private Knowledge(TriedMethod[] tried, UsedTries[] used, double best)
    {
        Best = best;
        this.tried = tried;
        this.used = used;
        foreach (TriedMethod each in tried)
            hash = HashCode.Combine(hash, each.Method, each.Age, each.Failed, each.Score);
        foreach (UsedTries each in used)
            hash = HashCode.Combine(hash, each);
    }

    public static Knowledge Nothing { get; } = new([], [], 0);

    /// <summary>Where a job keeps its best, its score so far.</summary>
    public double Best { get; }

    /// <summary>The present tries that have begun, in the order of the methods.</summary>
    public ReadOnlySpan<TriedMethod> Tried => tried;

    /// <summary>Sorted, since the order in which tries were made tells nothing.</summary>
    public ReadOnlySpan<UsedTries> Used => used;

    public bool IsNothing => tried.Length + used.Length == 0 && Best == 0;

    public TriedMethod? Of(int method)
    {
        foreach (TriedMethod each in tried)
        {
            if (each.Method == method)
                return each;
        }

        return null;
    }

    /// <summary>The number of a method's present try, from 0.</summary>
    public int TryOf(int method)
    {
        int count = 0;
        foreach (UsedTries each in used)
            count += each.Shown.Method == method ? each.Count : 0;
        return count;
    }

    /// <summary>Below zero for a try that has not begun, which may even finish at once.</summary>
    public double Age(int method) => Of(method)?.Age ?? -1;

    public double Progress(int method) => Of(method)?.Progress ?? 0;

    public bool IsOpen(int method, Interrupt interrupt) =>
        Of(method) is not { } seen || (!seen.Failed && interrupt is Interrupt.Pause or Interrupt.Restart);

    public Knowledge Failed(int method, double age) => With(new(method, age, 0, Failed: true));

    /// <summary>After a run that got as far as <paramref name="age"/>.</summary>
    public Knowledge Stopped(int method, double age, Interrupt interrupt) =>
        With(new(method, Math.Max(age, Age(method)), interrupt == Interrupt.Pause ? age : 0, Failed: false));

    /// <summary>With a method's present try used up as one that has <paramref name="shown"/> this, and a new one ready.</summary>
    public Knowledge NextTry(TriedMethod shown)
    {
        static (int, double, bool, double, long?) Order(TriedMethod each) =>
            (each.Method, each.Age, each.Failed, each.Score, each.Course);
        int at = 0;
        while (at < used.Length && Order(used[at].Shown).CompareTo(Order(shown)) < 0)
            at++;
        int alike = at < used.Length && used[at].Shown == shown ? used[at].Count : 0;
        return new(
            Array.FindAll(tried, each => each.Method != shown.Method),
            [.. Used[..at], new(shown, alike + 1), .. Used[(at + Math.Sign(alike))..]],
            Best
        );
    }

    /// <summary>The same with each try changed, as into the times of a model.</summary>
    public Knowledge Changed(Func<TriedMethod, TriedMethod> change) =>
        IsNothing
            ? this
            : new(
                [.. tried.Select(change)],
                Array.ConvertAll(used, each => each with { Shown = change(each.Shown) }),
                Best
            );

    public Knowledge WithBest(double score) => score > Best ? new(tried, used, score) : this;

    public bool Equals(Knowledge? other) =>
        other is not null
        && (hash, Best) == (other.hash, other.Best)
        && Tried.SequenceEqual(other.tried)
        && Used.SequenceEqual(other.used);

    public override bool Equals(object? obj) => Equals(obj as Knowledge);

    public override int GetHashCode() => hash;

    /// <summary>With what a method's present try has shown.</summary>
    public Knowledge With(TriedMethod news)
    {
        int at = 0;
        while (at < tried.Length && tried[at].Method < news.Method)
            at++;
        int after = at < tried.Length && tried[at].Method == news.Method ? at + 1 : at;
        return new([.. Tried[..at], news, .. Tried[after..]], used, Math.Max(Best, news.Score));
    }
}
