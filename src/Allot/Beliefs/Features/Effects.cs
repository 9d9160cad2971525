using System.Runtime.CompilerServices;

namespace Allot.Beliefs.Features;

/// <summary>
/// What features do to each aspect: an additive model in log odds, fitted by backfitting. Each feature has a spike-and-slab
/// prior, so it counts as far as it is likely to matter, and useless ones do no harm.
/// </summary>
internal sealed class Effects
{
    /// <summary>Each pass takes one Newton step for every feature. More change little.</summary>
    private const int Passes = 5;

    /// <summary>A longer step in log odds can overshoot.</summary>
    private const double LongestStep = 1;

    /// <summary>A step in log odds that is not worth taking.</summary>
    private const double LeastStep = 0.01;

    private readonly FeatureLevels table;

    /// <summary>By aspect, feature and level.</summary>
    private readonly double[][][] logOdds;
    private readonly double[][] chanceToMatter;
    private readonly Effect[] ofJob;

    /// <summary><paramref name="totals"/> gives the counts of each job that has run, by aspect. </summary>
    public Effects(FeatureLevels table, List<(int Job, Window[] Totals)> totals)
    {
        this.table = table;
        int[] levels = new int[table.Features.Length];
        foreach (ImmutableArray<int> row in table.Rows)
        {
            for (int feature = 0; feature < row.Length; feature++)
                levels[feature] = Math.Max(levels[feature], row[feature] + 1);
        }

        logOdds = [.. Enum.GetValues<Aspect>().Select(_ => Array.ConvertAll(levels, count => new double[count]))];
        chanceToMatter = [.. Enum.GetValues<Aspect>().Select(_ => new double[levels.Length])];
        foreach (Aspect aspect in Enum.GetValues<Aspect>())
        {
            Fit(
                aspect,
                [
                    .. totals
                        .Where(job => job.Totals[(int)aspect].Expected > 0 && !table.Rows[job.Job].IsEmpty)
                        .Select(job => new Residual(table.Rows[job.Job], job.Totals[(int)aspect], aspect)),
                ]
            );
        }

        ofJob = Array.ConvertAll(table.Rows, row => new Effect(
            Factor(Aspect.Duration, row),
            Factor(Aspect.Pay, row),
            Factor(Aspect.Reward, row)
        ));
    }

    public Effect On(int job) => ofJob[job];

    /// <summary>The features that more likely than not bear on an aspect, the strongest first.</summary>
    public IEnumerable<string> Telling(Aspect aspect) =>
        Enumerable
            .Range(0, table.Features.Length)
            .Where(feature => chanceToMatter[(int)aspect][feature] > 0.5)
            .OrderByDescending(feature => logOdds[(int)aspect][feature].Max(Math.Abs))
            .Select(feature => table.Features[feature].Name);

    private double Factor(Aspect aspect, ImmutableArray<int> row)
    {
        double sum = 0;
        for (int feature = 0; feature < row.Length; feature++)
            sum += row[feature] == Feature.Missing ? 0 : logOdds[(int)aspect][feature][row[feature]];
        return sum == 0 ? 1 : Math.Exp(sum);
    }

    private void Fit(Aspect aspect, Residual[] jobs)
    {
        bool hasMoved = jobs.Any(job => Math.Abs(job.Score) > LeastStep);
        for (int pass = 0; pass < Passes && hasMoved; pass++)
        {
            // Runs of one job vary together, and rewards as they please. One typical job stands for the usual variance.
            double information = jobs.Sum(job => job.Information);
            double dispersion = Shrinkage.Shrunk(
                1,
                information / jobs.Length,
                jobs.Sum(job => job.Score * job.Score),
                information
            );
            double intercept = Math.Exp(
                Math.Clamp(jobs.Sum(job => job.Score) / information, -LongestStep, LongestStep)
            );
            for (int job = 0; job < jobs.Length; job++)
                jobs[job].Multiply(intercept);

            hasMoved = false;
            for (int feature = 0; feature < table.Features.Length; feature++)
                hasMoved |= Step(aspect, feature, jobs, dispersion);
        }
    }

