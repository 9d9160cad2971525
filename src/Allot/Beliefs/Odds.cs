using System.Runtime.CompilerServices;

namespace Allot.Beliefs;

/// <summary>The three things that are believed of an attempt, each for every bin of cost.</summary>
internal enum Aspect
{
    /// <summary>The hazard: the chance of finishing in the bin, having reached it.</summary>
    Duration,

    /// <summary>The chance of paying, having finished there.</summary>
    Pay,

    /// <summary>The size of the reward, having paid there.</summary>
    Reward,
}

/// <summary>What one attempt at a job may do.</summary>
internal sealed class Odds(LogBins bins)
{
    public const int Aspects = 3;

    /// <summary>A chance that is only rounding.</summary>
    private const double Negligible = 1e-9;

    public LogBins Bins => bins;

    public double[] Hazard { get; } = new double[bins.Count];

    public double[] Pay { get; } = new double[bins.Count];

    public double[] Reward { get; } = new double[bins.Count];

    public double[] this[Aspect aspect] =>
        aspect switch
        {
            Aspect.Duration => Hazard,
            Aspect.Pay => Pay,
            _ => Reward,
        };

    /// <summary>A chance whose odds are multiplied by a factor.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double Tilted(double chance, double factor) => chance * factor / (1 - chance + (chance * factor));

    /// <summary>The same for a chance, and a plain multiple for a reward.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double Tilted(Aspect aspect, double value, double factor) =>
        aspect == Aspect.Reward ? value * factor : Tilted(value, factor);

    public Odds Copy()
    {
        var copy = new Odds(bins);
        for (Aspect aspect = 0; aspect <= Aspect.Reward; aspect++)
            this[aspect].CopyTo(copy[aspect], 0);
        return copy;
    }

    /// <summary>By bin: the chance of still running after it.</summary>
    public double[] Survival()
    {
        double running = 1;
        return Array.ConvertAll(Hazard, hazard => running *= 1 - hazard);
    }

    /// <summary>The chance that an attempt pays within a <paramref name="limit"/>.</summary>
    public double ChanceToPay(double limit = double.PositiveInfinity)
    {
        double chance = 0;
        for (int bin = bins.BinOf(limit); bin >= 0; bin--)
            chance = (Hazard[bin] * Pay[bin]) + ((1 - Hazard[bin]) * chance);
        return chance;
    }

    /// <summary>The chance of paying within the limit that has the best rate of it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double ChanceAtBestRate()
    {
        (double running, double paid, double cost, double begin) = (1, 0, 0, 0);
        (double Paid, double Cost) best = (0, 1);
        for (int bin = 0; bin < bins.Count; begin = bins.Edges[bin++])
        {
            cost += running * (bins.Edges[bin] - begin);
            paid += running * Hazard[bin] * Pay[bin];
            running *= 1 - Hazard[bin];
            best = paid * best.Cost > best.Paid * cost ? (paid, cost) : best;
        }

        return best.Paid;
    }

    /// <summary>Of an attempt that is stopped at the last edge.</summary>
    public double MeanCost()
    {
        double cost = 0;
        for (int bin = bins.Count - 1; bin >= 0; bin--)
            cost = bins.Edges[bin] - (bin > 0 ? bins.Edges[bin - 1] : 0) + ((1 - Hazard[bin]) * cost);
        return cost;
    }

    public double MedianCost()
    {
        int bin = 0;
        for (double running = 1; bin < bins.Count - 1 && (running *= 1 - Hazard[bin]) > 0.5; )
            bin++;
        return bins.Edges[bin];
    }

    /// <summary>The chance that an attempt which has outlasted one age finishes by another.</summary>
    public double ChanceToFinish(double from, double to)
    {
        (from, to) = (from > 0 ? bins.PositionOf(from) : 0, bins.PositionOf(to));
        double running = 1;
        for (int bin = (int)from; bin < to && from < to; bin++)
            running *= 1 - (Hazard[bin] * (Math.Min(to, bin + 1) - Math.Max(from, bin)));
        return 1 - running;
    }

    /// <summary>
    /// The odds as a model lists them, with rewards multiplied by a <paramref name="weight"/>. Unless it
    /// <paramref name="keepsAll"/>, a bin in which next to nothing ends joins a later one, which errs on the long side.
    /// One that pays at a better rate than the whole attempt stays, as a rare crash at the very start does.
    /// </summary>
    public ImmutableArray<Outcome> ToOutcomes(double weight = 1, bool keepsAll = false)
    {
        List<Outcome> outcomes = [];
        double rate = ChanceToPay() / Math.Max(MeanCost(), Precision.Tiny);
        double running = 1;
        double paid = 0;
        double unpaid = 0;
        double earned = 0;
        for (int bin = 0; bin < bins.Count; bin++)
        {
            double ends = running * Hazard[bin];
            running -= ends;
            paid += ends * Pay[bin];
            unpaid += ends * (1 - Pay[bin]);
            earned += ends * Pay[bin] * Reward[bin];
            bool matters = keepsAll || paid + unpaid >= Constants.SmallestHazard * (running + Constants.SmallestHazard);
            if (!matters && paid <= rate * bins.Edges[bin] && bin < bins.Count - 1)
                continue;

            if (paid > Negligible)
                outcomes.Add(new(bins.Edges[bin], weight * Digits.Round(earned / paid), Digits.Round(paid)));
            if (unpaid > Negligible)
                outcomes.Add(new(bins.Edges[bin], 0, Digits.Round(unpaid)));
            (paid, unpaid, earned) = (0, 0, 0);
        }

        return [.. outcomes, .. Tail.Beyond(bins.Edges[^1], running, weight * Digits.Round(Reward[^1]), Pay[^1])];
    }
}
