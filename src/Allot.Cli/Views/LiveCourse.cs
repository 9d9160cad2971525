using System.Diagnostics;

namespace Allot.Cli.Views;

/// <summary>Keeps a figure of what a run is on course for, without holding the runner up or starving its jobs.</summary>
internal sealed class LiveCourse(Campaign campaign)
{
    /// <summary>Working it out takes up to a second of one core, so it is done no more often than this.</summary>
    private static readonly TimeSpan Rest = TimeSpan.FromSeconds(20);

    private readonly Stopwatch since = Stopwatch.StartNew();
    private Task<double>? working;
    private double? latest = campaign.HasForecast ? campaign.Predicted : null;

    /// <summary>Null until there is something to go by. Call it on the thread that has the campaign.</summary>
    public double? Latest()
    {
        if (working is { IsCompleted: true })
            (latest, working) = (working.IsCompletedSuccessfully ? working.Result : latest, null);

        if (working is null && since.Elapsed >= Rest && campaign.CourseNow() is { } course)
        {
            since.Restart();
            working = Task.Run(() => course.Expected(threads: 1));
        }

        return latest;
    }
}
