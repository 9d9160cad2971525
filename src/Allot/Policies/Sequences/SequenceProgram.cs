using System.Numerics;
using System.Runtime.CompilerServices;

namespace Allot.Policies.Sequences;

/// <summary>
/// Dynamic programming over (position, time left) for jobs in a fixed order. On an exact grid its value is the
/// policy's; on any other it interpolates, which keeps every job's mean time right however small the job is beside a
/// tick.
/// </summary>
internal sealed class SequenceProgram(Instance instance, TimeGrid grid)
{
    /// <summary>A rule starts this part of a tick early, so that rounding of the clock cannot miss it.</summary>
    private const double TickSlack = 1e-4;

    /// <summary>Of cutoffs that tie but for rounding, the earliest wins.</summary>
    private const double CutoffMargin = 1 + 1e-14;

    /// <summary>A time left that is this unlikely cannot sway a swap.</summary>
    private const double NegligibleMass = 1e-9;

    /// <summary>Neighbours that tie stay as they are, so passes end.</summary>
    private const double SwapMargin = 1 + 1e-10;

    /// <summary>A pass that gains less than this share is the last.</summary>
    private const double ExactGain = 1e-7;

    /// <summary>The same on a grid that interpolates, whose own error is larger.</summary>
    private const double InterpolatedGain = 2e-5;

    private readonly int length = (int)grid.Ticks + 1;
    private readonly double[] earned = new double[grid.Ticks + 1];
    private readonly double[] chosen = new double[grid.Ticks + 1];
    private readonly bool stoppable = instance.Interrupt != Interrupt.None;

    /// <summary>The best skips and cutoffs for an order, and their value.</summary>
    public (SequenceRules Rules, double Value) Solve(int[] order, WorkAllowance allowance)
    {
        var rules = new List<(double, int)>[order.Length];
        double[] later = new double[length];
        double[] value = new double[length];
        for (int position = order.Length - 1; position >= 0; position--)
        {
            allowance.Spend((instance.JobOf(order[position]).Stages + 2.0) * length);
            Step(order[position], later, value);
            rules[position] = ChosenRules();
            (later, value) = (value, later);
        }

        return (SequenceRules.Of(rules), later[^1]);
    }

    /// <summary>
    /// Swaps neighbours while that pays, and returns the value. A pass goes from the back, so it knows the value of
    /// what follows, and weighs a swap by the time left that the jobs before it give.
    /// </summary>
    public double Improve(int[] order, int passes, CancellationToken stop)
    {
        short[][] choices = [.. order.Select(_ => new short[length])];
        float[][] arrivals = [.. order.Select(_ => new float[length])];
        double value = Pass(order, choices, null);
        for (int pass = 0; pass < passes && !stop.IsCancellationRequested; pass++)
        {
            Forward(order, choices, arrivals);
            double before = value;
            value = Pass(order, choices, arrivals);

            // An interpolated value is not precise enough to be worth polishing.
            if (value <= before * (1 + (grid.IsExact ? ExactGain : InterpolatedGain)))
                break;
        }

        return value;
    }

    private double Pass(int[] order, short[][] choices, float[][]? arrivals)
    {
        double[] after = new double[length];
        double[] kept = new double[length];
        double[] both = new double[length];
        double[] swapped = new double[length];
        double[] swappedBoth = new double[length];
        for (int position = order.Length - 1; position >= 0; position--)
        {
            if (
                arrivals is not null
                && position > 0
                && instance.Units.Type[order[position - 1]] != instance.Units.Type[order[position]]
            )
            {
                Step(order[position], after, kept);
                Step(order[position - 1], kept, both);
                Step(order[position - 1], after, swapped);
                Step(order[position], swapped, swappedBoth);
                if (Expected(arrivals[position - 1], swappedBoth) > Expected(arrivals[position - 1], both) * SwapMargin)
                {
                    (order[position - 1], order[position]) = (order[position], order[position - 1]);
                }
            }

            Step(order[position], after, kept);
            for (int left = 0; left < length; left++)
                choices[position][left] = (short)Math.Min(short.MaxValue, chosen[left]);
            (after, kept) = (kept, after);
        }

        return after[^1];
    }

