namespace Allot.Policies.Methods;

/// <summary>
/// The usual rules for several methods, tuned on the average job: one method with one timeout, or one schedule for all
/// jobs.
/// </summary>
internal sealed class Schedules
{
    /// <summary>Published portfolios seldom have more runs.</summary>
    private const int LongestSchedule = 12;

    private readonly Instance instance;
    private readonly PortfolioType average;
    private readonly double timePerJob;

    public Schedules(Instance instance)
    {
        this.instance = instance;
        timePerJob = instance.Workers * instance.Deadline / instance.Types.Sum(type => type.Count);
        CaseTable table = instance.Portfolios.MaxBy(job => job.Methods)!.Table;
        double[] weights = new double[table.Outcomes.Length];
        foreach (PortfolioType job in instance.Portfolios.Where(job => job.Table == table))
        {
            for (int i = 0; i < job.Cases.Length; i++)
                weights[job.Cases[i]] += job.Count * job.Weights[i];
        }

        average = new(table, [.. Enumerable.Range(0, weights.Length)], weights, new("", []));
    }

    public SchedulePolicy BestSingle()
    {
        var prospects = new MethodProspects(average, Knowledge.Nothing);
        CaseTable table = average.Table;
        List<Option> all = [];
        for (int method = 0; method < average.Methods; method++)
        {
            Range stages = table.First[method]..table.First[method + 1];
            var run = new StagedRun(
                table.End.AsSpan(stages),
                prospects.Survival.AsSpan(stages),
                prospects.Reward.AsSpan(stages)
            );
            all.AddRange(
                run.Options(
                    method,
                    0,
                    instance.Interrupt == Interrupt.None ? instance.Budget : null,
                    new Option[run.Count]
                )
            );
        }

        Option best = all.DefaultIfEmpty().MaxBy(option => Earns(option.Reward, option.Time));
        return new([(best.Method, best.Limit)]);
    }

    /// <summary>
    /// Streeter and Golovin's greedy schedule, cut at the length that earns most in this budget. Several prices are
    /// tried, since a low one makes fewer, longer runs.
    /// </summary>
    public SchedulePolicy Greedy() =>
        new(new[] { 1, 0.3, 0.1, 0.03, 0.01, 0.003, 0.001 }.Select(Greedy).MaxBy(found => found.Earns).Runs);

    private ((int, double)[] Runs, double Earns) Greedy(double priceShare)
    {
        List<(int, double)> runs = [];
        ((int, double)[] Runs, double Earns) best = ([(0, 0)], 0);
        Knowledge known = Knowledge.Nothing;
        double open = 1;
        double reward = 0;
        double time = 0;
        while (runs.Count < LongestSchedule && open > 0)
        {
            var outlook = Outlook.Of(average, known, instance, uncut: instance.Interrupt == Interrupt.None);
            if (outlook.BestRate(instance.Deadline) is not (> 0 and var rate))
                break;

            // A failure is taken for a stop, which is close enough for a baseline.
            Option option = outlook.Best(instance.Deadline, priceShare * rate * Precision.Below);
            double cutoff = known.Progress(option.Method) + option.Limit;
            runs.Add((option.Method, cutoff));
            reward += open * option.Reward;
            time += open * option.Time;
            open *= 1 - (option.Reward / average.MostReward);
            known = known.Stopped(option.Method, cutoff, instance.Interrupt);
            best = Earns(reward, time) > best.Earns ? ([.. runs], Earns(reward, time)) : best;
        }

        return best;
    }

    /// <summary>The reward of a job, times the share of the jobs that there is time for.</summary>
    private double Earns(double reward, double time) =>
        reward * Math.Min(1, timePerJob / Math.Max(time, Precision.Tiny));
}
