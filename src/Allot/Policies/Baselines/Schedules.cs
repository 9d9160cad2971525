using Allot.Policies.Methods;

namespace Allot.Policies.Baselines;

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
        average = AverageJob(instance);
    }

    public static PortfolioType AverageJob(Instance instance)
    {
        CaseTable table = instance.Portfolios.MaxBy(job => job.Methods)!.Table;
        double[] weights = new double[table.Outcomes.Length];
        foreach (PortfolioType job in instance.Portfolios.Where(job => job.Table == table))
        {
            for (int i = 0; i < job.Cases.Length; i++)
                weights[job.Cases[i]] += job.Count * job.Weights[i];
        }

        return new(table, [.. Enumerable.Range(0, weights.Length)], weights, new("", []));
    }

    public SchedulePolicy BestSingle()
    {
        var predictive = new PosteriorPredictive(average, Knowledge.Nothing);
        CaseTable table = average.Table;
        List<Option> all = [];
        for (int method = 0; method < average.Methods; method++)
        {
            Range stages = table.First[method]..table.First[method + 1];
            var run = new StagedRun(
                table.End.AsSpan(stages),
                predictive.Survival.AsSpan(stages),
                predictive.Reward.AsSpan(stages)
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

    /// <summary>The method that earns most in this budget when the open jobs go round it, with no limit.</summary>
    public SchedulePolicy Loop()
    {
        double EarnedBy(int method)
        {
            double reward = 0;
            double room = timePerJob;
            foreach (Option round in Rounds(method))
            {
                reward += round.Reward * Math.Clamp(room / Math.Max(round.Time, Precision.Tiny), 0, 1);
                room -= round.Time;
            }

            return reward;
        }

        return new([(Enumerable.Range(0, average.Methods).MaxBy(EarnedBy), double.MaxValue)]);
    }

    /// <summary>All methods with no limit, by the rate of their first try. Every open job gets one before any gets the next.</summary>
    public SchedulePolicy Cascade() =>
        new(
            [
                .. Enumerable
                    .Range(0, average.Methods)
                    .OrderByDescending(method => Rounds(method).First().Rate)
                    .Select(method => (method, double.MaxValue)),
            ],
            isCascade: true
        );

    /// <summary>
    /// The greedy schedule of Streeter and Golovin's "An online algorithm for maximizing submodular functions" (2008), cut at the length that earns most in this budget. Several prices are
    /// tried, since a low one makes fewer, longer runs.
    /// </summary>
    public SchedulePolicy Greedy() =>
        new(new[] { 1, 0.3, 0.1, 0.03, 0.01, 0.003, 0.001 }.Select(Greedy).MaxBy(found => found.Earns).Runs);

    private ((int, double)[] Runs, double Earns) Greedy(double priceShare)
    {
        List<(int, double)> runs = [];
        ((int, double)[] Runs, double Earns) best = ([(0, 0)], 0);
        Knowledge known = Knowledge.Nothing;
        PortfolioType job = average;
        bool failsVisibly = job.Table.FailsVisibly;
        double open = 1;
        double reward = 0;
        double time = 0;
        while (runs.Count < LongestSchedule && open > 0)
        {
            var envelope = OptionEnvelope.Of(job, known, instance, uncut: instance.Interrupt == Interrupt.None);
            if (envelope.BestRate(instance.Deadline) is not (> 0 and var rate))
                break;

            Option option = envelope.Best(instance.Deadline, priceShare * rate * Precision.Below);
            double cutoff = known.Progress(option.Method) + option.Limit;
            runs.Add((option.Method, cutoff));
            reward += open * option.Reward;
            time += open * option.Time;
            open *= 1 - (option.Reward / average.MostReward);
            // Each way of not paying is taken for the commoner one, which is close enough for a baseline.
            if (failsVisibly)
            {
                (job, known) = (
                    Unpaid(job, option.Method, cutoff),
                    known.Stopped(option.Method, -1, instance.Interrupt)
                );
            }
            else
            {
                known = known.Stopped(option.Method, cutoff, instance.Interrupt);
            }

            best = Earns(reward, time) > best.Earns ? ([.. runs], Earns(reward, time)) : best;
        }

        return best;
    }

    /// <summary>The job, given that a method did not pay within a cutoff.</summary>
    private static PortfolioType Unpaid(PortfolioType job, int method, double cutoff)
    {
        double Misses(int row) =>
            job.Table.Outcomes[row][method].Sum(end => end.Reward > 0 && end.Duration <= cutoff ? 0 : end.Probability);
        return new(
            job.Table,
            job.Cases,
            [.. job.Cases.Select((row, i) => (job.Weights[i] * Misses(row)) + Precision.Tiny)],
            new("", [])
        );
    }

    /// <summary>What each try of a method with no limit costs and earns for the average job.</summary>
    private IEnumerable<Option> Rounds(int method)
    {
        ImmutableArray<Outcome>[] cases = Array.ConvertAll(average.Table.Outcomes, row => row[method]);
        double[] open = [.. average.Weights];
        double Mean(Func<Outcome, double> figure) =>
            cases
                .Select((outcomes, row) => open[row] * outcomes.Sum(outcome => outcome.Probability * figure(outcome)))
                .Sum();

        for (int round = 0; round < Math.Min(LongestSchedule, average.Table.Tries[method]); round++)
        {
            yield return new(
                method,
                0,
                Mean(end => Math.Min(end.Duration, instance.Budget)),
                Mean(end => end.Duration <= instance.Deadline ? end.Reward : 0)
            );
            for (int row = 0; row < open.Length; row++)
                open[row] *= cases[row].Sum(outcome => outcome.Reward == 0 ? outcome.Probability : 0);
        }
    }

    /// <summary>The reward of a job, times the share of the jobs that there is time for.</summary>
    private double Earns(double reward, double time) =>
        reward * Math.Min(1, timePerJob / Math.Max(time, Precision.Tiny));
}
