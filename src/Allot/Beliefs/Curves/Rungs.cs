namespace Allot.Beliefs.Curves;

/// <summary>The steps after which a trial is judged again: 1, 2, 3, … at first, and further apart later.</summary>
internal static class Rungs
{
    /// <summary>A curve changes about as much over each such stretch, and pausing more often gains nothing.</summary>
    private const double Growth = 1.15;

    /// <summary>Less than a hundredth of a trial says little about it.</summary>
    private const int MostStrides = 100;

    /// <summary>For trials that can be stopped after any whole number of <paramref name="steps"/>.</summary>
    public static double[] Of(int steps) => [.. Counts(steps).Select(count => (double)count)];

    /// <summary>For trials that are measured where the <paramref name="curves"/> were.</summary>
    public static double[] Of(LearningCurves curves) =>
        [.. Counts(curves.Steps).Select(count => curves.Cost[count - 1])];

    private static IEnumerable<int> Counts(int steps)
    {
        int stride = Math.Max(1, steps / MostStrides);
        for (double count = stride; count < steps; count = Math.Max(count + stride, Math.Round(count * Growth)))
            yield return (int)count;

        yield return steps;
    }
}
