using System.Numerics;
using System.Runtime.CompilerServices;

namespace Allot.Bounds;

/// <summary>
/// The sweeps for arms, a tick at a time. Backward: V(u,t) = max(V(u,t+1), reward − price + E V(next)), smoothed.
/// Forward: the flow that the smoothed choices give, which is the gradient.
/// </summary>
internal sealed unsafe class ArmSweeper : Sweeper
{
    private const int Lanes = Pack.Lanes, MostChunks = 16, LargeArm = 256;
    private const double Unaffordable = 1e100;
    private readonly Bundle[] bundles;
    private readonly Scratch?[] scratches;

    public ArmSweeper(Relaxation relaxation, IEnumerable<Bundle.Member> members, Hardware hardware)
        : base(relaxation, hardware)
    {
        Bundle.Member[] bySize = [.. members.OrderByDescending(member => member.States.Length)];
        var groups = new List<Bundle.Member[]>();
        for (int i = 0; i < bySize.Length; i += groups[^1].Length)
            groups.Add(bySize[i..Math.Min(bySize.Length, i + (bySize[i].States.Length > LargeArm ? 1 : Lanes))]);
        bundles = new Bundle[groups.Count];
        (groups.Count < 200 && bySize.FirstOrDefault()?.States.Length <= LargeArm ? hardware with { Threads = 1 } : hardware)
            .For(groups.Count, (i, _) => bundles[i] = new Bundle(groups[i], relaxation.Grid!.Value));
        scratches = new Scratch?[hardware.Threads];
        Work = bundles.Sum(bundle => bundle.Work);
    }

    public override double Work { get; }

    protected override int Chunks => Math.Min(MostChunks, bundles.Length);

    public override bool[][] Worthy()
    {
        bool[][] worthy = new bool[Laws][];
        foreach (Bundle bundle in bundles)
            bundle.MarkWorthy(worthy);
        return worthy;
    }

