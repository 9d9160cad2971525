using System.Diagnostics;
using Allot.Campaigns;

namespace Allot.Cli.Views;

/// <summary>Keeps a figure of what a run is on course for, without holding the runner up or starving its jobs.</summary>
internal sealed class LiveCourse(Campaign campaign)
{
    /// <summary>Working it out takes up to a second of one core, so it is done no more often than this.</summary>
    private static readonly TimeSpan Rest = TimeSpan.FromSeconds(20);

    /// <summary>A run that has no figure yet waits only this long, which a short one never does.</summary>
    private static readonly TimeSpan FirstRest = TimeSpan.FromSeconds(3);

    private readonly Stopwatch since = Stopwatch.StartNew();
    private Task<Projection>? working;
    private Projection? latest = campaign is { Predicted: { } predicted, Ledger.Runs: 0 }
        ? new(campaign.Reward, predicted, campaign.Remaining)
        : null;

    /// <summary>Null until there is something to go by. Call it on the thread that has the campaign.</summary>
    public double? Latest()
    {
        if (working is { IsCompleted: true })
            (latest, working) = (working.IsCompletedSuccessfully ? working.Result : latest, null);

        if (
            working is null
            && since.Elapsed >= (latest is null ? FirstRest : Rest)
            && campaign.CourseNow() is { } course
        )
        {
            double remaining = campaign.Remaining;
            since.Restart();
            working = Task.Run(() => new Projection(course.Earned, course.Expected(threads: 1), remaining));
        }

        return latest?.Now(campaign.Reward, campaign.Remaining);
    }
}
