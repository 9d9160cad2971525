namespace Allot.Beliefs.Scoring;

/// <summary>One attempt on record, on bins of cost.</summary>
/// <param name="Weight">Its share among its job's attempts with that method.</param>
/// <param name="End">The bin in which it finished, or after which nothing more was seen of it.</param>
/// <param name="Finished">Whether it ended by itself.</param>
/// <param name="Steps">Each bin in which its score rose, and to what.</param>
internal sealed record Track(double Weight, int End, bool Finished, (int Bin, double Score)[] Steps)
{
    public double Score => Steps.Length > 0 ? Steps[^1].Score : 0;

    /// <summary>An outcome that never finishes was watched up to its last point.</summary>
    public static Track Of(in Outcome outcome, LogBins bins)
    {
        bool finishes = double.IsFinite(outcome.Duration);
        ImmutableArray<ScorePoint> points = finishes
            ? outcome.Progress.Add(new(outcome.Duration, outcome.Reward))
            : outcome.Progress;
        List<(int Bin, double Score)> steps = [];
        foreach ((double duration, double score) in points)
        {
            if (score > (steps.Count > 0 ? steps[^1].Score : 0))
                steps.Add((bins.BinOf(duration), score));
        }

        return new(
            outcome.Probability,
            points.IsEmpty ? bins.Count - 1 : bins.BinOf(points[^1].Duration),
            finishes,
            [.. steps]
        );
    }

    public double ScoreBy(int bin)
    {
        double found = 0;
        foreach ((int at, double score) in Steps)
            found = at <= bin ? score : found;
        return found;
    }
}
