namespace Allot.Policies.Methods;

/// <summary>The next attempts at a job that are worth considering at some price and some time left.</summary>
internal sealed class OptionEnvelope
{
    private readonly Option[] options;
    private readonly Option[] schedule;
    private readonly Func<int?, Option[]>? rollout;

    /// <summary>
    /// The <paramref name="hull"/> is best at some price. The others, by limit, are best when little time is left. A
    /// <paramref name="rollout"/>, which may be given a method to begin with, counts the later attempts in the demand too.
    /// </summary>
    public OptionEnvelope(ReadOnlySpan<Option> hull, ReadOnlySpan<Option> byLimit, Func<int?, Option[]>? rollout)
    {
        this.rollout = rollout;
        schedule = rollout?.Invoke(null) ?? [];
        Demand = new (double, double)[schedule.Length > 0 ? schedule.Length : hull.Length];
        for (int i = 0; i < Demand.Length; i++)
        {
            Option step =
                schedule.Length > 0 ? schedule[i]
                : i == 0 ? hull[i]
                : new(0, 0, hull[i].Time - hull[i - 1].Time, hull[i].Reward - hull[i - 1].Reward);
            Demand[i] = (Math.Log(step.Rate), step.Time);
        }

        options = [.. hull, .. byLimit];
        MostReward = hull.IsEmpty ? 0 : hull[^1].Reward;
        Shortest = byLimit.IsEmpty ? null : byLimit[0];
    }

    /// <summary>The further time that the job asks for as the price falls to each rate.</summary>
    public (double LogRate, double Time)[] Demand { get; }

    public Option? Shortest { get; }

    /// <summary>The most that any one attempt is expected to earn.</summary>
    public double MostReward { get; }

    /// <summary>The most that the job can pay. It matters only with a schedule.</summary>
    public double Prize { get; init; }

    /// <summary>
    /// Every cutoff of every open method, or of <paramref name="only"/> one. With <paramref name="uncut"/>, an attempt is taken to run until it ends or
    /// the budget does.
    /// </summary>
    public static OptionEnvelope Of(PortfolioType job, Knowledge known, Instance instance, bool uncut, int? only = null)
    {
        var predictive = new PosteriorPredictive(job, known, PosteriorPredictive.Negligible);
        CaseTable table = job.Table;
        var builder = new EnvelopeBuilder();
        for (int method = 0; method < job.Methods; method++)
        {
            if (method != (only ?? method) || !known.IsOpen(method, uncut ? Interrupt.Cancel : instance.Interrupt))
                continue;
            Range stages = table.StageAfter(method, known.Age(method))..table.First[method + 1];
            var run = new StagedRun(
                table.End.AsSpan(stages),
                predictive.Survival.AsSpan(stages),
                predictive.Reward.AsSpan(stages)
            );
            builder.Add(run, method, known.Progress(method), uncut ? instance.Budget : null);
        }

        return builder.Build();
    }

    public double BestRate(double left)
    {
        double best = 0;
        foreach (Option option in options)
            best = option.Limit <= left ? Math.Max(best, option.Rate) : best;
        return best;
    }

    /// <summary>
    /// The attempt to make now, of those that fit. A pass saves the later attempts, so cutoffs are chosen at a higher price than
    /// the budget's. Where that would skip the method with the best rate, both orders are rolled out, and the better is taken.
    /// </summary>
    public Option Next(double left, double price, double highestPrice)
    {
        double raised = Math.Min(highestPrice, price / (1 - LaterShare(price))) * Precision.Below;
        Option best = Best(left, raised);
        if (schedule.Length == 0 || schedule[0].Method == best.Method)
            return best;

        bool isBetterFirst = Worth(rollout!(best.Method), price) >= Worth(schedule, price);
        return isBetterFirst || Best(left, raised, schedule[0].Method) is not { Reward: > 0 } thrifty ? best : thrifty;
    }

    /// <summary>
    /// The option that fits and earns most when time costs <paramref name="price"/>. There must be one that fits.
    /// </summary>
    public Option Best(double left, double price, int? method = null)
    {
        Option best = default;
        double most = double.NegativeInfinity;
        foreach (Option option in options)
        {
            if (
                option.Limit <= left
                && option.Method == (method ?? option.Method)
                && option.SurplusAt(price) is var surplus
                && surplus > most
            )
            {
                best = option;
                most = surplus;
            }
        }

        return best;
    }

    /// <summary>What some attempts in turn earn beyond their price, if they go on for as long as that pays.</summary>
    private static double Worth(ReadOnlySpan<Option> attempts, double price)
    {
        double worth = 0;
        double most = 0;
        foreach (Option attempt in attempts)
        {
            worth += attempt.SurplusAt(price);
            most = Math.Max(most, worth);
        }

        return most;
    }

    /// <summary>
    /// What the later attempts are worth at a <paramref name="price"/> if the first fails, as a share of the prize. A pass
    /// now earns that much less than it seems to.
    /// </summary>
    private double LaterShare(double price) =>
        schedule.Length > 0 && Worth(schedule.AsSpan(1), price) is > 0 and var worth
            ? Math.Min(1, worth / (Prize - schedule[0].Reward))
            : 0;
}