    /// <summary>The distribution of the time left when each position comes up.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Forward(int[] order, short[][] choices, float[][] arrivals)
    {
        arrivals[0][^1] = 1;
        for (int position = 0; position + 1 < order.Length; position++)
        {
            JobType job = instance.JobOf(order[position]);
            float[] from = arrivals[position];
            float[] to = arrivals[position + 1];
            short[] choice = choices[position];
            for (int left = 0; left < length; left++)
                to[left] = choice[left] < 0 ? from[left] : 0;
            for (int stage = 0; stage < job.Stages; stage++)
            {
                (int whole, double part) = Split(job.End[stage]);
                double finishes = job.Reaches(stage) - job.Survival[stage];
                for (int left = whole + (part > 0 ? 1 : 0); left < length; left++)
                {
                    if (from[left] < (float)NegligibleMass || choice[left] < stage)
                        continue;
                    double mass = from[left] * (stoppable && choice[left] == stage ? job.Reaches(stage) : finishes);
                    to[left - whole] += (float)(mass * (1 - part));
                    to[Math.Max(0, left - whole - 1)] += (float)(mass * part);
                }
            }
        }
    }

    /// <summary>
    /// The value with one more job in front. The last stage to run at each time left goes to <see cref="chosen"/>.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Step(int unit, double[] later, double[] value)
    {
        JobType job = instance.JobOf(unit);
        later.CopyTo(value, 0);
        Array.Clear(earned);
        Array.Fill(chosen, -1);
        for (int stage = 0; stage < job.Stages; stage++)
        {
            (int whole, double part) = Split(job.End[stage]);
            int first = whole + (part > 0 ? 1 : 0);
            int left = first;
            double reward = job.Reward[stage] - job.RewardBefore(stage);
            double survives = job.Survival[stage];
            double finishes = job.Reaches(stage) - survives;
            bool mayStop = stoppable && job.Reward[stage] > 0;
            for (; Vector.IsHardwareAccelerated && left + Vector<double>.Count <= length; left += Vector<double>.Count)
            {
                Vector<double> near = new(later, left - whole);
                Vector<double> rest = near + (part * (new Vector<double>(later, left - first) - near));
                Vector<double> sum = new Vector<double>(earned, left) + new Vector<double>(reward) + (finishes * rest);
                sum.CopyTo(earned, left);
                if (!mayStop)
                    continue;
                Vector<double> total = sum + (survives * rest);
                Vector<double> best = new(value, left);
                Vector<long> better = Vector.GreaterThan(total, best * CutoffMargin);
                Vector.ConditionalSelect(better, total, best).CopyTo(value, left);
                Vector
                    .ConditionalSelect(better, new Vector<double>(stage), new Vector<double>(chosen, left))
                    .CopyTo(chosen, left);
            }

            for (; left < length; left++)
            {
                double near = later[left - whole];
                double rest = near + (part * (later[left - first] - near));
                earned[left] = earned[left] + reward + (finishes * rest);
                if (mayStop && earned[left] + (survives * rest) is var total && total > value[left] * CutoffMargin)
                {
                    value[left] = total;
                    chosen[left] = stage;
                }
            }
        }

        for (int left = 0; !stoppable && left < length; left++)
        {
            if (earned[left] > value[left] * CutoffMargin)
            {
                value[left] = earned[left];
                chosen[left] = job.Stages - 1;
            }
        }
    }

    private (int Whole, double Part) Split(double duration)
    {
        long whole = grid.Floor(duration);
        double part = grid.IsExact ? 0 : (duration / grid.Tick) - whole;
        return ((int)whole, part > Precision.Whole ? part : 0);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private List<(double, int)> ChosenRules()
    {
        var rules = new List<(double, int)>();
        int first = grid.IsExact ? 0 : 1;
        int current = -1;
        for (int left = first; left < length; left++)
        {
            if ((int)chosen[left] != current)
            {
                rules.Add(
                    (
                        left == first ? 0 : (left - (grid.IsExact ? TickSlack : 0.5)) * grid.Tick,
                        current = (int)chosen[left]
                    )
                );
            }
        }

        return rules;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static double Expected(float[] chances, double[] values)
    {
        double sum = 0;
        for (int left = 0; left < chances.Length; left++)
            sum += chances[left] * values[left];
        return sum;
    }
}
