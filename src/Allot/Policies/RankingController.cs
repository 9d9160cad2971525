namespace Allot.Policies;

/// <summary>
/// The one ranking loop: the unit with the highest score goes next. Scores wait in a heap and may be out of date. As
/// they only fall, the top is the best once it has been scored again. This is Minoux's lazy greedy algorithm
/// ("Accelerated greedy algorithms for maximizing submodular set functions", 1978).
/// </summary>
/// <param name="observed">The episode.</param>
/// <param name="areCopiesAlike">Whether all fresh copies of a type have one score, and so need only one entry.</param>
internal abstract class RankingController(ObservedState observed, bool areCopiesAlike) : Controller(observed)
{
    /// <summary>The score of a unit that can earn nothing.</summary>
    protected const double Worthless = double.NegativeInfinity;

    /// <summary>By unit, how often it has been offered. Only its latest entry counts.</summary>
    private readonly int[] offers = new int[observed.Instance.Units.Count];

    private Entry[] heap = new Entry[observed.Instance.Types.Length + 16];
    private Entry[]? opening;
    private int size;
    private bool isRanked;

    public override void Reset(ulong seed) => isRanked = false;

    public override Move Choose()
    {
        if (!isRanked)
            Open();
        return Top() is { } unit ? MoveFor(unit, heap[0].Score) : Move.None;
    }

    public override void Ended(in Move move, in Observation seen) => Offer(move.Unit);

    /// <summary>It must not rise until the unit is offered again, or all are ranked afresh.</summary>
    protected abstract double Score(int unit);

    protected abstract Move MoveFor(int unit, double score);

    protected void RankAfresh()
    {
        isRanked = true;
        size = 0;
        for (int type = 0; areCopiesAlike && type < Instance.Types.Length; type++)
        {
            if (Observed.FirstFresh(type) is { } fresh)
                Push(new(Score(fresh), offers.Length + type, 0));
        }

        for (int place = 0; place < (areCopiesAlike ? Observed.Touched.Count : offers.Length); place++)
        {
            int unit = areCopiesAlike ? Observed.Touched[place] : place;
            if (Observed[unit].IsReady)
                Push(new(Score(unit), unit, offers[unit]));
        }
    }

    /// <summary>Scores one unit again, if it is ready.</summary>
    protected void Offer(int unit)
    {
        if (!isRanked || !Observed[unit].IsReady)
            return;
        var entry = new Entry(Score(unit), unit, ++offers[unit]);
        if (size > 0 && heap[0].Id == unit)
            ReplaceTop(entry);
        else
            Push(entry);
    }

    /// <summary>The units in about the order of their scores, for as long as the ranking does not change.</summary>
    protected IEnumerable<int> Ranked()
    {
        PriorityQueue<int, (double, int)> frontier = new();
        for (int place = 0; place < size; place = frontier.Count > 0 ? frontier.Dequeue() : size)
        {
            if (UnitOf(heap[place]) is { } unit && Score(unit) > Worthless)
                yield return unit;
            for (int child = (2 * place) + 1; child < Math.Min(size, (2 * place) + 3); child++)
                frontier.Enqueue(child, (-heap[child].Score, heap[child].Id));
        }
    }

    /// <summary>The best score apart from that of the <paramref name="unit"/> on top.</summary>
    protected double RunnerUp(int unit)
    {
        Entry top = heap[0];
        if (top.Id != unit && Instance.Units.CopiesOfType[Instance.Units.Type[unit]][^1] != unit)
            return top.Score;
        ReplaceTop(heap[--size]);
        double next = Top() is null ? Worthless : heap[0].Score;
        Push(top);
        return next;
    }

    /// <summary>All episodes begin with the same ranking, so a simulation makes it once.</summary>
    private void Open()
    {
        bool isOpening = Observed.Touched.Count == 0 && Observed.Now == 0;
        if (isOpening && opening is not null)
        {
            opening.CopyTo(heap, 0);
            (size, isRanked) = (opening.Length, true);
            return;
        }

        RankAfresh();
        opening = isOpening ? heap[..size] : opening;
    }

    private int? Top()
    {
        while (size > 0)
        {
            Entry top = heap[0];
            int? unit = UnitOf(top);
            double score = unit is null ? Worthless : Score(unit.Value);
            if (score > Worthless && score >= top.Score)
                return unit;
            ReplaceTop(score > Worthless ? top with { Score = score } : heap[--size]);
        }

        return null;
    }

    /// <summary>Null for an entry that no longer stands for any.</summary>
    private int? UnitOf(in Entry entry) =>
        entry.Id >= offers.Length ? Observed.FirstFresh(entry.Id - offers.Length)
        : Observed[entry.Id].IsReady && offers[entry.Id] == entry.Offer ? entry.Id
        : null;

    private void Push(Entry entry)
    {
        if (!(entry.Score > Worthless))
            return;
        if (size == heap.Length)
            Array.Resize(ref heap, 2 * size);
        int at = size++;
        for (; at > 0 && entry.Beats(heap[(at - 1) / 2]); at = (at - 1) / 2)
            heap[at] = heap[(at - 1) / 2];
        heap[at] = entry;
    }

    private void ReplaceTop(Entry entry)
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
    private readonly record struct Entry(double Score, int Id, int Offer)
    {
        public bool Beats(Entry other) => Score > other.Score || (Score == other.Score && Id < other.Id);
    }
}
