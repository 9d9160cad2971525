namespace Allot.Policies.Exact;

/// <summary>
/// Where the states of a few Bernoulli arms lie in memory, for one total of plays. A block has one split of the plays;
/// arms of one prior are kept in falling order of plays, which leaves a sixth of the blocks for three. In a block, the
/// successes of arm 0 run along rows that are padded to whole packs.
/// </summary>
internal sealed class BetaLayer
{
    private readonly BetaArms arms;
    private readonly Dictionary<long, long> starts = [];

    public BetaLayer(BetaArms arms, int plays)
    {
        this.arms = arms;
        AddBlocks(new int[arms.Count], 0, plays);
    }

    /// <summary>Each arm's plays.</summary>
    public List<int[]> Blocks { get; } = [];

    public long Size { get; private set; }

    /// <summary>
    /// The first cell of the block with these <paramref name="plays"/>, in any order, and how far one more success of
    /// each arm is. <paramref name="places"/> gets each arm's place in the block's own order.
    /// </summary>
    public long Locate(ReadOnlySpan<int> plays, Span<long> strides, Span<int> places)
    {
        Span<int> sorted = stackalloc int[arms.Count];
        for (int arm = 0; arm < arms.Count; arm++)
        {
            places[arm] = arm;
            for (int other = 0; other < arms.Count; other++)
            {
                if (
                    arms[other] == arms[arm]
                    && plays[other] != plays[arm]
                    && (other < arm) == (plays[other] < plays[arm])
                )
                {
                    places[arm] += other < arm ? -1 : 1;
                }
            }

            sorted[places[arm]] = plays[arm];
        }

        for (int arm = 0; arm < arms.Count; arm++)
            strides[arm] = Cells(sorted[..places[arm]]);
        return starts[KeyOf(sorted)];
    }

    private long Cells(ReadOnlySpan<int> plays)
    {
        long cells = 1;
        for (int arm = 0; arm < plays.Length; arm++)
            cells *= arm == 0 ? Pack.RoundUp(arms.Width(plays[arm])) : arms.Width(plays[arm]);
        return cells;
    }

    private long KeyOf(ReadOnlySpan<int> plays)
    {
        long key = 0;
        foreach (int each in plays)
            key = (key * (arms.Plays + 1)) + each;
        return key;
    }

    private void AddBlocks(int[] plays, int arm, int left)
    {
        int most = arm > 0 && arms[arm] == arms[arm - 1] ? Math.Min(left, plays[arm - 1]) : left;
        if (arm < plays.Length - 1)
        {
            for (plays[arm] = most; plays[arm] >= 0; plays[arm]--)
                AddBlocks(plays, arm + 1, left - plays[arm]);
        }
        else if (most == left)
        {
            plays[arm] = left;
            starts[KeyOf(plays)] = Size;
            Blocks.Add([.. plays]);
            Size += Cells(plays);
        }
    }
}
