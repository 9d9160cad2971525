using System.Runtime.CompilerServices;

namespace Allot.Bounds.Prices;

/// <summary>
/// Brackets the LP from below. Any mix of flows is a flow, and scaling it by its worst overload makes it fit. The flows
/// of successive steps overshoot in different ticks, so running means of them fit long before any single one does.
/// </summary>
internal sealed class FlowMixer(int constraints)
{
    private static readonly double[] Rates = [1, 0.4, 0.15, 0.05];
    private readonly double[][] usages = Array.ConvertAll(Rates, _ => new double[constraints]);
    private readonly double[] rewards = new double[Rates.Length];

    public double Best { get; private set; }

    /// <summary><paramref name="usage"/> is the share of each capacity that the flow takes.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Offer(double reward, double[] usage)
    {
        for (int mix = 0; mix < Rates.Length; mix++)
        {
            double rate = Rates[mix];
            double overload = 1;
            double[] mean = usages[mix];
            for (int i = 0; i < mean.Length; i++)
                overload = double.MaxNative(overload, mean[i] += rate * (usage[i] - mean[i]));
            rewards[mix] += rate * (reward - rewards[mix]);
            Best = Math.Max(Best, rewards[mix] / overload);
        }
    }
}
