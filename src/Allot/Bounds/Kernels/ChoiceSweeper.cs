namespace Allot.Bounds.Kernels;

/// <summary>Sweeps jobs with methods and arms with actions, whose processes have alternatives.</summary>
internal sealed unsafe class ChoiceSweeper : Sweeper
{
    private const int Lanes = Pack.Lanes;

    private readonly ChoiceBlock[] blocks;
    private readonly Scratch?[] scratches;
    private readonly double[] startValues;

    public ChoiceSweeper(Relaxation relaxation, IEnumerable<int> types, Hardware hardware)
        : base(relaxation, hardware)
    {
        blocks =
        [
            .. types
                .Select(type => (Type: type, relaxation.Instance.Types[type].Count, Process: relaxation.Process(type)))
                .OrderByDescending(member => member.Process.States)
                .Chunk(Lanes)
                .Select(members => new ChoiceBlock(members, relaxation.Grid!.Value)),
        ];
        scratches = new Scratch?[hardware.Threads];
        startValues = new double[Types];
        Work = blocks.Sum(block => block.Work);
    }

    public override double Work { get; }

    protected override int Chunks => Math.Min(MostChunks, blocks.Length);

    public override bool[][] Worthy() => Array.ConvertAll(startValues, value => new[] { value > 0 });

    protected override void SweepChunk(int chunk, int thread, SweepPrices prices, bool forward, Flow flow)
    {
        Scratch scratch = scratches[thread] ??= new(blocks, Ticks);
        scratch.LoadChange.Span.Clear();
        for (int i = chunk; i < blocks.Length; i += Chunks)
        {
            if (Hardware.Vectors)
                SweepBlock<VectorPack>(blocks[i], scratch, prices, forward, flow);
            else
                SweepBlock<ScalarPack>(blocks[i], scratch, prices, forward, flow);
        }

        double load = 0;
        for (int tick = 0; tick <= Ticks; tick++)
            flow.Load[tick] = load += Pack.Sum(scratch.LoadChange.Start + (tick * Lanes));
    }

    private static RowRing RingOf(ChoiceBlock block, double* start) => new(block.Strips, block.LongestPlay, start);

    private static double Sum<T>(T pack)
        where T : struct, IPack<T>
    {
        double* lanes = stackalloc double[Lanes];
        pack.Store(lanes);
        return Pack.Sum(lanes);
    }

    private void SweepBlock<T>(ChoiceBlock block, Scratch scratch, SweepPrices prices, bool forward, Flow flow)
        where T : struct, IPack<T>
    {
        RowRing ring = RingOf(block, scratch.Rows.Start);
        ChoiceKernels<T>.Backward(block, ring, scratch.Choices.Start, prices, Ticks);
        for (int lane = 0; lane < block.Types.Length; lane++)
            flow.Value += block.Counts[lane] * (startValues[block.Types[lane]] = ring.Row(0)[lane]);
        if (!forward)
            return;

        scratch.Rows.Span[..ring.Length].Clear();
        block.Counts.CopyTo(scratch.Rows.Span);
        (T reward, T time, T exploits) = ChoiceKernels<T>.Forward(
            block,
            ring,
            scratch.Choices.Start,
            scratch.LoadChange.Start,
            Ticks
        );
        flow.Reward += Sum(reward);
        flow.Time += Sum(time);
        flow.Exploits += Sum(exploits);
    }

    private sealed class Scratch(ChoiceBlock[] blocks, int ticks)
    {
        public AlignedBuffer Rows { get; } = new(blocks.Max(block => RingOf(block, null).Length));

        public AlignedBuffer Choices { get; } = new(2L * (ticks + 2) * blocks.Max(block => block.Strips) * Lanes);

        public AlignedBuffer LoadChange { get; } = new((ticks + 2) * Lanes);
    }
}
