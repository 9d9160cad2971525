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
    private readonly bool hasLongPlays;

    public ArmSweeper(Relaxation relaxation, IEnumerable<Bundle.Member> members, Hardware hardware, Crew crew)
        : base(relaxation, hardware)
    {
        Bundle.Member[] bySize = [.. members.OrderByDescending(member => member.States.Length)];
        var groups = new List<Bundle.Member[]>();
        for (int i = 0; i < bySize.Length; i += groups[^1].Length)
            groups.Add(bySize[i..Math.Min(bySize.Length, i + (bySize[i].States.Length > LargeArm ? 1 : Lanes))]);
        bundles = new Bundle[groups.Count];
        crew.For(groups.Count, (i, _) => bundles[i] = new Bundle(groups[i], relaxation.Grid!.Value));
        scratches = new Scratch?[hardware.Threads];
        (Work, hasLongPlays) = (bundles.Sum(bundle => bundle.Work), bundles.Any(bundle => bundle.LongestPlay > 1));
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

    /// <summary>Sums the lanes, and leaves them clear for the next chunk.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void CollectLoad(Scratch scratch, Flow flow)
    {
        double* load = scratch.Load.Start, change = scratch.LoadChange.Start;
        (double[] total, double longPlays, int ticks) = (flow.Load, 0, Ticks);
        for (int tick = 0; tick < ticks; tick++)
            total[tick] = Sum(load + (tick * Lanes));
        scratch.Load.Span.Clear();
        if (!hasLongPlays)
            return;
        for (int tick = 0; tick < ticks; tick++)
            total[tick] += longPlays += Sum(change + (tick * Lanes));
        scratch.LoadChange.Span.Clear();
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
        scratch.PerSlot.Span[..(bundle.Strips * Lanes)].Clear();
        scratch.Waiting.Span[..(bundle.Strips * Lanes)].Clear();
        bundle.Counts.CopyTo(scratch.Waiting.Span);
        Forward<T>(bundle, scratch, ring);
        CollectTotals(bundle, scratch, flow);
    }

    /// <summary>Writes each cell's chance of playing, last cell first. A step of 0 discards them.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Backward<T>(Bundle bundle, Scratch scratch, Ring ring, SweepPrices prices, int step)
        where T : struct, IPack<T>
    {
        T zero = T.All(0), one = T.All(1), flat = T.All(prices.Flat);
        double width = prices.Smoothing * prices.ExploitScale;
        T half = T.All(width / 2), sharpness = T.All(SweepPrices.Sharpness(width));
        double* choice = scratch.Choices.Start + (bundle.Cells * step), net = scratch.PerSlot.Start, cumulative = prices.Cumulative.Start;
        double* masks = bundle.Spans.Weights.Start, probabilities = bundle.Outgoing.Weights.Start;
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
        fixed (int* firstSpan = bundle.Spans.First, spanTicks = bundle.Spans.Ticks, firstDiagonal = bundle.Outgoing.First, diagonalTicks = bundle.Outgoing.Ticks, diagonalSlot = bundle.Outgoing.Slot)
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

    /// <summary>The ring holds each tick's plays. A strip's mass is what waited there, and what earlier plays bring to it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Forward<T>(Bundle bundle, Scratch scratch, Ring ring)
        where T : struct, IPack<T>
    {
        double* choice = scratch.Choices.Start, load = scratch.Load.Start, loadChange = scratch.LoadChange.Start, waiting = scratch.Waiting.Start, played = scratch.PerSlot.Start;
        double* masks = bundle.Spans.Weights.Start, probabilities = bundle.Incoming.Weights.Start;
        int ticks = Ticks, active = 0;
        bool allShort = bundle.LongestPlay == 1;
        fixed (int* firstSpan = bundle.Spans.First, spanTicks = bundle.Spans.Ticks, first = bundle.Incoming.First, delay = bundle.Incoming.Ticks, source = bundle.Incoming.Slot)
        {
            for (int tick = 0; tick <= ticks; tick++)
            {
                while (active < bundle.Strips && (bundle.Earliest[active] <= tick || tick == ticks))
                    active++;
                double* row = ring.Row(tick), before = ring.Row(tick - 1);
                T busy = T.All(0);
                if (allShort && tick < ticks)
                {
                    for (int strip = 0, d = 0; strip < active; strip++, choice += Lanes)
                    {
                        T mass = T.Load(waiting + (strip * Lanes));
                        for (int end = first[strip + 1]; d < end; d++)
                            mass += T.Load(probabilities + (d * Lanes)) * T.Load(before + source[d]);
                        busy += Play(mass, choice, row, waiting, played, strip * Lanes);
                    }

                    (T.Load(load + (tick * Lanes)) + busy).Store(load + (tick * Lanes));
                    continue;
                }

                for (int strip = 0, d = 0; strip < active; strip++, choice += Lanes)
                {
                    T mass = T.Load(waiting + (strip * Lanes));
                    for (int end = first[strip + 1]; d < end; d++)
                        mass += T.Load(probabilities + (d * Lanes)) * T.Load(ring.Row(tick - delay[d]) + source[d]);
                    if (tick == ticks)
                    {
                        (mass * T.Load(choice)).Store(waiting + (strip * Lanes));
                        continue;
                    }

                    T plays = Play(mass, choice, row, waiting, played, strip * Lanes);
                    for (int s = firstSpan[strip]; s < firstSpan[strip + 1]; s++)
                    {
                        T starts = plays * T.Load(masks + (s * Lanes));
                        double* to = loadChange + (Math.Min(ticks, tick + spanTicks[s]) * Lanes);
                        (T.Load(to) - starts).Store(to);
                        busy += starts;
                    }
                }

                (T.Load(loadChange + (tick * Lanes)) + busy).Store(loadChange + (tick * Lanes));
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static T Play<T>(T mass, double* choice, double* row, double* waiting, double* played, int slot)
        where T : struct, IPack<T>
    {
        T plays = mass * T.Load(choice);
        plays.Store(row + slot);
        (mass - plays).Store(waiting + slot);
        (T.Load(played + slot) + plays).Store(played + slot);
        return plays;
    }

    /// <summary>After the forward sweep, the scratch holds each slot's plays, and what was cashed in where mass had waited.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void CollectTotals(Bundle bundle, Scratch scratch, Flow flow)
    {
        double* played = scratch.PerSlot.Start, cashed = scratch.Waiting.Start;
        double reward = 0, time = 0, exploits = 0;
        for (int slot = 0; slot < bundle.Strips * Lanes; slot++)
        {
            reward += (played[slot] * bundle.Reward.Start[slot]) + (cashed[slot] * bundle.Exploit.Start[slot]);
            (time, exploits) = (time + (played[slot] * bundle.Duration.Start[slot]), exploits + cashed[slot]);
        }

        (flow.Reward, flow.Time, flow.Exploits) = (flow.Reward + reward, flow.Time + time, flow.Exploits + exploits);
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
        /// <summary>Keeps one core's prefetcher out of the small, hot buffers of another.</summary>
        private const int Apart = 600;

        public AlignedBuffer Rows { get; } = new(bundles.Max(bundle => new Ring(bundle, null).Length) + Apart);

        public AlignedBuffer Choices { get; } = new(bundles.Max(bundle => bundle.Cells) * Lanes);

        /// <summary>Rewards net of the flat price on the way back, and plays so far on the way forward.</summary>
        public AlignedBuffer PerSlot { get; } = new((bundles.Max(bundle => bundle.Strips) * Lanes) + Apart);

        public AlignedBuffer Waiting { get; } = new((bundles.Max(bundle => bundle.Strips) * Lanes) + Apart);

        public AlignedBuffer Load { get; } = new((ticks + 1) * Lanes);

        public AlignedBuffer LoadChange { get; } = new((ticks + 1) * Lanes);
    }
}
