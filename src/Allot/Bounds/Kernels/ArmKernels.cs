using System.Runtime.CompilerServices;

namespace Allot.Bounds.Kernels;

/// <summary>
/// The sweeps of one block, a tick at a time. Backward: V(u,t) = max(V(u,t+1), reward − price + E V(next)), smoothed.
/// Forward: the flow that the smoothed choices give, which is the gradient.
/// Blocks whose plays all take one tick have loops of their own, small enough to stay in registers.
/// </summary>
internal static unsafe class ArmKernels<T>
    where T : struct, IPack<T>
{
    private const int Lanes = Pack.Lanes;

    /// <summary>A price above any reward, and finite so that zero times it is zero.</summary>
    private const double Unaffordable = 1e100;

    private const MethodImplOptions Hot = MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining;
    private const MethodImplOptions Inline = MethodImplOptions.AggressiveInlining;

    /// <summary>
    /// Writes each cell's chance of playing, last cell first. A <paramref name="step"/> of 0 discards them.
    /// </summary>
    [MethodImpl(Hot)]
    public static void Backward(
        ArmBlock block,
        ArmScratch scratch,
        RowRing ring,
        SweepPrices prices,
        int ticks,
        int step
    )
    {
        double* choice = scratch.Choices.Start + (block.Cells * step);
        double* net = scratch.PerSlot.Start;
        double width = prices.Smoothing * prices.ExploitScale;
        T half = T.All(width / 2);
        T sharpness = T.All(SweepPrices.Sharpness(width));
        for (int slot = (block.Strips - 1) * Lanes; slot >= 0; slot -= Lanes)
        {
            SmoothChoice.Store(
                T.Load(block.Exploit.Start + slot) - T.All(prices.Exploit),
                T.All(0),
                half,
                sharpness,
                ring.Row(ticks) + slot,
                choice -= step
            );
            (T.Load(block.Reward.Start + slot) - (T.All(prices.Flat) * T.Load(block.Duration.Start + slot))).Store(
                net + slot
            );
        }

        width = prices.Smoothing * prices.PlayScale;
        int active =
            block.LongestPlay == 1
                ? BackwardShort(block, ring, net, prices.Cumulative.Start, choice, ticks, step, width)
                : BackwardLong(block, ring, net, prices.Cumulative.Start, choice, ticks, step, width);
        new Span<double>(ring.Row(0), active * Lanes).CopyTo(block.Peak.Span);
    }

    /// <summary>
    /// The ring holds each tick's plays. A strip's mass is what waited there, and what earlier plays bring to it.
    /// </summary>
    [MethodImpl(Hot)]
    public static void Forward(ArmBlock block, ArmScratch scratch, RowRing ring, int ticks)
    {
        if (block.LongestPlay == 1)
            ForwardShort(block, scratch, ring, ticks);
        else
            ForwardLong(block, scratch, ring, ticks);
        double* choice = scratch.Choices.Start + ((block.Cells - block.Strips) * Lanes);
        double* waiting = scratch.Waiting.Start;
        for (int strip = 0; strip < block.Strips; strip++)
        {
            (Mass(block.Incoming, ring, waiting, strip, ticks) * T.Load(choice + (strip * Lanes))).Store(
                waiting + (strip * Lanes)
            );
        }
    }

    [MethodImpl(Hot)]
    private static int BackwardShort(
        ArmBlock block,
        RowRing ring,
        double* net,
        double* cumulative,
        double* choice,
        int ticks,
        nint step,
        double width
    )
    {
        T half = T.All(width / 2);
        T sharpness = T.All(SweepPrices.Sharpness(width));
        int active = block.Strips;
        fixed (
            int* first = block.Outgoing.First,
                target = block.Outgoing.Slot
        )
        {
            double* probabilities = block.Outgoing.Weights.Start;
            for (int tick = ticks - 1; tick >= 0; tick--)
            {
                double* row = ring.Row(tick);
                double* later = ring.Row(tick + 1);
                active = Reachable(block, later, active, tick);
                T price = T.All(cumulative[tick + 1] - cumulative[tick]);
                for (nint strip = active - 1, d = first[active]; strip >= 0; strip--)
                {
                    T play = T.Load(net + (strip * Lanes)) - price;
                    for (nint end = first[strip]; d > end; d--)
                        play += T.Load(probabilities + ((d - 1) * Lanes)) * T.Load(later + target[d - 1]);
                    T wait = T.Load(later + (strip * Lanes));
                    SmoothChoice.Store(play - wait, wait, half, sharpness, row + (strip * Lanes), choice -= step);
                }
            }
        }

        return active;
    }

    [MethodImpl(Hot)]
    private static int BackwardLong(
        ArmBlock block,
        RowRing ring,
        double* net,
        double* cumulative,
        double* choice,
        int ticks,
        nint step,
        double width
    )
    {
        T half = T.All(width / 2);
        T sharpness = T.All(SweepPrices.Sharpness(width));
        double* masks = block.Spans.Weights.Start;
        double* probabilities = block.Outgoing.Weights.Start;
        int active = block.Strips;
        fixed (
            int* firstSpan = block.Spans.First,
                spanTicks = block.Spans.Ticks,
                first = block.Outgoing.First,
                delay = block.Outgoing.Ticks,
                target = block.Outgoing.Slot
        )
        {
            for (int tick = ticks - 1; tick >= 0; tick--)
            {
                double* row = ring.Row(tick);
                double* later = ring.Row(tick + 1);
                active = Reachable(block, later, active, tick);
                for (int strip = active - 1; strip >= 0; strip--)
                {
                    T play = T.Load(net + (strip * Lanes));
                    for (int s = firstSpan[strip]; s < firstSpan[strip + 1]; s++)
                    {
                        play -=
                            T.Load(masks + (s * Lanes))
                            * T.All(
                                tick + spanTicks[s] > ticks
                                    ? Unaffordable
                                    : cumulative[tick + spanTicks[s]] - cumulative[tick]
                            );
                    }
                    for (int d = first[strip]; d < first[strip + 1]; d++)
                        play += T.Load(probabilities + (d * Lanes)) * T.Load(ring.Row(tick + delay[d]) + target[d]);
                    T wait = T.Load(later + (strip * Lanes));
                    SmoothChoice.Store(play - wait, wait, half, sharpness, row + (strip * Lanes), choice -= step);
                }
            }
        }

        return active;
    }

    [MethodImpl(Hot)]
    private static void ForwardShort(ArmBlock block, ArmScratch scratch, RowRing ring, int ticks)
    {
        double* choice = scratch.Choices.Start;
        double* load = scratch.Load.Start;
        double* waiting = scratch.Waiting.Start;
        double* played = scratch.PerSlot.Start;
        double* probabilities = block.Incoming.Weights.Start;
        fixed (
            int* first = block.Incoming.First,
                source = block.Incoming.Slot
        )
        {
            for (int tick = 0, active = 0; tick < ticks; tick++)
            {
                while (active < block.Strips && block.Earliest[active] <= tick)
                    active++;
                double* row = ring.Row(tick);
                double* before = ring.Row(tick - 1);
                T busy = T.All(0);
                for (nint strip = 0, d = 0; strip < active; strip++, choice += Lanes)
                {
                    T mass = T.Load(waiting + (strip * Lanes));
                    for (nint end = first[strip + 1]; d < end; d++)
                        mass += T.Load(probabilities + (d * Lanes)) * T.Load(before + source[d]);
                    busy += Play(mass, choice, row, waiting, played, strip * Lanes);
                }

                (T.Load(load + (tick * Lanes)) + busy).Store(load + (tick * Lanes));
            }
        }
    }

    [MethodImpl(Hot)]
    private static void ForwardLong(ArmBlock block, ArmScratch scratch, RowRing ring, int ticks)
    {
        double* choice = scratch.Choices.Start;
        double* change = scratch.LoadChange.Start;
        double* waiting = scratch.Waiting.Start;
        double* played = scratch.PerSlot.Start;
        double* masks = block.Spans.Weights.Start;
        int[] firstSpan = block.Spans.First;
        int[] spanTicks = block.Spans.Ticks;
        for (int tick = 0, active = 0; tick < ticks; tick++)
        {
            while (active < block.Strips && block.Earliest[active] <= tick)
                active++;
            T busy = T.All(0);
            for (int strip = 0; strip < active; strip++, choice += Lanes)
            {
                T plays = Play(
                    Mass(block.Incoming, ring, waiting, strip, tick),
                    choice,
                    ring.Row(tick),
                    waiting,
                    played,
                    strip * Lanes
                );
                for (int s = firstSpan[strip]; s < firstSpan[strip + 1]; s++)
                {
                    T starts = plays * T.Load(masks + (s * Lanes));
                    double* to = change + (Math.Min(ticks, tick + spanTicks[s]) * Lanes);
                    (T.Load(to) - starts).Store(to);
                    busy += starts;
                }
            }

            (T.Load(change + (tick * Lanes)) + busy).Store(change + (tick * Lanes));
        }
    }

    /// <summary>
    /// How many strips can be reached by a tick. Those that drop out keep their last values as their peaks.
    /// </summary>
    [MethodImpl(Inline)]
    private static int Reachable(ArmBlock block, double* later, int active, int tick)
    {
        for (; block.Earliest[active - 1] > tick; active--)
            T.Load(later + ((active - 1) * Lanes)).Store(block.Peak.Start + ((active - 1) * Lanes));
        return active;
    }

    [MethodImpl(Inline)]
    private static T Mass(StripTerms incoming, RowRing ring, double* waiting, int strip, int tick)
    {
        T mass = T.Load(waiting + (strip * Lanes));
        double* probabilities = incoming.Weights.Start;
        for (int d = incoming.First[strip], end = incoming.First[strip + 1]; d < end; d++)
            mass += T.Load(probabilities + (d * Lanes)) * T.Load(ring.Row(tick - incoming.Ticks[d]) + incoming.Slot[d]);
        return mass;
    }

    [MethodImpl(Inline)]
    private static T Play(T mass, double* choice, double* row, double* waiting, double* played, nint slot)
    {
        T plays = mass * T.Load(choice);
        plays.Store(row + slot);
        (mass - plays).Store(waiting + slot);
        (T.Load(played + slot) + plays).Store(played + slot);
        return plays;
    }
}
