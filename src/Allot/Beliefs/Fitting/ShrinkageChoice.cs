namespace Allot.Beliefs.Fitting;

/// <summary>
/// Chooses a strength or a width as its posterior mean on a grid, given the likelihood of held-out runs. Unlike the likeliest
/// point, that moves smoothly as a history grows, and is the usual one where the history says nothing.
/// </summary>
internal static class ShrinkageChoice
{
    /// <summary>A stratum in which one run would count for less than this is not worth looking at.</summary>
    private const double LeastShare = 1e-3;

    /// <summary>The grids, as multiples of the usual values.</summary>
    private static readonly double[] Strengths = [1 / 256.0, 1 / 64.0, 1 / 16.0, 0.25, 0.5, 1, 2, 4, 16, 64, 256];
    private static readonly double[] Widths = [0.1, 0.25, 0.5, 1, 2, 4, 10];

    /// <summary>The strength, the width given that, and the strength again.</summary>
    /// <param name="level">The stratum.</param>
    /// <param name="usual">The centre of the prior.</param>
    /// <param name="logLikelihoods">For one width, by strength.</param>
    public static Shrinkage Of(Level level, Shrinkage usual, Func<double, double[], double[]> logLikelihoods)
    {
        double StrengthAt(double width) =>
            Strength(level, usual.Strength, strengths => logLikelihoods(width, strengths)).Choice;
        double first = StrengthAt(usual.Width);
        double width =
            usual.Width
            * Mean(Widths, Array.ConvertAll(Widths, times => logLikelihoods(times * usual.Width, [first])[0])).Mean;
        return new(StrengthAt(width), width);
    }

    /// <summary>The strength alone, which is infinite where the stratum says nothing, and the log of its evidence.</summary>
    public static (double Choice, double Evidence) Strength(
        Level level,
        double usual,
        Func<double[], double[]> logLikelihoods
    )
    {
        bool isKin = level is Level.Names or Level.Features;
        double oddsAgainst = isKin ? Constants.OddsAgainstKin : double.NegativeInfinity;
        usual *= level == Level.Names ? Constants.StrengthBesideKin : 1;
        double[] scores = logLikelihoods([.. Strengths.Select(times => times * usual), double.PositiveInfinity]);
        (double times, double evidence) = Mean(Strengths, scores);
        double saysSomething = 1 / (1 + Math.Exp(scores[^1] + oddsAgainst - evidence));

        // A forest finds some likeness in any features. So, like a posterior median, it counts for nothing at even odds or worse.
        double share =
            (level == Level.Features ? Math.Max(0, (2 * saysSomething) - 1) : saysSomething) / (1 + (usual * times));
        return (share < LeastShare ? double.PositiveInfinity : (1 / share) - 1, evidence);
    }

    /// <summary>The geometric mean of the multiples under a log-normal prior, and the log density of the likeliest.</summary>
    private static (double Mean, double Best) Mean(double[] multiples, double[] logLikelihoods)
    {
        double[] logs = Array.ConvertAll(multiples, Math.Log);
        double[] scores =
        [
            .. logs.Zip(logLikelihoods, (log, score) => score - (Math.Pow(log / Constants.ShrinkageSpread, 2) / 2)),
        ];
        double best = scores.Max();
        double[] weights = Array.ConvertAll(scores, score => Math.Exp(score - best));
        return (Math.Exp(logs.Zip(weights, (log, weight) => log * weight).Sum() / weights.Sum()), best);
    }
}
