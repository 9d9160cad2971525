namespace Allot.Running.Trouble;

/// <summary>
/// The pauses of workers whose attempts have no result. Each pause is twice the one before, until there is a
/// result or the outage has lasted too long. Times are seconds on the runner's clock.
/// </summary>
internal sealed class Outages<TKey>(double longest)
    where TKey : notnull
{
    private readonly Dictionary<TKey, Backoff> outages = [];

    /// <summary>Call for an attempt that <paramref name="began"/> and has now had no result.</summary>
    public void Extend(TKey key, double began, double now) =>
        outages[key] = Backoff.After(outages.TryGetValue(key, out Backoff known) ? known : null, began, now, longest);

    /// <summary>Call for an attempt that had a result.</summary>
    public void End(TKey key) => outages.Remove(key);

    public IEnumerable<TKey> Resting(double now) =>
        outages.Where(each => each.Value.Until > now).Select(each => each.Key);
}
