using System.Runtime.CompilerServices;
using Allot.Beliefs;
using Allot.Beliefs.Learning;
using Allot.Policies.Methods;

namespace Allot.Policies.Learning;

/// <summary>
/// Turns the odds of an attempt into the stages that the policy chooses a cutoff among, in real time. The rewards also count
/// what the attempt would teach. It can be used again for the next attempt.
/// </summary>
internal sealed class BelievedStages(LogBins bins, Model model)
{
    /// <summary>
    /// A stop hides whether the attempt would have paid, and among many cutoffs some look good by luck. So the reward counts
    /// for less by this many times the doubt times the chance of a stop, and cutoffs tighten only as passes come in.
    /// </summary>
    private const double Caution = 2;

    /// <summary>A stage that adds a smaller share to the chance of paying is no cutoff worth weighing.</summary>
    public const double LeastGain = 0.005;

    /// <summary>The same for a chance that is too small to be anything but the least that the belief allows.</summary>
    private const double LeastChance = 1e-5;

    /// <summary>
    /// A limit that keeps a smaller share of an attempt's usual chance would only use up a try. Unlike time, what is left of
    /// a pot keeps for a top-up.
    /// </summary>
    public const double LeastShareOfChance = 0.2;

    private readonly double[] ends = new double[bins.Count];
    private readonly double[] survival = new double[bins.Count];
    private readonly double[] rewards = new double[bins.Count];

    /// <summary>
    /// An agent's costs fill few bins. Charging each at its end would make every cutoff look better than it is, so a run is
    /// taken to end halfway through its bin.
    /// </summary>
    private readonly double early = Rollouts.Suit(model) && !bins.IsWhole ? 0.5 : 0;

    /// <summary>The most that it may pay.</summary>
    public double Prize { get; private set; }

    /// <summary>Takes the stages between the <paramref name="age"/> that the method is known to outlast and a last one. If that <paramref name="isCap"/>, no top-up would allow more, so it counts however small its chance is. The odds of paying are multiplied by the <paramref name="hope"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public StagedRun Read(Odds odds, OnlineBelief belief, int method, double hope, double age, double until, bool isCap)
    {
        double caution =
            model.Interrupt == Interrupt.Cancel ? Math.Min(1, Caution * belief.PassesOf(method).RelativeError) : 0;
        (double speed, double outlasted) = (belief.Speed[method], age * Precision.Above);
        (double begin, double running, double paid, double earned, double prize) = (0, 1, 0, 0, 0);
        (double paidByCutoff, double countedByCutoff) = (0, 0);
        double leastPaid =
            model.IsPot && age < 0 && model.Interrupt != Interrupt.Pause
                ? LeastShareOfChance * odds.ChanceAtBestRate()
                : 0;
        int count = 0;
        for (int bin = 0; bin < ends.Length && (begin < until || bin == 0); bin++)
        {
            double end = bins.AtSpeed(bins.Edges[bin], speed);
            double from = outlasted > begin ? outlasted : begin;
            double to = until < end ? until : end;
            double share = to - from == end - begin ? 1 : (to - from) / (end - begin);
            begin = end;
            if (to <= from && (age >= 0 || bin > 0))
                continue;

            double ending = running * odds.Hazard[bin] * share;
            paid += ending * odds.Pay[bin];
            earned += ending * odds.Pay[bin] * odds.Reward[bin];
            prize = odds.Reward[bin] > prize ? odds.Reward[bin] : prize;
            (ends[count], survival[count], rewards[count]) = (to, running -= ending, 0);
            double gain = paid - paidByCutoff;
            if (
                gain > 0
                && (paid >= leastPaid || (isCap && to == until))
                && (gain > LeastChance + (LeastGain * paid) || to == until || count == 0)
            )
            {
                double counted = Odds.Tilted(paid, hope) * (1 - (caution * running));
                rewards[count] = earned / gain * (counted - countedByCutoff);
                (paidByCutoff, countedByCutoff, earned) = (paid, counted, 0);
            }

            count++;
        }

        Prize = prize;
        return new(ends.AsSpan(0, count), survival.AsSpan(0, count), rewards.AsSpan(0, count), early);
    }
}
