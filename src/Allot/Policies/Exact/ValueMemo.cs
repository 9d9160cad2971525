namespace Allot.Policies.Exact;

/// <summary>
/// An open-addressed table from random 128-bit keys to values, at 24 bytes a slot and one cache miss a look-up.
/// </summary>
internal sealed class ValueMemo
{
    private Slot[] slots = new Slot[1024];

    public int Count { get; private set; }

    public void Clear()
    {
        slots = new Slot[1024];
        Count = 0;
    }

    public bool TryGet(UInt128 key, out double value)
    {
        ref Slot slot = ref Find(slots, (ulong)key | 1, (ulong)(key >> 64));
        value = slot.Value;
        return slot.Low != 0;
    }

    public void Add(UInt128 key, double value)
    {
        if (++Count > slots.Length * 0.75)
        {
            var larger = new Slot[2 * slots.Length];
            foreach (Slot slot in slots)
            {
                if (slot.Low != 0)
                    Find(larger, slot.Low, slot.High) = slot;
            }

            slots = larger;
        }

        Find(slots, (ulong)key | 1, (ulong)(key >> 64)) = new((ulong)key | 1, (ulong)(key >> 64), value);
    }

    private static ref Slot Find(Slot[] slots, ulong low, ulong high)
    {
        int mask = slots.Length - 1;
        int at = (int)(high >> 20) & mask;
        while (slots[at].Low != 0 && (slots[at].Low != low || slots[at].High != high))
            at = (at + 1) & mask;
        return ref slots[at];
    }

    /// <summary>The lowest bit of a key is set, so that zero means empty.</summary>
    private readonly record struct Slot(ulong Low, ulong High, double Value);
}
