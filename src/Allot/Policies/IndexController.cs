namespace Allot.Policies;

/// <summary>
/// Keeps a heap of indexes that may be out of date. As indexes only fall, the top is the best once it has been
/// refreshed. All fresh copies of a type share one entry.
/// </summary>
internal sealed class IndexController(ObservedState observed, IndexPolicy policy) : Controller(observed)
{
    private Entry[] heap = new Entry[observed.Instance.Types.Length + 16];
    private Entry[]? opening;
    private int size;
    private bool built;

    public override void Reset(ulong seed) => built = false;

    public override Move Choose()
    {
        if (!built)
            Build();
        int unit = RefreshTop();
        return unit < 0
            ? Move.None
            : policy.MoveFor(Observed, unit, heap[0].Index, policy.WeighsRival ? Rival(unit) : 0);
    }

    public override void Ended(in Move move, in Observation seen)
    {
        int unit = move.Unit;
        if (!built || Observed[unit].Status != UnitStatus.Waiting)
            return;
        var entry = new Entry(policy.Index(Observed, unit), unit, Observed[unit].Plays);
        if (size > 0 && heap[0].Id == unit)
            Sink(entry);
        else if (entry.Index > 0)
            Push(entry);
    }

    private void Build()
    {
        built = true;
        bool isOpening = Observed.Touched.Count == 0 && Observed.Now == 0;
        if (isOpening && opening is not null)
        {
            opening.CopyTo(heap, 0);
            size = opening.Length;
            return;
        }

        size = 0;
        for (int type = 0; type < Instance.Types.Length; type++)
        {
            if (Observed.FirstFresh(type) is >= 0 and var unit && policy.Index(Observed, unit) is > 0 and var index)
                Push(new(index, Instance.Units.Count + type, 0));
        }

        foreach (int unit in Observed.Touched)
        {
            if (Observed[unit].Status == UnitStatus.Waiting && policy.Index(Observed, unit) is > 0 and var index)
                Push(new(index, unit, Observed[unit].Plays));
        }

        opening = isOpening ? heap[..size] : opening;
    }

    private int RefreshTop()
    {
        while (size > 0)
        {
            Entry top = heap[0];
            int type = top.Id - Instance.Units.Count;
            int unit =
                type >= 0 ? Observed.FirstFresh(type)
                : Observed[top.Id].Status == UnitStatus.Waiting && Observed[top.Id].Plays == top.Plays ? top.Id
                : -1;
            double index = unit < 0 ? 0 : policy.Index(Observed, unit);
            if (index > 0 && index >= top.Index)
                return unit;
            Sink(index > 0 ? top with { Index = index } : heap[--size]);
        }

        return -1;
    }

    private double Rival(int unit)
    {
        Entry top = heap[0];
        if (top.Id != unit && Instance.Units.CopiesOfType[Instance.Units.Type[unit]][^1] != unit)
            return top.Index;
        Sink(heap[--size]);
        double rival = RefreshTop() < 0 ? 0 : heap[0].Index;
        Push(top);
        return rival;
    }

    private void Push(Entry entry)
    {
        if (size == heap.Length)
            Array.Resize(ref heap, 2 * size);
        int at = size++;
        for (; at > 0 && entry.Beats(heap[(at - 1) / 2]); at = (at - 1) / 2)
            heap[at] = heap[(at - 1) / 2];
        heap[at] = entry;
    }

    /// <summary>Replaces the top.</summary>
    private void Sink(Entry entry)
    {
        int at = 0;
        for (int child = 1; child < size; child = (2 * at) + 1)
        {
            if (child + 1 < size && heap[child + 1].Beats(heap[child]))
                child++;
            if (!heap[child].Beats(entry))
                break;
            heap[at] = heap[child];
            at = child;
        }

        heap[at] = entry;
    }

    /// <summary><paramref name="Id"/> is a unit or, past the last unit, a type.</summary>
    private readonly record struct Entry(double Index, int Id, int Plays)
    {
        public bool Beats(Entry other) => Index > other.Index || (Index == other.Index && Id < other.Id);
    }
}
