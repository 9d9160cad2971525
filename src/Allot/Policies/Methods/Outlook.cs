namespace Allot.Policies.Methods;

/// <summary>The next attempts at a job that are worth considering at some price and some time left.</summary>
internal sealed class Outlook
{
    private readonly Option[] options;

    /// <summary>
    /// The <paramref name="hull"/> is best at some price. The others, by limit, are best when little time is left.
    /// </summary>
    public Outlook(ReadOnlySpan<Option> hull, ReadOnlySpan<Option> byLimit)
    {
        Demand = new (double, double)[hull.Length];
        for (int i = 0; i < hull.Length; i++)
        {
            Option before = i > 0 ? hull[i - 1] : default;
            Option step = new(0, 0, hull[i].Time - before.Time, hull[i].Reward - before.Reward);
            Demand[i] = (Math.Log(step.Rate), step.Time);
        }

        options = [.. hull, .. byLimit];
        Shortest = byLimit.IsEmpty ? null : byLimit[0];
    }

    /// <summary>The further time that the job asks for as the price falls to each rate.</summary>
    public (double LogRate, double Time)[] Demand { get; }

    public Option? Shortest { get; }

    /// <summary>
    /// Every cutoff of every open method. With <paramref name="uncut"/>, an attempt is taken to run until it ends or
    /// the budget does.
    /// </summary>
    public static Outlook Of(PortfolioType job, Knowledge known, Instance instance, bool uncut)
    {
        var prospects = new MethodProspects(job, known, MethodPolicy.Negligible);
        CaseTable table = job.Table;
        var builder = new OutlookBuilder();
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
}
