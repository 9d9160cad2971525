namespace Allot.Running;

/// <summary>
/// Carries news from any thread to the one that waits for it. Posting is safe even after the reader has gone.
/// </summary>
internal sealed class Inbox<T>
{
    private readonly Queue<T> items = new();
    private bool isWoken;

    public void Post(T item)
    {
        lock (items)
        {
            items.Enqueue(item);
            Monitor.Pulse(items);
        }
    }

    /// <summary>Ends the present wait, or the next one, with no item.</summary>
    public void Wake()
    {
        lock (items)
        {
            isWoken = true;
            Monitor.Pulse(items);
        }
    }

    public void Wait(double seconds)
    {
        lock (items)
        {
            if (items.Count == 0 && !isWoken && seconds > 0)
                Monitor.Wait(items, (int)Math.Ceiling(seconds * 1000));
            isWoken = false;
        }
    }

    public T[] TakeAll()
    {
        lock (items)
        {
            T[] all = [.. items];
            items.Clear();
            return all;
        }
    }
}
