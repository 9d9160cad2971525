namespace Allot.Policies.Methods;

/// <summary>
/// An attempt that could be made now: a method, the time that it needs from now, and what it is expected to take and
/// earn.
/// </summary>
internal readonly record struct Option(int Method, double Limit, double Time, double Reward, bool IsSure = false)
{
    public double Rate => Reward / Math.Max(Time, Precision.Tiny);
}

/// <summary>The next attempts at a job that are worth considering at some price and some time left.</summary>
internal sealed class Outlook
{
    private readonly Option[] options;

    /// <summary>
    /// Keeps the options that are best at some price, and those that beat all shorter ones in rate or in reward.
    /// </summary>
    public Outlook(List<Option> all)
    {
        List<Option> hull = HullOf(all);
        Demand =
        [
            .. hull.Select(
                (option, i) =>
                    i == 0
                        ? option
                        : option with
                        {
                            Time = option.Time - hull[i - 1].Time,
                            Reward = option.Reward - hull[i - 1].Reward,
                        }
            ),
        ];

        all.Sort(
            (a, b) =>
                a.Limit != b.Limit ? a.Limit.CompareTo(b.Limit)
                : a.Reward != b.Reward ? b.Reward.CompareTo(a.Reward)
                : a.Method - b.Method
        );
        double rate = 0;
        double reward = 0;
        foreach (Option option in all)
        {
            if ((option.Rate > rate || option.Reward > reward) && !hull.Contains(option))
                hull.Add(option);
            rate = Math.Max(rate, option.Rate);
            reward = Math.Max(reward, option.Reward);
        }

        options = [.. hull];
    }

    /// <summary>
    /// The further time that the job asks for as the price falls, each piece with the reward that it adds.
    /// </summary>
    public Option[] Demand { get; }

    /// <summary>
    /// Every cutoff of every open method. With <paramref name="uncut"/>, an attempt is taken to run until it ends or
    /// the budget does.
    /// </summary>
    public static Outlook Of(PortfolioType job, Knowledge known, Instance instance, bool uncut)
    {
        var prospects = new MethodProspects(job, known, MethodPolicy.Negligible);
        CaseTable table = job.Table;
        List<Option> all = [];
        for (int method = 0; method < job.Methods; method++)
        {
            if (!known.IsOpen(method, uncut ? Interrupt.Cancel : instance.Interrupt))
                continue;
            Range stages = table.StageAfter(method, known.Age(method))..table.First[method + 1];
            var run = new StagedRun(
                table.End.AsSpan(stages),
                prospects.Survival.AsSpan(stages),
                prospects.Reward.AsSpan(stages)
            );
            run.AddOptions(all, method, known.Progress(method), uncut ? instance.Budget : null);
        }

        return new(all);
    }

    public double BestRate(double left)
    {
        double best = 0;
        foreach (Option option in options)
            best = option.Limit <= left ? Math.Max(best, option.Rate) : best;
        return best;
    }

    /// <summary>
    /// The option that fits and earns most when time costs <paramref name="price"/>. There must be one that fits.
    /// </summary>
    public Option Best(double left, double price)
    {
        Option best = default;
        double most = double.NegativeInfinity;
        foreach (Option option in options)
        {
            if (option.Limit <= left && option.Reward - (price * option.Time) is var surplus && surplus > most)
            {
                best = option;
                most = surplus;
            }
        }

        return best;
    }

    /// <summary>The upper hull of reward against time, walked from the origin by the steepest step.</summary>
    private static List<Option> HullOf(List<Option> all)
    {
        List<Option> hull = [];
        for (Option from = default; ; from = hull[^1])
        {
            Option? next = null;
            double steepest = 0;
            foreach (Option option in all)
            {
                if (
                    option.Reward > from.Reward
                    && (option.Reward - from.Reward) / Math.Max(option.Time - from.Time, Precision.Tiny) is var slope
                    && slope > steepest
                )
                {
                    next = option;
                    steepest = slope;
                }
            }

            if (next is null)
                return hull;
            hull.Add(next.Value);
        }
    }
}

/// <summary>
/// One method's stages from here on: when each ends, the chance of outlasting it, and the reward that it is expected to
/// bring.
/// </summary>
internal readonly ref struct StagedRun(
    ReadOnlySpan<double> ends,
    ReadOnlySpan<double> survival,
    ReadOnlySpan<double> rewards
)
{
    private readonly ReadOnlySpan<double> ends = ends;
    private readonly ReadOnlySpan<double> survival = survival;
    private readonly ReadOnlySpan<double> rewards = rewards;

    /// <summary>
    /// Adds a cutoff for each stage that can pay. With <paramref name="uncutUntil"/>, each is charged the time of a run
    /// that is not stopped before then.
    /// </summary>
    public void AddOptions(List<Option> all, int method, double progress, double? uncutUntil)
    {
        int first = all.Count;
        double begin = progress;
        double running = 1;
        double time = 0;
        double reward = 0;
        for (int stage = 0; stage < ends.Length; stage++)
        {
            time += running * (ends[stage] - begin);
            reward += rewards[stage];
            running = survival[stage];
            begin = ends[stage];
            if (rewards[stage] > 0)
                all.Add(new(method, begin - progress, time, reward, IsSure: running == 0));
        }

        for (int i = first; uncutUntil is { } end && i < all.Count; i++)
            all[i] = all[i] with { Time = time + (running * Math.Max(0, end - begin)) };
    }
}
