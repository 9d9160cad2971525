using System.Text;
using System.Text.Json;
using Allot.Data.Formats;

namespace Allot.Data.Tools;

/// <summary>
/// The events of go test -json. A test's package is its class, and its subtests are part of its time.
/// </summary>
internal sealed class GoTestEvents
{
    /// <summary>Build errors and notes on downloads may come before the first event.</summary>
    private const int LinesSearched = 50;

    private static readonly string[] Actions =
        "start run pause cont pass bench fail output skip attr artifacts build-output build-fail".Split(' ');

    private readonly List<TestResult> results = [];
    private readonly Dictionary<(string Package, string Test), DateTimeOffset?> running = [];
    private readonly HashSet<string> timedOut = [];

    /// <summary>Go leaves the time of parallel subtests out of their test's, so the longest of them is added.</summary>
    private readonly HashSet<(string Package, string Subtest)> parallel = [];
    private readonly Dictionary<(string Package, string Test), double> longestParallel = [];

    public static Table? TryOpen(InputFile file, ReadOptions options)
    {
        IEnumerable<(int Number, string Text)> lines = TableFormats.Lines(file);
        AllotException Unbuilt() =>
            new($"{file.Name}: the Go build failed, so no test ran; give the output of a build that compiles");
        if (
            !lines
                .Take(LinesSearched)
                .Any(line => line.Text.Contains("\"Action\"", StringComparison.Ordinal) && IsEvent(Parse(line.Text)))
        )
        {
            return lines.Take(LinesSearched).Any(line => TellsOfFailedBuild(line.Text)) ? throw Unbuilt() : null;
        }

        var events = new GoTestEvents();
        int broken = 0;
        foreach ((int number, string text) in lines)
        {
            if (number > FileLimits.Rows)
                throw FileLimits.TooManyRows(file.Name);
            JsonElement entry = Parse(text);
            broken += Actions.Contains(entry.At("Action").Cell()) ? 0 : 1;
            events.Apply(number, entry);
        }

        bool hasFailedBuild = lines.Any(line => TellsOfFailedBuild(line.Text));
        if (hasFailedBuild && events.results.Count == 0)
            throw Unbuilt();

        Table table = TestResults.ToTable(events.results, file.Name, "go test events", "Elapsed", options);
        return table with
        {
            Remarks =
            [
                .. broken > 0 ? ["lines that are no events are left out"] : Array.Empty<string>(),
                .. hasFailedBuild ? ["a package failed to build, so its tests did not run"] : Array.Empty<string>(),
            ],
        };
    }

    private static bool TellsOfFailedBuild(string line) =>
        line.Contains("\"build-fail\"", StringComparison.Ordinal)
        || (
            line.Contains("FAIL", StringComparison.Ordinal)
            && (
                line.Contains("[build failed]", StringComparison.Ordinal)
                || line.Contains("[setup failed]", StringComparison.Ordinal)
            )
        );

    private static bool IsEvent(JsonElement entry) =>
        Actions.Contains(entry.At("Action").Cell())
        && (entry.At("Package").Cell() + entry.At("Test").Cell()).Length > 0;

    private static JsonElement Parse(string line)
    {
        try
        {
            return JsonElement.Parse(LenientJson.Repair(Encoding.UTF8.GetBytes(line)).Span);
        }
        catch (JsonException)
        {
            return default;
        }
    }

    private void Apply(int line, JsonElement entry)
    {
        (string action, string package, string test) = (
            entry.At("Action").Cell(),
            entry.At("Package").Cell(),
            entry.At("Test").Cell()
        );
        DateTimeOffset? now = DateTimeOffset.TryParse(
            entry.At("Time").Cell(),
            CultureInfo.InvariantCulture,
            out DateTimeOffset moment
        )
            ? moment
            : null;
        if (entry.At("Output").Cell().StartsWith("panic: test timed out", StringComparison.Ordinal))
            timedOut.Add(package);
        if (test.StartsWith("Benchmark", StringComparison.Ordinal))
            return;

        double? elapsed = Durations.Parse(entry.At("Elapsed").Cell());
        if (test.Split('/') is [var parent, _, ..])
        {
            if (action == "pause")
            {
                parallel.Add((package, test));
            }
            else if (action is "pass" or "fail" && parallel.Remove((package, test)))
            {
                longestParallel[(package, parent)] = Math.Max(
                    elapsed ?? 0,
                    longestParallel.GetValueOrDefault((package, parent))
                );
            }
        }
        else if (action is "run" or "cont")
        {
            running[(package, test)] = now;
        }
        else if (action == "pause")
        {
            running.Remove((package, test));
        }
        else if (action is "pass" or "fail" or "skip" && test.Length > 0)
        {
            running.Remove((package, test));
            elapsed += longestParallel.Remove((package, test), out double subtests) ? subtests : 0;
            results.Add(
                new(
                    line,
                    test,
                    elapsed is { } seconds ? NumberColumn.Unmistakable(seconds) : null,
                    StatusWords.Of(action)
                )
                {
                    Class = package,
                }
            );
        }
        else if (action == "fail")
        {
            EndPackage(line, package, now);
        }
    }

    /// <summary>A panic or the time limit ends a package with no event for the tests that were running.</summary>
    private void EndPackage(int line, string package, DateTimeOffset? now)
    {
        foreach (
            ((string, string Test) key, DateTimeOffset? since) in running
                .Where(test => test.Key.Package == package)
                .ToArray()
        )
        {
            running.Remove(key);
            results.Add(
                new(
                    line,
                    key.Test,
                    (now - since)?.ToString("c"),
                    timedOut.Contains(package) ? Verdict.TimedOut : Verdict.Failed
                )
                {
                    Class = package,
                }
            );
        }
    }
}
