namespace Allot.Beliefs.Curves;

/// <summary>
/// Made-up curves that stand in for a history. They give a plan its states and figures, and have no say in a
/// <see cref="Race"/>. Each falls like a power from 1 to a level of its own, at a pace of its own.
/// </summary>
internal static class UsualCurves
{
    /// <summary>Enough for a few trials in the smallest bin.</summary>
    private const int Trials = 500;

    /// <summary>
    /// The time to half of the fall is spread over this many powers of ten, up to the trial's length.
    /// </summary>
    private const double PaceDecades = 2;

    public static LearningCurves At(double[] rungs) =>
        new(
            rungs,
            [.. Enumerable.Range(0, Trials).Select(trial => Curve(rungs, trial))],
            [.. Enumerable.Repeat(rungs.Length, Trials)]
        );

    private static double[] Curve(double[] rungs, int trial)
    {
        double level = (trial + 0.5) / Trials;
        double halfTime = rungs[^1] * Math.Pow(10, -PaceDecades * Draws.Uniform(0, trial));
        return Array.ConvertAll(rungs, steps => level + ((1 - level) / (1 + (steps / halfTime))));
    }
}
