namespace Allot.Running.Trouble;

/// <summary>A worker or a method, as <see cref="Blame"/> knows it. Times are seconds on the runner's clock.</summary>
internal sealed class Party
{
    /// <summary>A probe costs nothing, so the pauses begin short enough to get past a block of bad jobs at once.</summary>
    private const double PausePerFailure = 0.001;

    /// <summary>Later they are this share of the trouble's age, which is then the most time that they can lose.</summary>
    private const double PauseShare = 0.01;

    private double seconds;
    private int results;
    private double failedAt;

    /// <summary>The start of its latest real work in this run.</summary>
    public double WorkBegan { get; private set; } = double.NegativeInfinity;

    /// <summary>The end of that.</summary>
    public double WorkEnded { get; private set; } = double.NegativeInfinity;

    /// <summary>Whether it has done real work, in this run or an earlier one.</summary>
    public bool IsProven { get; private set; }

    /// <summary>The mean seconds of its results. Null if it has none.</summary>
    public double? UsualSeconds => results > 0 ? seconds / results : null;

    /// <summary>Whether a result of it has reported a cost.</summary>
    public bool HasPaid { get; set; }

    /// <summary>Whether a job that failed with it has then got further.</summary>
    public bool HasMisled { get; set; }

    /// <summary>Its provisional failures since its last real work.</summary>
    public int Streak { get; private set; }

    /// <summary>The jobs of those. </summary>
    public HashSet<Suspect> JobsInStreak { get; } = [];

    public double StreakBegan { get; private set; }

    /// <summary>When it may be probed again.</summary>
    public double Until { get; private set; }

    public double StreakAge { get; private set; }

    /// <summary>The jobs that were tried before this time may be probed again.</summary>
    public double RoundBegan { get; set; } = double.NegativeInfinity;

    public void Time(double taken) => (seconds, results) = (seconds + taken, results + 1);

    /// <summary>Work says nothing of the failures that came after it began, but the wait for those begins anew.</summary>
    public void Worked(double began, double ended)
    {
        (IsProven, WorkBegan, WorkEnded) = (true, Math.Max(WorkBegan, began), ended);
        JobsInStreak.RemoveWhere(job => failedAt <= began || job.TriedAt <= began);
        (Streak, StreakBegan, StreakAge, Until) = (JobsInStreak.Count, ended, 0, 0);
    }

    /// <summary>Returns whether the <paramref name="job"/> is new to the streak. Null is one that is not to be waited for.</summary>
    public bool Failed(double now, Suspect? job)
    {
        StreakBegan = Streak++ == 0 ? now : StreakBegan;

        (failedAt, StreakAge) = (now, now - StreakBegan);
        Until = now + Math.Min(Backoff.LongestPause, Math.Max(PausePerFailure * Streak, PauseShare * StreakAge));
        return job is not null && JobsInStreak.Add(job);
    }
}
