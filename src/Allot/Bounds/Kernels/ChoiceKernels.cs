using System.Runtime.CompilerServices;

namespace Allot.Bounds.Kernels;

/// <summary>
/// The sweeps of any decision process, eight at a time. Backward: V(u,t) = max(V(alternative, t), V(idle, t+1), reward
/// − price + E V(next)), smoothed. Forward: the flow that the smoothed choices give.
/// </summary>
internal static unsafe class ChoiceKernels<T>
    where T : struct, IPack<T>
{
    private const int Lanes = Pack.Lanes;

    /// <summary>A price above any reward, and finite so that zero times it is zero.</summary>
    private const double Unaffordable = 1e100;

    /// <summary>
    /// Stores two chances for each cell, of playing and of taking the alternative, and one for each state at the end,
    /// of cashing in.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Backward(ChoiceBlock block, RowRing ring, double* choices, SweepPrices prices, int ticks)
    {
        T zero = T.All(0);
        T one = T.All(1);
        double* paid = prices.Cumulative.Start;
        double width = prices.Smoothing * prices.ExploitScale;
        for (int slot = 0; slot < block.Strips * Lanes; slot += Lanes)
        {
            T gain = T.Load(block.Exploit.Start + slot) - T.All(prices.Exploit);
            SmoothChoice.Store(
                gain,
                zero,
                T.All(width / 2),
                T.All(SweepPrices.Sharpness(width)),
                ring.Row(ticks + 1) + slot,
                Cell(block, choices, ticks + 1, slot)
            );
        }

        width = prices.Smoothing * prices.PlayScale;
        T half = T.All(width / 2);
        T sharpness = T.All(SweepPrices.Sharpness(width));
        for (int tick = ticks; tick >= 0; tick--)
        {
            for (int strip = block.Strips - 1; strip >= 0; strip--)
            {
                int slot = strip * Lanes;
                T fits = zero;
                T price = zero;
                for (int term = block.Spans.First[strip]; term < block.Spans.First[strip + 1]; term++)
                {
                    T mask = Weight(block.Spans, term);
                    int end = tick + block.Spans.Ticks[term];
                    price += mask * T.All(paid[Math.Min(end, ticks + 1)] - paid[tick]);
                    fits += end <= ticks ? mask : zero;
                }

                // A forced play that does not fit still holds its worker to the end, and pays for that.
                T forced = T.Load(block.Forced.Start + slot);
                T net = T.Load(block.Reward.Start + slot) - (T.All(prices.Flat) * T.Load(block.Duration.Start + slot));
                T play =
                    (fits * net)
                    - price
                    + Gather(block.Moves, ring, strip, tick, ticks)
                    - ((one - fits) * (one - forced) * T.All(Unaffordable));
                T wait = Gather(block.Waits, ring, strip, tick, ticks + 1);
                double* value = ring.Row(tick) + slot;
                double* choice = Cell(block, choices, tick, slot);
                SmoothChoice.Store(play - wait, wait, half, sharpness, value, choice);
                T own = (forced * play) + ((one - forced) * T.Load(value));
                T.Max(forced, T.Load(choice)).Store(choice);

                T instead = Gather(block.Alternatives, ring, strip, tick, ticks);
                SmoothChoice.Store((one - forced) * (instead - own), own, half, sharpness, value, choice + Lanes);
            }
        }
    }

    /// <summary>
    /// The ring holds the mass that reaches each state at each tick. Plays add to <paramref name="change"/> when they
    /// start, and take from it when they end.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static (T Reward, T Time, T Exploits) Forward(
        ChoiceBlock block,
        RowRing ring,
        double* choices,
        double* change,
        int ticks
    )
    {
        T zero = T.All(0);
        T reward = zero;
        T time = zero;
        for (int tick = 0; tick <= ticks; tick++)
        {
            for (int strip = 0; strip < block.Strips; strip++)
            {
                int slot = strip * Lanes;
                double* choice = Cell(block, choices, tick, slot);
                T mass = T.Load(ring.Row(tick) + slot);
                zero.Store(ring.Row(tick) + slot);
                T instead = mass * T.Load(choice + Lanes);
                T plays = (mass - instead) * T.Load(choice);
                Scatter(block.Alternatives, ring, strip, tick, ticks, instead);
                Scatter(block.Waits, ring, strip, tick, ticks + 1, mass - instead - plays);
                Scatter(block.Moves, ring, strip, tick, ticks, plays);
                for (int term = block.Spans.First[strip]; term < block.Spans.First[strip + 1]; term++)
                {
                    T starts = plays * Weight(block.Spans, term);
                    int end = tick + block.Spans.Ticks[term];
                    Add(change + (tick * Lanes), starts);
                    Add(change + (Math.Min(end, ticks + 1) * Lanes), zero - starts);
                    if (end > ticks)
                        continue;
                    reward += starts * T.Load(block.Reward.Start + slot);
                    time += starts * T.Load(block.Duration.Start + slot);
                }
            }
        }

        T exploits = zero;
        for (int slot = 0; slot < block.Strips * Lanes; slot += Lanes)
        {
            T cashed = T.Load(ring.Row(ticks + 1) + slot) * T.Load(Cell(block, choices, ticks + 1, slot));
            reward += cashed * T.Load(block.Exploit.Start + slot);
            exploits += cashed;
        }

        return (reward, time, exploits);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static double* Cell(ChoiceBlock block, double* choices, int tick, int slot) =>
        choices + (2 * (((long)tick * block.Strips * Lanes) + slot));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static T Weight(StripTerms terms, int term) => T.Load(terms.Weights.Start + (term * Lanes));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Add(double* target, T amount) => (T.Load(target) + amount).Store(target);

    /// <summary>
    /// The weighted values that a strip's terms lead to, leaving out those that end after the <paramref name="last"/>
    /// tick.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static T Gather(StripTerms terms, RowRing ring, int strip, int tick, int last)
    {
        T sum = T.All(0);
        for (int term = terms.First[strip]; term < terms.First[strip + 1]; term++)
        {
            if (tick + terms.Ticks[term] is var end && end <= last)
                sum += Weight(terms, term) * T.Load(ring.Row(end) + terms.Slot[term]);
        }

        return sum;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Scatter(StripTerms terms, RowRing ring, int strip, int tick, int last, T mass)
    {
        for (int term = terms.First[strip]; term < terms.First[strip + 1]; term++)
        {
            if (tick + terms.Ticks[term] is var end && end <= last)
                Add(ring.Row(end) + terms.Slot[term], Weight(terms, term) * mass);
        }
    }
}
