namespace Allot.Beliefs;

/// <summary>
/// A job's chance of finishing in each bin, with a reward and without, and how that becomes a list of outcomes.
/// </summary>
internal sealed record Endings(DurationHistogram Fitted, double[] Paid, double[] Unpaid)
{
    /// <summary>A bin that ends fewer of the runs that reach it is no cutoff worth having.</summary>
    private const double SmallestHazard = 4e-3;

    /// <summary>A mass that is only rounding.</summary>
    private const double Negligible = 1e-9;

    /// <summary>For a history in which every finished run pays, or none does.</summary>
    public static Endings AsFitted(DurationHistogram fitted) =>
        fitted.Paid.Sum() > 0
            ? new(fitted, fitted.Finished, new double[fitted.Paid.Length])
            : new(fitted, fitted.Paid, fitted.Finished);

    /// <summary>
    /// Paying and not paying each get durations of their own. A job that has seldom ended one way is taken to do so
    /// after its usual time, except as far as that ending is unusual in its family, as when crashes come at once.
    /// </summary>
    public static Endings WithPayRate(
        DurationHistogram fitted,
        DurationHistogram family,
        ReadOnlySpan<WeightedRun> own,
        double rate
    )
    {
        double paidRuns = 0;
        double unpaidRuns = 0;
        bool isSeen = own.Length > 0;
        foreach (WeightedRun run in own)
        {
            paidRuns = paidRuns + run.Paid;
            unpaidRuns = unpaidRuns + run.Finished - run.Paid;
        }
        double[] usual = Shape(fitted.Finished, fitted.Finished);
        double[] ofFamily = Shape(family.Finished, usual);
        double finishes = 1 - fitted.Never;
        double[] Ending(Func<DurationHistogram, double[]> masses, double runs, double chance)
        {
            double[] shape = Shape(masses(fitted), usual);
            double[] excess = Shape(masses(family), ofFamily);
            for (int bin = 0; bin < shape.Length; bin++)
                excess[bin] = Math.Max(0, excess[bin] - ofFamily[bin]);
            double ordinary = 1 - excess.Sum();
            for (int bin = 0; bin < shape.Length; bin++)
            {
                shape[bin] =
                    chance
                    * finishes
                    * (
                        isSeen ? ((runs * shape[bin]) + (ordinary * usual[bin]) + excess[bin]) / (runs + 1) : shape[bin]
                    );
            }
            return shape;
        }

        return new(
            fitted,
            Ending(histogram => histogram.Paid, paidRuns, rate),
            Ending(
                histogram => [.. histogram.Finished.Zip(histogram.Paid, (all, paid) => Math.Max(0, all - paid))],
                unpaidRuns,
                1 - rate
            )
        );
    }

    /// <summary>A bin with next to no mass joins a later one, which errs on the long side.</summary>
    public ImmutableArray<Outcome> Outcomes(double[] edges, double weight, double? onlyReward)
    {
        var outcomes = new List<Outcome>();
        double meanReward = Fitted.Reward.Sum() / Fitted.Paid.Sum();
        double pays = Paid.Sum();
        double left = 1;
        double paid = 0;
        double unpaid = 0;
        double earned = 0;
        for (int bin = 0; bin < edges.Length; bin++)
        {
            double reward =
                Fitted.Paid[bin] > Negligible ? Fitted.Reward[bin] / Fitted.Paid[bin]
                : meanReward > 0 ? meanReward
                : 1;
            paid = paid + Paid[bin];
            unpaid = unpaid + Unpaid[bin];
            earned = earned + (Paid[bin] * reward);
            bool matters =
                paid + unpaid >= SmallestHazard * (left + SmallestHazard) || paid > 10 * SmallestHazard * pays;
            if (!matters && bin < edges.Length - 1)
                continue;
            if (paid > Negligible)
            {
                outcomes.Add(
                    new(edges[bin], weight * (onlyReward ?? Digits.Round(earned / paid, 6)), Digits.Round(paid, 7))
                );
            }
            if (unpaid > Negligible)
                outcomes.Add(new(edges[bin], 0, Digits.Round(unpaid, 7)));
            left = left - paid - unpaid;
            paid = 0;
            unpaid = 0;
            earned = 0;
        }

        // A job that has never been seen to finish is taken to pay if it does.
        double payShare = (pays + Negligible) / (pays + Unpaid.Sum() + Negligible);
        double typical = weight * (onlyReward ?? (meanReward > 0 ? Digits.Round(meanReward, 6) : 1));
        return [.. outcomes, .. Tail.Beyond(edges[^1], Fitted.Never, typical, payShare)];
    }

    /// <summary>The masses scaled to sum to 1, or a copy of <paramref name="otherwise"/> if there are none.</summary>
    private static double[] Shape(double[] masses, double[] otherwise) =>
        masses.Sum() is > Precision.Relative and var total
            ? Array.ConvertAll(masses, mass => mass / total)
            : [.. otherwise];
}
