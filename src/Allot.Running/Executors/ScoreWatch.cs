using System.Diagnostics;

namespace Allot.Running.Executors;

/// <summary>Notes when each score appears in a command's report, whose lines carry no times of their own.</summary>
internal static class ScoreWatch
{
    /// <summary>It looks again after this share of the time so far, which is about the noise of a timing.</summary>
    private const double Resolution = 0.05;

    private static readonly TimeSpan ShortestPause = TimeSpan.FromMilliseconds(10);

    /// <summary>The seconds at which each score was first seen, once the command has <paramref name="ended"/>.</summary>
    public static async Task<List<ScorePoint>> Follow(Decision decision, string report, Task ended)
    {
        long began = Stopwatch.GetTimestamp();
        List<ScorePoint> points = [];
        for ((long, DateTime) known = default; !ended.IsCompleted; )
        {
            TimeSpan elapsed = Stopwatch.GetElapsedTime(began);
            if (new FileInfo(report) is { Exists: true } file && (file.Length, file.LastWriteTimeUtc) != known)
            {
                known = (file.Length, file.LastWriteTimeUtc);
                if (JobLogs.LastLine(report) is { } line && ReportReader.ScoreOn(decision, line) is { } score)
                    points.Add(new(Math.Round(elapsed.TotalSeconds, 3), score));
            }

            await Task.WhenAny(ended, Task.Delay(ShortestPause + (Resolution * elapsed))).ConfigureAwait(false);
        }

        return points;
    }
}
