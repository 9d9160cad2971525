namespace Allot.Beliefs.Learning;

/// <summary>
/// How many times as much as in the history attempts cost now: the likeliest of a grid of factors. Where the model's costs
/// are only a guess, no factor is favoured much, and it is their mean.
/// </summary>
internal sealed class SpeedEstimate(bool isGuess)
{
    /// <summary>The grid's step in log time, and its steps each way: up to a factor of 400.</summary>
    private const double Step = 0.25;
    private const int Steps = 24;

    /// <summary>A finish is taken to lie within this much log time of where it was seen.</summary>
    private const double Window = 0.35;

    /// <summary>Keeps one run that the model thought impossible from deciding the factor.</summary>
    private const double LeastLikelihood = 0.004;

    /// <summary>
    /// The log-likelihood by which another factor must beat 1, and then by each step further. Most histories are from
    /// the same machine.
    /// </summary>
    private const double PenaltyToMove = 3;
    private const double PenaltyPerStep = 0.15;

    /// <summary>
    /// Jobs that the model misjudges alike are not independent evidence, so each counts for less than one.
    /// </summary>
    private const double Temper = 0.7;

    /// <summary>How far a guess may be off, in steps: a factor of ten is one standard deviation.</summary>
    private const double GuessSpread = 9;

    /// <summary>The fractions of its multiples spread evenly from 0 to 1.</summary>
    private const double GoldenRatio = 1.618033988749895;

    private readonly double[] logLikelihood = new double[(2 * Steps) + 1];
    private int added;

    public double Factor => Math.Exp(Step * (isGuess ? MeanStep() : Grid.MaxBy(Score)));

    private static IEnumerable<int> Grid => Enumerable.Range(-Steps, (2 * Steps) + 1);

    /// <summary><paramref name="fresh"/> is what the model expects of the job before any attempt.</summary>
    public void Add(ObservedRun observedRun, PriorRuns fresh)
    {
        double widen = Math.Exp(Window);
        double share = ++added * GoldenRatio % 1;
        double taken = observedRun.Finished
            ? fresh.WithinStage(observedRun.Method, observedRun.To, share)
            : observedRun.To;
        for (int step = -Steps; step <= Steps && taken > 0; step++)
        {
            double time = taken / Math.Exp(Step * step);
            double chance = observedRun.Finished
                ? fresh.Outlasts(observedRun.Method, time / widen) - fresh.Outlasts(observedRun.Method, time * widen)
                : fresh.Outlasts(observedRun.Method, time);
            logLikelihood[step + Steps] += Temper * Math.Log(LeastLikelihood + Math.Max(0, chance));
        }
    }

    private double Score(int step) =>
        logLikelihood[step + Steps] - (step == 0 ? 0 : PenaltyToMove + (PenaltyPerStep * Math.Abs(step)));

    private double MeanStep()
    {
        double most = logLikelihood.Max();
        double Weight(int step) => Math.Exp(logLikelihood[step + Steps] - most - (Math.Pow(step / GuessSpread, 2) / 2));
        return Math.Round(Grid.Sum(step => step * Weight(step)) / Grid.Sum(Weight));
    }
}
