namespace Allot.Data.Tools;

/// <summary>One result in a test report. Its <paramref name="Time"/> is as the report writes it.</summary>
internal sealed record TestResult(int Line, string Name, string? Time, Verdict Verdict)
{
    public string Class { get; set; } = "";

    /// <summary>The file or assembly, where a report has several.</summary>
    public string Suite { get; init; } = "";

    public Verdict Verdict { get; set; } = Verdict;

    public string Job =>
        Class.Length == 0 || Name.StartsWith(Class, StringComparison.Ordinal) ? Name : $"{Class}.{Name}";
}

/// <summary>
/// Turns the results of one report into runs, whichever runner wrote it. A test's class is its group.
/// </summary>
internal static class TestResults
{
    public static Table ToTable(
        List<TestResult> results,
        string source,
        string format,
        string timeName,
        ReadOptions options
    )
    {
        Row TimeOf(TestResult result) => new(result.Line, [result.Time?.Trim() ?? ""]);
        var times = new NumberColumn(new(source, format, [timeName], results.Select(TimeOf)), 0, options);
        double? Seconds(TestResult result) =>
            times.TrySeconds(TimeOf(result)) is >= 0 and < double.PositiveInfinity and var seconds ? seconds : null;

        Row Merged(TestResult[] parts, string? note)
        {
            TestResult first = parts[0];
            Verdict verdict = parts.Max(part => part.Verdict);
            double seconds = parts.Sum(part => Seconds(part) ?? 0);
            bool lacksTime = verdict != Verdict.Skipped && parts.Any(part => Seconds(part) is null);
            return new(
                first.Line,
                [first.Job, first.Class, NumberColumn.Unmistakable(seconds), verdict.ToWord(), first.Suite],
                lacksTime ? "tests with no readable duration, taken as 0" : note
            );
        }

        IEnumerable<Row> Runs(IEnumerable<TestResult> namesakes) =>
            namesakes.Where(result => result.Verdict != Verdict.Skipped).ToArray() switch
            {
                [] => [Merged([namesakes.First()], null)],
                [var only] => [Merged([only], null)],
                var tries when AreRetries(tries) => tries.Select(
                    (result, at) => Merged([result], at > 0 ? "retries, each a run of its own" : null)
                ),
                var parts => [Merged(parts, "tests that are repeated in a report, each one run with the total time")],
            };

        List<Row> rows = [.. results.GroupBy(result => (result.Suite, result.Job)).SelectMany(Runs)];
        return Table.OfRoles(
            source,
            format,
            rows,
            ("job", "name"),
            ("group", "class"),
            ("duration", timeName),
            ("status", "result"),
            ("suite", "")
        );
    }

    /// <summary>A runner tries again only after a failure.</summary>
    private static bool AreRetries(TestResult[] results) =>
        results[..^1].All(result => result.Verdict is Verdict.Failed or Verdict.TimedOut);
}
