using System.Text.Json;
using Allot.Data.Formats;

namespace Allot.Data.Tools;

/// <summary>The JSON reports of Jest, Vitest and Mocha, whose durations are milliseconds without saying so.</summary>
internal static class JavaScriptReports
{
    public static Table? TryOpen(JsonElement root, InputFile file, ReadOptions options)
    {
        bool isJest =
            root.At("numTotalTests").Cell().Length > 0 && root.At("testResults").ValueKind == JsonValueKind.Array;
        bool isMocha =
            root.At("stats", "passes").Cell().Length > 0 && root.At("tests").ValueKind == JsonValueKind.Array;
        if (!isJest && !isMocha)
            return null;

        IEnumerable<TestResult> results = isJest ? OfJest(root) : OfMocha(root);
        return TestResults.ToTable(
            [.. results.Select((result, at) => result with { Line = at + 1 })],
            file.Name,
            isJest ? "a Jest or Vitest report" : "a Mocha report",
            "duration (ms)",
            options
        );
    }

    /// <summary>A file that does not load, or whose hook throws, fails without a test that failed.</summary>
    private static IEnumerable<TestResult> OfJest(JsonElement root)
    {
        foreach (JsonElement suite in root.At("testResults").Items())
        {
            (string file, JsonElement[] tests) = (suite.At("name").Cell(), suite.At("assertionResults").Items());
            foreach (JsonElement test in tests)
            {
                Verdict verdict = test.At("status").Cell() switch
                {
                    "passed" => Verdict.Succeeded,
                    "failed" => Verdict.Failed,
                    _ => Verdict.Skipped,
                };
                yield return Result(test, test.At("fullName").Cell().Trim(), file, verdict);
            }

            if (suite.At("status").Cell() == "failed" && tests.All(test => test.At("status").Cell() != "failed"))
                yield return new(0, file, "0", Verdict.Failed) { Suite = file };
        }
    }

    /// <summary>The list of all tests lacks the hooks that failed, and does not tell a pass from this.skip().</summary>
    private static IEnumerable<TestResult> OfMocha(JsonElement root) =>
        from list in ((string Key, Verdict Verdict)[])
            [("failures", Verdict.Failed), ("passes", Verdict.Succeeded), ("pending", Verdict.Skipped)]
        from test in root.At(list.Key).Items()
        select Result(test, test.At("fullTitle").Cell(), test.At("file").Cell(), list.Verdict);

    /// <summary>The titles of the blocks around a test are its class.</summary>
    private static TestResult Result(JsonElement test, string fullName, string file, Verdict verdict) =>
        new(0, fullName, test.At("duration").Cell(), verdict)
        {
            Class = fullName[..Math.Max(0, fullName.Length - test.At("title").Cell().Length)].TrimEnd(),
            Suite = file,
        };
}
