namespace Allot.Policies.Methods;

/// <summary>
/// One method's stages from here on: when each ends, the chance of outlasting it, and the reward that it is expected to
/// bring. A run that ends in a stage does so this share of its length <paramref name="early"/>.
/// </summary>
internal readonly ref struct StagedRun(
    ReadOnlySpan<double> ends,
    ReadOnlySpan<double> survival,
    ReadOnlySpan<double> rewards,
    double early = 0
)
{
    private readonly ReadOnlySpan<double> ends = ends;
    private readonly ReadOnlySpan<double> survival = survival;
    private readonly ReadOnlySpan<double> rewards = rewards;

    public int Count => ends.Length;

    public ReadOnlySpan<double> Ends => ends;

    public ReadOnlySpan<double> Survival => survival;

    public StagedRun First(int stages) => new(ends[..stages], survival[..stages], rewards[..stages], early);

    /// <summary>The attempt with the shortest limit that lets nearly all of the reward through.</summary>
    public Option Usual(int method)
    {
        double wanted = 0;
        foreach (double reward in rewards)
            wanted += Rollouts.KeptReward * reward;

        var usual = new Option(method, 0, 0, 0);
        for (int stage = 0; stage < ends.Length && usual.Reward < wanted; stage++)
        {
            double time = TimeIn(stage, stage == 0 ? 1 : survival[stage - 1], usual.Limit);
            usual = new(method, ends[stage], usual.Time + time, usual.Reward + rewards[stage]);
        }

        return usual;
    }

    /// <summary>
    /// A cutoff for each stage that can pay. With <paramref name="uncutUntil"/>, each is charged the time of a run
    /// that is not stopped before then. Every attempt is also charged the <paramref name="toll"/>.
    /// </summary>
    public Span<Option> Options(int method, double progress, double? uncutUntil, Span<Option> options, double toll = 0)
    {
        int count = 0;
        double begin = progress;
        double running = 1;
        double time = toll;
        double reward = 0;
        for (int stage = 0; stage < ends.Length; stage++)
        {
            time += TimeIn(stage, running, begin);
            reward += rewards[stage];
            running = survival[stage];
            begin = ends[stage];
            if (rewards[stage] > 0)
                options[count++] = new(method, begin - progress, time, reward, IsSure: running == 0);
        }

        for (int i = 0; uncutUntil is { } end && i < count; i++)
            options[i] = options[i] with { Time = time + (running * Math.Max(0, end - begin)) };

        return options[..count];
    }

    private double TimeIn(int stage, double reached, double begin) =>
        (reached - (early * (reached - survival[stage]))) * (ends[stage] - begin);
}
