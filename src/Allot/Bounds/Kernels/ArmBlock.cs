namespace Allot.Bounds.Kernels;

/// <summary>
/// Arms laid out for vector sweeps. States get slots, and eight slots make a strip. A strip holds either the same state
/// of eight small arms or eight neighbouring states of one large arm. Either way its transitions fall on a few
/// diagonals, and one diagonal is one load and one multiplication.
/// </summary>
internal sealed class ArmBlock
{
    private const int Lanes = Pack.Lanes;
    private readonly IReadOnlyList<Member> members;
    private readonly int spacing;

    public ArmBlock(IReadOnlyList<Member> members, TimeGrid grid)
    {
        this.members = members;
        spacing = members.Count == 1 ? 1 : Lanes;
        Counts = [.. members.Select(member => member.Count)];
        Strips = Pack.RoundUp(members.Max(member => member.States.Length) * spacing) / Lanes;
        Reward = new(Strips * Lanes);
        Duration = new(Strips * Lanes);
        Exploit = new(Strips * Lanes);
        Peak = new(Strips * Lanes);
        Earliest = new int[Strips];

        int[][] slots = [.. members.Select((member, lane) => SlotsOf(member, lane, spacing))];
        List<StripTerms.Entry> spans = [];
        List<StripTerms.Entry> moves = [];
        for (int strip = 0; strip < Strips; strip++)
        {
            Earliest[strip] = int.MaxValue;
            for (int lane = 0; lane < Lanes; lane++)
            {
                int slot = (strip * Lanes) + lane;
                int owner = slot % spacing;
                if (owner >= members.Count || slot / spacing >= members[owner].States.Length)
                    continue;
                DecisionProcess process = members[owner].Process;
                int state = members[owner].States[slot / spacing];
                int ticks = (int)grid.PlayTicks(process, state);
                Earliest[strip] = Math.Min(Earliest[strip], EarliestTick(process, state, grid));
                Exploit.Span[slot] = process.Exploit[state];
                if (ticks > grid.Ticks)
                    continue;
                Reward.Span[slot] = process.Reward[state];
                Duration.Span[slot] = process.End[state];
                LongestPlay = Math.Max(LongestPlay, ticks);
                spans.Add(new(slot, lane, ticks, 1));
                for (int edge = process.FirstEdge[state]; edge < process.FirstEdge[state + 1]; edge++)
                {
                    if (slots[owner][process.Target[edge]] is >= 0 and int target)
                        moves.Add(new(slot, target, ticks, process.Probability[edge]));
                }
            }
        }

        for (int strip = Strips - 2; strip >= 0; strip--)
            Earliest[strip] = Math.Min(Earliest[strip], Earliest[strip + 1]);
        Spans = new(Strips, spans, reversed: false);
        Outgoing = new(Strips, moves, reversed: false);
        Incoming = new(Strips, moves, reversed: true);
        for (int strip = 0; strip < Strips; strip++)
        {
            long active = Math.Max(0, grid.Ticks + 1 - Earliest[strip]);
            Cells += active;
            Work += active * (4.0 + Outgoing.First[strip + 1] - Outgoing.First[strip]);
        }
    }

    /// <summary>The copies that start in each lane of the first strip.</summary>
    public double[] Counts { get; }

    public int Strips { get; }

    public int LongestPlay { get; } = 1;

    /// <summary>The reachable (strip, tick) pairs.</summary>
    public long Cells { get; }

    public double Work { get; }

    /// <summary>The first tick at which a strip, or any later one, can be reached.</summary>
    public int[] Earliest { get; }

    public AlignedBuffer Reward { get; }

    public AlignedBuffer Duration { get; }

    public AlignedBuffer Exploit { get; }

    /// <summary>
    /// Each slot's value at its earliest tick in the latest sweep, which is the most that it is ever worth.
    /// </summary>
    public AlignedBuffer Peak { get; }

    /// <summary>The lanes of each strip whose plays take the same number of ticks.</summary>
    public StripTerms Spans { get; }

    /// <summary>Where each strip's plays lead.</summary>
    public StripTerms Outgoing { get; }

    /// <summary>
    /// The plays that lead to each strip. Gathering from them is far quicker than scattering, whose stores overlap.
    /// </summary>
    public StripTerms Incoming { get; }

    public void MarkWorthy(bool[][] worthy)
    {
        for (int lane = 0; lane < members.Count; lane++)
        {
            bool[] flags = worthy[members[lane].Type] = new bool[members[lane].States.Length];
            Span<double> peaks = Peak.Span;
            for (int i = 0; i < flags.Length && peaks[lane] > 0; i++)
                flags[i] = peaks[(i * spacing) + lane] > 0;
        }
    }

    /// <summary>Rounding down can at most halve a play of one tick or more.</summary>
    private static int EarliestTick(DecisionProcess process, int state, TimeGrid grid) =>
        (int)grid.Floor(process.Earliest[state] / (grid.IsExact ? 1 : 2));

    private static int[] SlotsOf(Member member, int lane, int spacing)
    {
        int[] slots = new int[member.Process.States];
        Array.Fill(slots, -1);
        for (int i = 0; i < member.States.Length; i++)
            slots[member.States[i]] = (i * spacing) + lane;
        return slots;
    }

    /// <summary>One type, with its live states in the order in which they get slots.</summary>
    internal sealed record Member(int Type, double Count, DecisionProcess Process, int[] States);
}
