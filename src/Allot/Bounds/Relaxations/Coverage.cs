namespace Allot.Bounds.Relaxations;

/// <summary>
/// A bound for a job that is not shown its case. Counting every finish as the largest reward, nothing is learned but
/// that time has passed, so any strategy is a fixed schedule. The chance that a schedule has finished is submodular, so
/// it is at most that of a reference schedule plus its time at the best rate that could be added to the reference. A
/// greedy schedule's steps are the references.
/// </summary>
internal static class Coverage
{
    /// <summary>Later steps are long and rare, and tighten little.</summary>
    private const int GreedySteps = 6;

    /// <summary>The ratio between the times at which the chance is bounded. Time is undercharged by as much.</summary>
    private const double Spacing = 1.04;

    /// <summary>The first of those times, as a share of the last.</summary>
    private const double WidestRange = 1e-9;

    /// <summary>
    /// A step finishes at least this share of what the longest run would, so that a few steps cover all times.
    /// </summary>
    private const double LeastStep = 0.3;

    public static RewardCurve Curve(PortfolioType job, Interrupt interrupt, double deadline)
    {
        CaseTable table = job.Table;
        if (job.MostReward == 0)
            return new([]);

        double shortest = Math.Max(
            table.End.Where(end => end > 0).DefaultIfEmpty(deadline).Min(),
            deadline * WidestRange
        );
        List<double> times = [];
        for (double time = shortest; time < deadline; time *= Spacing)
            times.Add(time);
        times.Add(deadline);

        double[] finished = [.. times.Select(_ => 1.0)];
        int[] timeOfStage = Array.ConvertAll(table.End, end =>
            times.BinarySearch(end) is var found && found >= 0 ? found : ~found
        );
        Knowledge reference = job.Start;
        job.CasesGiven(reference, out double logStart);
        for (int step = 0; step <= GreedySteps; step++)
        {
            var predictive = new PosteriorPredictive(job, reference);
            double open = Math.Exp(predictive.LogChance - logStart);
            (int method, int stage) = Tighten(job, interrupt, predictive, open, times, timeOfStage, finished);
            if (stage < 0)
                break;
            reference = reference.Stopped(method, table.End[stage], Interrupt.Restart);

            // Any number of tries could be added to the reference, so each step takes a try of its own.
            if (job.TriesLeft(job.Start, method, interrupt) > 1)
                reference = reference.NextTry(reference.Of(method)!.Value);
        }

        // What finishes by one time is taken to finish at the one before, which is never later than the truth.
        double begin = 0;
        double done = 0;
        double previous = table.End.Min() < shortest ? 0 : shortest;
        List<(double, double)> stages = [];
        for (int i = 0; i < times.Count; i++)
        {
            stages.Add(((1 - done) * (previous - begin), job.MostReward * (finished[i] - done)));
            done = finished[i];
            begin = previous;
            previous = times[i];
        }

        return new([.. RewardCurve.Hull(stages)]);
    }

    /// <summary>
    /// Lowers the bound at each time with one reference, which leaves the job <paramref name="open"/> with this chance.
    /// Returns the run to add to it: the best rate among those that finish enough to matter, and not everything.
    /// </summary>
    private static (int Method, int Stage) Tighten(
        PortfolioType job,
        Interrupt interrupt,
        PosteriorPredictive predictive,
        double open,
        List<double> times,
        int[] timeOfStage,
        double[] finished
    )
    {
        CaseTable table = job.Table;
        double[] rates = new double[times.Count];
        List<(int Method, int Stage, double Gain)> runs = [];
        for (int method = 0; method < job.Methods; method++)
        {
            if (!job.Start.IsOpen(method, interrupt))
                continue;

            for (int stage = table.First[method]; stage < table.First[method + 1]; stage++)
            {
                if (1 - predictive.Survival[stage] is not (> 0 and var gain))
                    continue;
                int fits = timeOfStage[stage];
                rates[fits] = Math.Max(rates[fits], gain / table.End[stage]);
                if (gain < 1)
                    runs.Add((method, stage, gain));
            }
        }

        double rate = 0;
        for (int i = 0; i < times.Count; i++)
        {
            rate = Math.Max(rate, rates[i]);
            double added = double.IsFinite(rate) ? Math.Min(1, rate * times[i]) : 1;
            finished[i] = Math.Min(finished[i], 1 - (open * (1 - added)));
        }

        if (runs.Count == 0)
            return (-1, -1);
        double enough = LeastStep * runs.Max(run => run.Gain);
        (int best, int last, _) = runs.Where(run => run.Gain >= enough).MaxBy(run => run.Gain / table.End[run.Stage]);
        return (best, last);
    }
}
