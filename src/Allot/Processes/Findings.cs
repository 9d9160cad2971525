namespace Allot.Processes;

/// <summary>What an attempt at a job that keeps its best has found: its <paramref name="Score"/>, and the way there.</summary>
internal sealed record Findings(double Score, ImmutableArray<ScorePoint> Progress)
{
    /// <summary>Stands for its progress in what is known of a job, where a list could not be compared. Null if that was not seen.</summary>
    public long? Course { get; init; } = CourseOf(Progress.AsSpan());

    /// <summary>What an outcome shows to an attempt that ends at this age.</summary>
    public static Findings Of(in Outcome outcome, double age) =>
        new(ScoreBy(outcome, age), outcome.Progress[..PointsBy(outcome, age)]);

    public static double ScoreBy(in Outcome outcome, double age) =>
        outcome.Duration <= age * Precision.Above ? outcome.Reward
        : PointsBy(outcome, age) is > 0 and var points ? outcome.Progress[points - 1].Reward
        : 0;

    /// <summary>The points that beat all earlier ones, in order and with one at most for each duration. None is later than the <paramref name="end"/>.</summary>
    public static ImmutableArray<ScorePoint> Improvements(IEnumerable<ScorePoint> points, double end)
    {
        List<ScorePoint> better = [];
        foreach (
            ScorePoint point in points
                .Select(point => point with { Duration = Math.Min(point.Duration, end) })
                .OrderBy(point => (point.Duration, -point.Reward))
        )
        {
            if (point.Reward > better.LastOrDefault().Reward)
                better.Add(point);
        }

        return [.. better];
    }

    /// <summary>Whether an outcome would have shown this by an age.</summary>
    public static bool Fits(in Outcome outcome, double age, double score, long? course) =>
        Math.Abs(ScoreBy(outcome, age) - score) <= Precision.Whole * score
        && (course is null || course == CourseOf(outcome.Progress.AsSpan()[..PointsBy(outcome, age)]));

    private static int PointsBy(in Outcome outcome, double age)
    {
        int points = 0;
        foreach (ScorePoint point in outcome.Progress)
            points += point.Duration <= age * Precision.Above ? 1 : 0;
        return points;
    }

    /// <summary>A hash of the improvements. Two of a model's courses share one with a chance of 1 in 2^64.</summary>
    private static long CourseOf(ReadOnlySpan<ScorePoint> progress)
    {
        (ulong hash, double best) = (0, 0);
        foreach ((double duration, double score) in progress)
        {
            if (score > best)
            {
                hash = Draws.Mix(
                    Draws.Mix(hash, BitConverter.DoubleToInt64Bits(duration)),
                    BitConverter.DoubleToInt64Bits(best = score)
                );
            }
        }

        return (long)hash;
    }
}