    protected override void SweepChunk(int chunk, int thread, SweepPrices prices, bool forward, Flow flow)
    {
        Scratch scratch = scratches[thread] ??= new Scratch(bundles, Ticks);
        if (forward)
        {
            scratch.Load.Span.Clear();
            scratch.LoadChange.Span.Clear();
        }

        for (int i = chunk; i < bundles.Length; i += Chunks)
        {
            if (Hardware.Vectors)
                SweepBundle<VectorPack>(bundles[i], scratch, prices, forward, flow);
            else
                SweepBundle<ScalarPack>(bundles[i], scratch, prices, forward, flow);
        }

        if (forward)
            CollectLoad(scratch, flow);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void CollectLoad(Scratch scratch, Flow flow)
    {
        double longPlays = 0;
        for (int tick = 0; tick < Ticks; tick++)
        {
            longPlays += Sum(scratch.LoadChange.Start + (tick * Lanes));
            flow.Load[tick] = longPlays + Sum(scratch.Load.Start + (tick * Lanes));
        }
    }

    private void SweepBundle<T>(Bundle bundle, Scratch scratch, SweepPrices prices, bool forward, Flow flow)
        where T : struct, IPack<T>
    {
        var ring = new Ring(bundle, scratch.Rows.Start);
        scratch.Rows.Span[..ring.Length].Clear();
        Backward<T>(bundle, scratch, ring, prices, forward ? Lanes : 0);
        double value = 0;
        for (int lane = 0; lane < bundle.Counts.Length; lane++)
            value += bundle.Counts[lane] * ring.Row(0)[lane];
        flow.Value += value;
        if (!forward || value == 0)
            return;
        scratch.Rows.Span[..ring.Length].Clear();
        bundle.Counts.CopyTo(new Span<double>(ring.Row(0), Lanes));
        Forward<T>(bundle, scratch, ring, flow);
    }

    /// <summary>Writes each cell's chance of playing, last cell first. A step of 0 discards them.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Backward<T>(Bundle bundle, Scratch scratch, Ring ring, SweepPrices prices, int step)
        where T : struct, IPack<T>
    {
        T zero = T.All(0), one = T.All(1), flat = T.All(prices.Flat);
        double width = prices.Smoothing * prices.ExploitScale;
        T half = T.All(width / 2), sharpness = T.All(SweepPrices.Sharpness(width));
        double* choice = scratch.Choices.Start + (bundle.Cells * step), net = scratch.NetReward.Start, cumulative = prices.Cumulative.Start;
        double* masks = bundle.SpanMask.Start, probabilities = bundle.DiagonalProbability.Start;
        int ticks = Ticks, active = bundle.Strips;
        for (int strip = active - 1; strip >= 0; strip--)
        {
            int slot = strip * Lanes;
            T advantage = T.Load(bundle.Exploit.Start + slot) - T.All(prices.Exploit), chance = T.Min(one, T.Max(zero, advantage * sharpness));
            (chance * (advantage - (half * chance))).Store(ring.Row(ticks) + slot);
            chance.Store(choice -= step);
            (T.Load(bundle.Reward.Start + slot) - (flat * T.Load(bundle.Duration.Start + slot))).Store(net + slot);
        }

        width = prices.Smoothing * prices.PlayScale;
        (half, sharpness) = (T.All(width / 2), T.All(SweepPrices.Sharpness(width)));
        fixed (int* firstSpan = bundle.FirstSpan, spanTicks = bundle.SpanTicks, firstDiagonal = bundle.FirstDiagonal, diagonalTicks = bundle.DiagonalTicks, diagonalSlot = bundle.DiagonalSlot)
        {
            for (int tick = ticks - 1; tick >= 0; tick--)
            {
                double* row = ring.Row(tick), later = ring.Row(tick + 1);
                for (; bundle.Earliest[active - 1] > tick; active--)
                    T.Load(later + ((active - 1) * Lanes)).Store(bundle.Peak.Start + ((active - 1) * Lanes));
                T tickPrice = T.All(cumulative[tick + 1] - cumulative[tick]);
                for (int strip = active - 1; strip >= 0; strip--)
                {
                    int slot = strip * Lanes;
                    T play = T.Load(net + slot);
                    if (bundle.LongestPlay == 1)
                    {
                        play -= tickPrice;
                        for (int d = firstDiagonal[strip]; d < firstDiagonal[strip + 1]; d++)
                            play += T.Load(probabilities + (d * Lanes)) * T.Load(later + diagonalSlot[d]);
                    }
                    else
                    {
                        for (int s = firstSpan[strip]; s < firstSpan[strip + 1]; s++)
                            play -= T.Load(masks + (s * Lanes)) * T.All(tick + spanTicks[s] > ticks ? Unaffordable : cumulative[tick + spanTicks[s]] - cumulative[tick]);
                        for (int d = firstDiagonal[strip]; d < firstDiagonal[strip + 1]; d++)
                            play += T.Load(probabilities + (d * Lanes)) * T.Load(ring.Row(tick + diagonalTicks[d]) + diagonalSlot[d]);
                    }

                    T wait = T.Load(later + slot), advantage = play - wait, chance = T.Min(one, T.Max(zero, advantage * sharpness));
                    (wait + (chance * (advantage - (half * chance)))).Store(row + slot);
                    chance.Store(choice -= step);
                }
            }
        }

        new Span<double>(ring.Row(0), active * Lanes).CopyTo(bundle.Peak.Span);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Forward<T>(Bundle bundle, Scratch scratch, Ring ring, Flow flow)
        where T : struct, IPack<T>
    {
        T zero = T.All(0), reward = zero, time = zero, exploits = zero;
        double* choice = scratch.Choices.Start, load = scratch.Load.Start, loadChange = scratch.LoadChange.Start, played = scratch.NetReward.Start;
        double* masks = bundle.SpanMask.Start, probabilities = bundle.DiagonalProbability.Start, rewards = bundle.Reward.Start, durations = bundle.Duration.Start;
        int ticks = Ticks, active = 0;
        fixed (int* firstSpan = bundle.FirstSpan, spanTicks = bundle.SpanTicks, firstDiagonal = bundle.FirstDiagonal, diagonalTicks = bundle.DiagonalTicks, diagonalSlot = bundle.DiagonalSlot)
        {
            for (int tick = 0; tick < ticks; tick++)
            {
                while (active < bundle.Strips && bundle.Earliest[active] <= tick)
                    active++;
                double* row = ring.Row(tick), later = ring.Row(tick + 1);
                T busy = zero;
                for (int slot = 0; slot < active * Lanes; slot += Lanes, choice += Lanes)
                {
                    T mass = T.Load(row + slot), plays = mass * T.Load(choice);
                    plays.Store(played + slot);
                    zero.Store(row + slot);
                    (T.Load(later + slot) + (mass - plays)).Store(later + slot);
                    reward += plays * T.Load(rewards + slot);
                    time += plays * T.Load(durations + slot);
                    busy += plays;
                }

                if (bundle.LongestPlay == 1)
                    (T.Load(load + (tick * Lanes)) + busy).Store(load + (tick * Lanes));
                for (int strip = 0; strip < active; strip++)
                {
                    T plays = T.Load(played + (strip * Lanes));
                    for (int d = firstDiagonal[strip]; d < firstDiagonal[strip + 1]; d++)
                    {
                        double* target = (bundle.LongestPlay == 1 ? later : ring.Row(tick + diagonalTicks[d])) + diagonalSlot[d];
                        (T.Load(target) + (plays * T.Load(probabilities + (d * Lanes)))).Store(target);
                    }

                    for (int s = firstSpan[strip]; bundle.LongestPlay > 1 && s < firstSpan[strip + 1]; s++)
                    {
                        T starts = plays * T.Load(masks + (s * Lanes));
                        double* from = loadChange + (tick * Lanes), to = loadChange + (Math.Min(ticks, tick + spanTicks[s]) * Lanes);
                        (T.Load(from) + starts).Store(from);
                        (T.Load(to) - starts).Store(to);
                    }
                }
            }
        }

        for (int slot = 0; slot < bundle.Strips * Lanes; slot += Lanes, choice += Lanes)
        {
            T cashed = T.Load(ring.Row(ticks) + slot) * T.Load(choice);
            exploits += cashed;
            reward += cashed * T.Load(bundle.Exploit.Start + slot);
        }

        reward.Store(played);
        flow.Reward += Sum(played);
        time.Store(played);
        flow.Time += Sum(played);
        exploits.Store(played);
        flow.Exploits += Sum(played);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static double Sum(double* x) => x[0] + x[1] + (x[2] + x[3]) + (x[4] + x[5] + (x[6] + x[7]));

    /// <summary>The few rows of values that a play can reach, reused in turn so that they stay in the cache.</summary>
    private readonly struct Ring(Bundle bundle, double* start)
    {
        private readonly int mask = (int)BitOperations.RoundUpToPowerOf2((uint)bundle.LongestPlay + 1) - 1, stride = (bundle.Strips + 1) * Lanes;

        public int Length => checked((mask + 1) * stride);

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public double* Row(int tick) => start + ((tick & mask) * stride);
    }

    private sealed class Scratch(Bundle[] bundles, int ticks)
    {
        public AlignedBuffer Rows { get; } = new(bundles.Max(bundle => new Ring(bundle, null).Length));

        public AlignedBuffer Choices { get; } = new(bundles.Max(bundle => bundle.Cells) * Lanes);

        public AlignedBuffer NetReward { get; } = new(bundles.Max(bundle => bundle.Strips) * Lanes);

        public AlignedBuffer Load { get; } = new((ticks + 1) * Lanes);

        public AlignedBuffer LoadChange { get; } = new((ticks + 1) * Lanes);
    }
}
