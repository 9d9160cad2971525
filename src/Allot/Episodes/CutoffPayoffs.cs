namespace Allot.Episodes;

/// <summary>
/// What a job that has reached <paramref name="stage"/> offers for each cutoff. <paramref name="progress"/> need not be
/// run again.
/// </summary>
internal readonly struct CutoffPayoffs(JobType job, int stage, double progress)
{
    public int FirstStage => stage;

    /// <summary>
    /// The last stage that ends within <paramref name="left"/>. It is below <see cref="FirstStage"/> if none does.
    /// </summary>
    public int LastStage(double left) => job.StagesWithin(left + progress) - 1;

    public double Reward(int last) =>
        last < stage ? 0 : (job.Reward[last] - job.RewardBefore(stage)) / job.Reaches(stage);

    public double Time(int last) =>
        job.Begin(stage) - progress + ((job.Time[last] - (stage == 0 ? 0 : job.Time[stage - 1])) / job.Reaches(stage));

    /// <summary>The expected time of a run with any limit, on a stage's end or not.</summary>
    public double TimeWithin(double limit)
    {
        double from = job.Begin(stage);
        double to = limit + progress;
        return to <= from
            ? limit
            : from - progress + ((job.TimeUpTo(to) - (stage == 0 ? 0 : job.Time[stage - 1])) / job.Reaches(stage));
    }

    /// <summary>The most reward per unit of time over the cutoffs that fit.</summary>
    public double BestRate(double left)
    {
        double best = 0;
        for (int last = LastStage(left); last >= stage; last--)
            best = Math.Max(best, Reward(last) / Math.Max(Time(last), Precision.Tiny));
        return best;
    }

    /// <summary>The cutoff that earns most when time costs <paramref name="price"/>.</summary>
    public int BestStage(double left, double price)
    {
        int best = stage;
        double most = double.NegativeInfinity;
        for (int last = stage, end = LastStage(left); last <= end; last++)
        {
            if (Reward(last) - (price * Time(last)) is var surplus && surplus > most)
            {
                best = last;
                most = surplus;
            }
        }

        return best;
    }
}
