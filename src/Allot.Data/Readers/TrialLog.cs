namespace Allot.Data.Readers;

/// <summary>
/// The values that one file has of one metric of one trial. A value that is not finite means that it diverged.
/// </summary>
/// <param name="Source">The file.</param>
/// <param name="Experiment">Empty unless the file holds several.</param>
/// <param name="Name">What the file calls the trial.</param>
internal sealed record TrialLog(string Source, string Experiment, string Name)
{
    /// <summary>Two files of one trial may print a number with different digits.</summary>
    private const double SameWithin = 1e-6;

    public List<(double Step, double Value)> Points { get; } = [];

    /// <summary>
    /// Whether <paramref name="other"/> is this trial again: a copy, a later checkpoint, or its continuation.
    /// </summary>
    public bool IsSameTrialAs(TrialLog other)
    {
        Dictionary<double, double> own = [];
        Points.ForEach(point => own.TryAdd(point.Step, point.Value));
        List<(double Step, double Value)> common =
        [
            .. other.Points.DistinctBy(point => point.Step).Where(point => own.ContainsKey(point.Step)),
        ];
        return common.Count == 0
            ? other.Points.Min(point => point.Step) > own.Keys.Max()
            : common.TrueForAll(point =>
                own[point.Step].Equals(point.Value)
                || Math.Abs(own[point.Step] - point.Value) <= SameWithin * Math.Abs(point.Value)
            );
    }

    /// <summary>Takes over the steps that it does not have.</summary>
    public void Absorb(TrialLog other)
    {
        HashSet<double> steps = [.. Points.Select(point => point.Step)];
        Points.AddRange(other.Points.Where(point => !steps.Contains(point.Step)));
    }
}
