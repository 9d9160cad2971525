namespace Allot.Processes;

/// <summary>What a job's attempts with one method have shown.</summary>
/// <param name="Method">Its number.</param>
/// <param name="Age">The duration at which it failed, or that it is known to outlast.</param>
/// <param name="Progress">The time that it need not run again.</param>
/// <param name="Failed">Whether it finished with no reward.</param>
internal readonly record struct TriedMethod(int Method, double Age, double Progress, bool Failed);

/// <summary>
/// All that is known of an open job with methods. It never changes, and equal knowledge compares equal.
/// </summary>
internal sealed class Knowledge : IEquatable<Knowledge>
{
    private readonly TriedMethod[] tried;
    private readonly int hash;

    private Knowledge(TriedMethod[] tried)
    {
        this.tried = tried;
        foreach (TriedMethod each in tried)
            hash = HashCode.Combine(hash, each.Method, each.Age, each.Failed);
    }

    public static Knowledge Nothing { get; } = new([]);

    /// <summary>In the order of the methods.</summary>
    public ReadOnlySpan<TriedMethod> Tried => tried;

    public TriedMethod? Of(int method)
    {
        foreach (TriedMethod each in tried)
        {
            if (each.Method == method)
                return each;
        }

        return null;
    }

    /// <summary>Below zero for a method that has not been tried, which may even finish at once.</summary>
    public double Age(int method) => Of(method)?.Age ?? -1;

    public double Progress(int method) => Of(method)?.Progress ?? 0;

    public bool IsOpen(int method, Interrupt interrupt) =>
        Of(method) is not { } seen || (!seen.Failed && interrupt is Interrupt.Pause or Interrupt.Restart);

    public Knowledge Failed(int method, double age) => With(new(method, age, 0, Failed: true));

    /// <summary>After a run that got as far as <paramref name="age"/>.</summary>
    public Knowledge Stopped(int method, double age, Interrupt interrupt) =>
        With(new(method, Math.Max(age, Age(method)), interrupt == Interrupt.Pause ? age : 0, Failed: false));

    /// <summary>The same on a machine whose times are all multiplied by <paramref name="factor"/>.</summary>
    public Knowledge Scaled(double factor) =>
        factor == 1 || tried.Length == 0
            ? this
            : new(
                Array.ConvertAll(tried, each =>
                    each with
                    {
                        Age = factor * each.Age,
                        Progress = factor * each.Progress,
                    }
                )
            );

    public bool Equals(Knowledge? other) => other is not null && hash == other.hash && Tried.SequenceEqual(other.tried);

    public override bool Equals(object? obj) => Equals(obj as Knowledge);

    public override int GetHashCode() => hash;

    private Knowledge With(TriedMethod news)
    {
        int at = 0;
        while (at < tried.Length && tried[at].Method < news.Method)
            at++;
        int after = at < tried.Length && tried[at].Method == news.Method ? at + 1 : at;
        return new([.. Tried[..at], news, .. Tried[after..]]);
    }
}