    /// <summary>Fits one feature to what the others leave over. Returns whether that changed it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool Step(Aspect aspect, int feature, Residual[] jobs, double dispersion)
    {
        double[] effects = logOdds[(int)aspect][feature];
        double[] scores = new double[effects.Length];
        double[] weights = new double[effects.Length];
        foreach (ref readonly Residual job in jobs.AsSpan())
        {
            if (job.Levels[feature] is not Feature.Missing and var level)
            {
                scores[level] += (job.Score + (job.Information * effects[level])) / dispersion;
                weights[level] += job.Information / dispersion;
            }
        }

        double[] steps = Posterior(table.Features[feature], scores, weights, out chanceToMatter[(int)aspect][feature]);
        for (int level = 0; level < steps.Length; level++)
            steps[level] = Math.Clamp(steps[level] - effects[level], -LongestStep, LongestStep);
        if (!steps.Any(step => Math.Abs(step) > LeastStep))
            return false;

        double[] factors = Array.ConvertAll(steps, Math.Exp);
        for (int level = 0; level < steps.Length; level++)
            effects[level] += steps[level];
        foreach (ref Residual job in jobs.AsSpan())
            job.Multiply(job.Levels[feature] == Feature.Missing ? 1 : factors[job.Levels[feature]]);
        return true;
    }

    /// <summary>
    /// The mean effect of each level over the hypotheses, weighed by their evidence: no effect, an effect of each level by
    /// itself and, for ordered levels, a trend. The last two come in several sizes.
    /// </summary>
    private double[] Posterior(Feature feature, double[] scores, double[] weights, out double matters)
    {
        double total = Math.Max(Precision.Tiny, weights.Sum());
        double mean = scores.Sum() / total;
        double middle = weights.Select((weight, level) => weight * level).Sum() / total;
        double[] centred = [.. scores.Select((score, level) => score - (mean * weights[level]))];
        double[] trend = [.. weights.Select((_, level) => (level - middle) / Math.Max(1, weights.Length / 2.0))];
        double trendScore = trend.Zip(centred, (x, score) => x * score).Sum();
        double trendWeight = trend.Zip(weights, (x, weight) => x * x * weight).Sum();

        static double Mean(double score, double weight, double size) =>
            Shrinkage.Shrunk(0, 1 / (size * size), score, weight);
        static double Evidence(double score, double weight, double size) =>
            ((score * Mean(score, weight, size)) - Math.Log(1 + (weight * size * size))) / 2;
        List<(double LogEvidence, Func<int, double> Effect)> slabs = [];
        foreach (double size in Constants.EffectSizes)
        {
            double ofLevels = centred.Zip(weights, (score, weight) => Evidence(score, weight, size)).Sum();
            slabs.Add((ofLevels, level => Mean(centred[level], weights[level], size)));
            if (feature.IsOrdered)
            {
                slabs.Add(
                    (Evidence(trendScore, trendWeight, size), level =>
                        trend[level] * Mean(trendScore, trendWeight, size)
                    )
                );
            }
        }

        double most = Math.Max(0, slabs.Max(slab => slab.LogEvidence));
        double[] odds = [.. slabs.Select(slab => Math.Exp(slab.LogEvidence - most) / slabs.Count)];
        double all =
            odds.Sum()
            + (
                Math.Exp(-most)
                * (Math.Exp(Constants.OddsAgainstKin) + (table.Features.Length / Constants.TellingFeatures))
            );
        matters = odds.Sum() / all;
        double share = matters / Math.Max(odds.Sum(), Precision.Tiny);
        return [.. weights.Select((_, level) => share * slabs.Select((slab, i) => odds[i] * slab.Effect(level)).Sum())];
    }

    /// <summary>One job's counts, with what is expected of it under the effects so far.</summary>
    private struct Residual(ImmutableArray<int> levels, Window counts, Aspect aspect)
    {
        private double mean = counts.Expected / counts.Trials;

        public readonly ImmutableArray<int> Levels => levels;

        /// <summary>The slope of its log-likelihood in the log odds.</summary>
        public readonly double Score => counts.Seen - (counts.Trials * mean);

        /// <summary>The curvature.</summary>
        public readonly double Information =>
            counts.Trials * mean * (aspect == Aspect.Reward ? 1 : Math.Max(Precision.Whole, 1 - mean));

        public void Multiply(double factor) => mean = Odds.Tilted(aspect, mean, factor);
    }
}
