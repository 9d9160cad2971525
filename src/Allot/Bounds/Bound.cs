using Allot.Bounds;
using Allot.Bounds.Relaxations;

namespace Allot;

/// <summary>
/// A proved limit on the expected reward of every strategy, under the model. A lucky run can exceed it.
/// </summary>
public sealed class Bound
{
    internal Bound(double value, double lower, StopReason stopReason, Certificate? certificate, int sweeps = 0)
    {
        Value = value;
        Lower = Math.Min(lower, value);
        StopReason = stopReason;
        Certificate = certificate;
        Sweeps = sweeps;
    }

    /// <summary>What a plan with no forecast has.</summary>
    internal static Bound None { get; } = new(double.NaN, double.NaN, StopReason.Converged, null);

    /// <summary>The limit. It holds whatever made the search stop.</summary>
    public double Value { get; }

    /// <summary>More search for prices could not push <see cref="Value"/> below this.</summary>
    public double Lower { get; }

    /// <summary>Why the search for prices stopped.</summary>
    public StopReason StopReason { get; }

    /// <summary>The prices that prove the limit. Null when it is the exact solver's optimum.</summary>
    internal Certificate? Certificate { get; }

    internal int Sweeps { get; }

    /// <summary>The ticks that have prices; null if there is one price for all of time.</summary>
    internal long? Ticks => Certificate?.Grid?.Ticks;

    /// <summary>What the prices alone prove.</summary>
    internal Bound Priced
    {
        get => field ?? this;
        private init;
    }

    /// <summary>This bound, or the clairvoyant's where that is lower.</summary>
    internal Bound Tightened(Instance instance) => Tightened(Clairvoyance.Bound(instance, Value), Certificate!);

    /// <summary>
    /// This bound, or the <paramref name="limit"/> that the <paramref name="proof"/> gives where that is lower.
    /// </summary>
    internal Bound Tightened(double limit, Certificate proof) =>
        limit < Value ? new(limit, Lower, StopReason, proof, Sweeps) { Priced = Priced } : this;
}
