using System.Runtime.CompilerServices;

namespace Allot.Beliefs;

/// <summary>The weight of runs that ended at one position, by how they ended.</summary>
internal readonly record struct WeightedRun(int Position, float Finished, float Stopped, float Paid, float Reward)
{
    public static WeightedRun[] Merge(IEnumerable<WeightedRun> weightedRuns, int positions)
    {
        var sums = new (double Finished, double Stopped, double Paid, double Reward)[positions];
        foreach (WeightedRun weighted in weightedRuns)
        {
            ref var sum = ref sums[weighted.Position];
            sum = (
                sum.Finished + weighted.Finished,
                sum.Stopped + weighted.Stopped,
                sum.Paid + weighted.Paid,
                sum.Reward + weighted.Reward
            );
        }

        return
        [
            .. sums.Select(
                    (sum, position) =>
                        new WeightedRun(
                            position,
                            (float)sum.Finished,
                            (float)sum.Stopped,
                            (float)sum.Paid,
                            (float)sum.Reward
                        )
                )
                .Where(weighted => weighted.Finished + weighted.Stopped > 0),
        ];
    }
}

/// <summary>
/// Weighted runs, smoothed over the bins. A fitted distribution is the histogram of one run that is never stopped.
/// </summary>
internal sealed class DurationHistogram(LogBins bins, bool withRewards)
{
    /// <summary>What is left of a weight after the same runs are added and taken away.</summary>
    private const double NoWeight = 1e-9;

    private readonly double[] stopped = new double[bins.Count];
    private double total;

    public double[] Finished { get; } = new double[bins.Count];

    public double[] Paid { get; } = new double[withRewards ? bins.Count : 0];

    public double[] Reward { get; } = new double[withRewards ? bins.Count : 0];

    /// <summary>Of a distribution: the chance of outlasting every bin.</summary>
    public double Never { get; private set; }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public DurationHistogram Add(ReadOnlySpan<WeightedRun> weightedRuns, double width, double weight = 1)
    {
        double[] kernel = bins.Kernel(width);
        foreach (WeightedRun weighted in weightedRuns)
        {
            ReadOnlySpan<double> shares = kernel.AsSpan(weighted.Position * bins.Count, bins.Count);
            total += weight * (weighted.Finished + weighted.Stopped);
            AddScaled(Finished, shares, weight * weighted.Finished);
            AddScaled(Paid, shares, weight * weighted.Paid);
            AddScaled(Reward, shares, weight * weighted.Reward);

            // A run stopped in the last bin outlasted them all.
            if (LogBins.BinOf(weighted.Position) < bins.Count - 1)
                AddScaled(stopped, shares, weight * weighted.Stopped);
        }

        return this;
    }

    public DurationHistogram Copy()
    {
        var copy = new DurationHistogram(bins, withRewards) { total = total };
        stopped.CopyTo(copy.stopped, 0);
        Finished.CopyTo(copy.Finished, 0);
        Paid.CopyTo(copy.Paid, 0);
        Reward.CopyTo(copy.Reward, 0);
        return copy;
    }

    /// <summary>
    /// Kaplan–Meier, with <paramref name="strength"/> pseudo-runs from <paramref name="prior"/> among those at risk.
    /// Without timeouts it is the plain mix of the two.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public DurationHistogram Fit(DurationHistogram? prior, double strength)
    {
        if (prior is not null && (total < NoWeight || double.IsPositiveInfinity(strength)))
            return prior;
        var fitted = new DurationHistogram(bins, withRewards) { total = 1 };
        double atRisk = total;
        double priorAtRisk = prior is null ? 0 : strength;
        double surviving = 1;
        for (int bin = 0; bin < Finished.Length; bin++)
        {
            double own = Math.Max(0, Finished[bin]);
            double borrowed = prior is null ? 0 : strength * prior.Finished[bin];
            double exposed = Math.Max(atRisk - (stopped[bin] / 2), own) + Math.Max(priorAtRisk, borrowed);
            double scale = exposed > Precision.Tiny ? surviving / exposed : 0;
            surviving = Math.Max(0, surviving - (fitted.Finished[bin] = scale * (own + borrowed)));
            if (withRewards)
            {
                fitted.Paid[bin] = scale * (Paid[bin] + (prior is null ? 0 : strength * prior.Paid[bin]));
                fitted.Reward[bin] = scale * (Reward[bin] + (prior is null ? 0 : strength * prior.Reward[bin]));
            }

            atRisk = atRisk - own - stopped[bin];
            priorAtRisk = priorAtRisk - borrowed;
        }

        fitted.Never = surviving;
        return fitted;
    }

    /// <summary>Of a distribution: how likely it makes some runs, per run.</summary>
    public double LogLikelihood(ReadOnlySpan<WeightedRun> weightedRuns)
    {
        // Keeps one run that was thought impossible from deciding the score.
        const double Floor = 1e-6;
        double sum = 0;
        foreach (WeightedRun weighted in weightedRuns)
        {
            int bin = LogBins.BinOf(weighted.Position);
            double beyond = Never;
            for (int later = bin + 1; weighted.Stopped > 0 && later < Finished.Length; later++)
                beyond += Finished[later];
            sum += Math.Log(Floor + (weighted.Stopped > 0 ? beyond : Finished[bin]));
        }

        return sum / weightedRuns.Length;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void AddScaled(double[] target, ReadOnlySpan<double> shares, double weight)
    {
        if (weight == 0)
            return;
        for (int bin = 0; bin < target.Length; bin++)
            target[bin] += weight * shares[bin];
    }
}
