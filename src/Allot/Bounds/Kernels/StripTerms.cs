using System.Runtime.InteropServices;

namespace Allot.Bounds.Kernels;

/// <summary>
/// A sparse matrix over a <see cref="ArmBlock"/>'s slots, stored by diagonals. Each term of a strip has a weight for
/// each lane, a number of ticks, and the slot that lane 0 is joined to; each further lane is joined to one slot
/// further.
/// </summary>
internal sealed class StripTerms
{
    private const int Lanes = Pack.Lanes;

    public StripTerms(int strips, List<Entry> entries, bool reversed)
    {
        // Entries are chained by strip, which sorts them in one pass.
        int[] head = new int[strips];
        int[] next = new int[entries.Count];
        Array.Fill(head, -1);
        for (int i = entries.Count - 1; i >= 0; i--)
        {
            int strip = (reversed ? entries[i].To : entries[i].From) / Lanes;
            next[i] = head[strip];
            head[strip] = i;
        }

        List<int> ticks = [];
        List<int> slots = [];
        List<double> weights = [];
        var open = new Dictionary<long, int>();
        First = new int[strips + 1];
        for (int strip = 0; strip < strips; First[++strip] = ticks.Count)
        {
            open.Clear();
            for (int i = head[strip]; i >= 0; i = next[i])
            {
                Entry entry = entries[i];
                int lane = (reversed ? entry.To : entry.From) % Lanes;
                int slot = (reversed ? entry.From : entry.To) - lane;
                long key = ((long)entry.Ticks << 32) + slot;
                if (!open.TryGetValue(key, out int term))
                {
                    open[key] = term = ticks.Count;
                    ticks.Add(entry.Ticks);
                    slots.Add(slot);
                    for (int added = 0; added < Lanes; added++)
                        weights.Add(0);
                }

                weights[(term * Lanes) + lane] += entry.Weight;
            }
        }

        Ticks = [.. ticks];
        Slot = [.. slots];
        Weights = AlignedBuffer.Of(CollectionsMarshal.AsSpan(weights));
    }

    /// <summary>Strip s owns the terms from First[s] up to First[s + 1].</summary>
    public int[] First { get; }

    public int[] Ticks { get; }

    public int[] Slot { get; }

    public AlignedBuffer Weights { get; }

    internal readonly record struct Entry(int From, int To, int Ticks, double Weight);
}
