namespace Allot;

/// <summary>
/// Input or a request that Allot cannot accept. The message names the place, the cause and, where there is one, the
/// cure.
/// </summary>
public sealed class AllotException : Exception
{
    internal AllotException(string message, Remedy remedy = Remedy.None)
        : base(message) => Remedy = remedy;

    internal Remedy Remedy { get; }

    /// <summary>Joins faults into one message, a line each.</summary>
    internal static AllotException Listing(IReadOnlyList<string> faults, string prefix = "")
    {
        // More faults would only scroll the first ones away.
        const int Shown = 100;
        IEnumerable<string> lines = faults.Take(Shown).Select(fault => prefix + fault);
        return new(
            string.Join('\n', faults.Count > Shown ? lines.Append($"and {faults.Count - Shown} more faults") : lines)
        );
    }
}
