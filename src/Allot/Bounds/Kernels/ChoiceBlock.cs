namespace Allot.Bounds.Kernels;

/// <summary>
/// Up to eight processes with alternatives, laid out for vector sweeps: strip u holds state u of each. Processes of one
/// model mostly have the same shape, so their transitions share a few terms.
/// </summary>
internal sealed class ChoiceBlock
{
    private const int Lanes = Pack.Lanes;

    /// <summary>
    /// These terms do not stay in the cache as an arm's do, and each costs about as much as this many.
    /// </summary>
    private const double MemoryCost = 8;

    public ChoiceBlock(IReadOnlyList<(int Type, double Count, DecisionProcess Process)> members, TimeGrid grid)
    {
        Types = [.. members.Select(member => member.Type)];
        Counts = [.. members.Select(member => member.Count)];
        Strips = members.Max(member => member.Process.States);
        Reward = new(Strips * Lanes);
        Duration = new(Strips * Lanes);
        Exploit = new(Strips * Lanes);
        Forced = new(Strips * Lanes);

        List<StripTerms.Entry> spans = [];
        List<StripTerms.Entry> moves = [];
        List<StripTerms.Entry> waits = [];
        List<StripTerms.Entry> alternatives = [];
        for (int lane = 0; lane < members.Count; lane++)
        {
            DecisionProcess process = members[lane].Process;
            int SlotOf(int state) => (state * Lanes) + lane;
            for (int state = 0; state < process.States; state++)
            {
                int slot = SlotOf(state);
                int ticks = (int)Math.Min(grid.PlayTicks(process, state), grid.Ticks + 1);
                spans.Add(new(slot, lane, ticks, 1));
                Exploit.Span[slot] = process.Exploit[state];
                Forced.Span[slot] = process.IsForced[state] ? 1 : 0;
                if (process.Idle[state] is { } idle)
                    waits.Add(new(slot, SlotOf(idle), 1, 1));
                if (process.Alternative[state] is { } instead)
                    alternatives.Add(new(slot, SlotOf(instead), 0, 1));
                if (ticks > grid.Ticks)
                    continue;

                Reward.Span[slot] = process.Reward[state];
                Duration.Span[slot] = process.Duration(state);
                LongestPlay = Math.Max(LongestPlay, ticks);
                for (int edge = process.FirstEdge[state]; edge < process.FirstEdge[state + 1]; edge++)
                    moves.Add(new(slot, SlotOf(process.Target[edge]), ticks, process.Probability[edge]));
            }
        }

        Spans = new(Strips, spans, reversed: false);
        Moves = new(Strips, moves, reversed: false);
        Waits = new(Strips, waits, reversed: false);
        Alternatives = new(Strips, alternatives, reversed: false);
        int terms = Spans.Ticks.Length + Moves.Ticks.Length + Waits.Ticks.Length + Alternatives.Ticks.Length;
        Work = MemoryCost * (grid.Ticks + 1.0) * ((4.0 * Strips) + terms);
    }

    public int[] Types { get; }

    /// <summary>The copies that start in each lane of the first strip.</summary>
    public double[] Counts { get; }

    public int Strips { get; }

    public int LongestPlay { get; } = 1;

    public double Work { get; }

    public AlignedBuffer Reward { get; }

    public AlignedBuffer Duration { get; }

    public AlignedBuffer Exploit { get; }

    /// <summary>1 where the play cannot be declined, and otherwise 0.</summary>
    public AlignedBuffer Forced { get; }

    /// <summary>The lanes of each strip whose plays take the same number of ticks.</summary>
    public StripTerms Spans { get; }

    /// <summary>Where plays lead.</summary>
    public StripTerms Moves { get; }

    /// <summary>Where a tick without a play leads.</summary>
    public StripTerms Waits { get; }

    public StripTerms Alternatives { get; }
}
