using System.Runtime.CompilerServices;

namespace Allot.Bounds.Kernels;

/// <summary>Packs arms into blocks, sweeps each, and adds up their flows.</summary>
internal sealed unsafe class ArmSweeper : Sweeper
{
    private const int Lanes = Pack.Lanes;

    /// <summary>An arm with more states fills the lanes by itself.</summary>
    private const int LargeArm = 256;

    private readonly ArmBlock[] blocks;
    private readonly ArmScratch?[] scratches;
    private readonly bool hasLongPlays;

    public ArmSweeper(
        Relaxation relaxation,
        IEnumerable<ArmBlock.Member> members,
        Hardware hardware,
        SpinningThreadPool pool
    )
        : base(relaxation, hardware)
    {
        ArmBlock.Member[] bySize = [.. members.OrderByDescending(member => member.States.Length)];
        var groups = new List<ArmBlock.Member[]>();
        for (int i = 0; i < bySize.Length; i += groups[^1].Length)
            groups.Add(bySize[i..Math.Min(bySize.Length, i + (bySize[i].States.Length > LargeArm ? 1 : Lanes))]);
        blocks = new ArmBlock[groups.Count];
        pool.For(groups.Count, (i, _) => blocks[i] = new ArmBlock(groups[i], relaxation.Grid!.Value));
        scratches = new ArmScratch?[hardware.Threads];
        Work = blocks.Sum(block => block.Work);
        hasLongPlays = blocks.Any(block => block.LongestPlay > 1);
    }

    public override double Work { get; }

    protected override int Chunks => Math.Min(MostChunks, blocks.Length);

    public override bool[][] Worthy()
    {
        bool[][] worthy = new bool[Types][];
        foreach (ArmBlock block in blocks)
            block.MarkWorthy(worthy);
        return worthy;
    }

    protected override void SweepChunk(int chunk, int thread, SweepPrices prices, bool forward, Flow flow)
    {
        ArmScratch scratch = scratches[thread] ??= new ArmScratch(blocks, Ticks);
        for (int i = chunk; i < blocks.Length; i += Chunks)
        {
            if (Hardware.Vectors)
                SweepBlock<VectorPack>(blocks[i], scratch, prices, forward, flow);
            else
                SweepBlock<ScalarPack>(blocks[i], scratch, prices, forward, flow);
        }

        if (forward)
            CollectLoad(scratch, flow);
    }

    /// <summary>Sums the lanes, and leaves them clear for the next chunk.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void CollectLoad(ArmScratch scratch, Flow flow)
    {
        double* load = scratch.Load.Start;
        double* change = scratch.LoadChange.Start;
        double[] total = flow.Load;
        double longPlays = 0;
        int ticks = Ticks;
        for (int tick = 0; tick < ticks; tick++)
            total[tick] = Pack.Sum(load + (tick * Lanes));
        scratch.Load.Span.Clear();
        if (!hasLongPlays)
            return;
        for (int tick = 0; tick < ticks; tick++)
            total[tick] += longPlays += Pack.Sum(change + (tick * Lanes));
        scratch.LoadChange.Span.Clear();
    }

    private void SweepBlock<T>(ArmBlock block, ArmScratch scratch, SweepPrices prices, bool forward, Flow flow)
        where T : struct, IPack<T>
    {
        var ring = new RowRing(block.Strips, block.LongestPlay, scratch.Rows.Start);
        scratch.Rows.Span[..ring.Length].Clear();
        ArmKernels<T>.Backward(block, scratch, ring, prices, Ticks, forward ? Lanes : 0);
        double value = 0;
        for (int lane = 0; lane < block.Counts.Length; lane++)
            value += block.Counts[lane] * ring.Row(0)[lane];
        flow.Value += value;
        if (!forward || value == 0)
            return;
        scratch.Rows.Span[..ring.Length].Clear();
        scratch.PerSlot.Span[..(block.Strips * Lanes)].Clear();
        scratch.Waiting.Span[..(block.Strips * Lanes)].Clear();
        block.Counts.CopyTo(scratch.Waiting.Span);
        ArmKernels<T>.Forward(block, scratch, ring, Ticks);
        CollectTotals(block, scratch, flow);
    }

    /// <summary>
    /// After the forward sweep, the scratch holds each slot's plays, and what was cashed in where mass had waited.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void CollectTotals(ArmBlock block, ArmScratch scratch, Flow flow)
    {
        double* played = scratch.PerSlot.Start;
        double* cashed = scratch.Waiting.Start;
        double reward = 0;
        double time = 0;
        double exploits = 0;
        for (int slot = 0; slot < block.Strips * Lanes; slot++)
        {
            reward += (played[slot] * block.Reward.Start[slot]) + (cashed[slot] * block.Exploit.Start[slot]);
            time = time + (played[slot] * block.Duration.Start[slot]);
            exploits = exploits + cashed[slot];
        }

        flow.Reward = flow.Reward + reward;
        flow.Time = flow.Time + time;
        flow.Exploits = flow.Exploits + exploits;
    }
}
