using Allot.Policies.Methods;

namespace Allot.Simulation;

/// <summary>
/// What each job added to each of some runs: its reward less the price of what it cost. At the right price these are
/// nearly independent, so even two runs of many jobs show how much a run varies.
/// </summary>
internal sealed class Surpluses
{
    /// <summary>The share of the budget, at its end, whose reward shows what a little more would earn.</summary>
    private const double Margin = 0.25;

    /// <summary>Enough to show a surplus that comes once in twenty.</summary>
    private const int FewestResiduals = 100;

    private readonly Instance instance;
    private readonly IReadOnlyList<Trajectory> runs;

    private readonly double rate;

    /// <summary>By unit and run.</summary>
    private readonly double[][] surplus;

    /// <summary>The same for how much better than expected its attempts went, which has a mean of zero.</summary>
    private readonly double[][] luck;

    /// <summary>With no <paramref name="price"/>, it is read from the runs.</summary>
    public Surpluses(Instance instance, IReadOnlyList<Trajectory> runs, double? price)
    {
        this.instance = instance;
        this.runs = runs;
        rate = price ?? MarginalRate();
        surplus = [.. Enumerable.Range(0, instance.Units.Count).Select(_ => new double[runs.Count])];
        luck = Array.ConvertAll(surplus, _ => new double[runs.Count]);
        foreach ((int run, Trajectory trajectory) in runs.Index())
        {
            foreach (TrajectoryStep attempt in trajectory.Attempts)
            {
                surplus[attempt.Move.Unit][run] += attempt.Seen.Reward - (rate * attempt.Seen.Cost);
                luck[attempt.Move.Unit][run] += attempt.Surprise.Reward - (rate * attempt.Surprise.Cost);
            }
        }

        (Mean, Error, Disagreement) = Controlled();
    }

    /// <summary>
    /// The mean reward, with luck as a control variate. The weight of the control comes from the
    /// same runs, which biases the mean by far less than its error.
    /// </summary>
    public double Mean { get; }

    public double Error { get; }

    /// <summary>The standard deviation of one run.</summary>
    public double Luck => Math.Sqrt(surplus.Sum(own => Covariance(own, own)));

    /// <summary>How far the means of the runs' scenarios lie apart. No seed changes that, so it is no part of the error.</summary>
    public double Disagreement { get; }

    /// <summary>
    /// How far the total may be off if these jobs are a sample that is scaled up by the bound. The bound knows what each job
    /// could add at best, so only what that leaves unexplained counts, as in a regression estimator.
    /// </summary>
    public double SamplingError()
    {
        double[] added = [.. surplus.Zip(luck, (own, lucky) => own.Average() - lucky.Average())];
        double[] atBest = [.. Enumerable.Range(0, surplus.Length).Select(BestSurplus)];
        double explained = Covariance(atBest, atBest) is > 0 and var spread
            ? Math.Pow(Covariance(added, atBest), 2) / spread
            : 0;
        return Math.Sqrt(added.Length * Math.Max(0, Covariance(added, added) - explained));
    }

    /// <summary>
    /// By unit, in rising order: how far its surplus may lie from its mean. Where the runs are too few to show that, neighbours
    /// in a group pool theirs. A single run is held against the mean of those.
    /// </summary>
    public double[][] Residuals()
    {
        double[][] residuals = new double[surplus.Length][];
        double unbiased = runs.Count > 1 ? Math.Sqrt(runs.Count / (runs.Count - 1.0)) : 1;
        foreach (
            int[] pooled in Enumerable
                .Range(0, surplus.Length)
                .GroupBy(unit => instance.JobAt(unit).Group)
                .SelectMany(group => group.Chunk((int)Math.Ceiling((double)FewestResiduals / runs.Count)))
        )
        {
            double ofAll = pooled.Average(unit => surplus[unit][0]);
            double[] sorted =
            [
                .. from unit in pooled
                let mean = runs.Count > 1 ? surplus[unit].Average() : ofAll
                from each in surplus[unit]
                orderby each - mean
                select unbiased * (each - mean),
            ];
            Array.ForEach(pooled, unit => residuals[unit] = sorted);
        }

        return residuals;
    }

    private static double Covariance(double[] first, double[] second) =>
        first.Length > 1 ? MathNet.Numerics.Statistics.ArrayStatistics.Covariance(first, second) : 0;

    private (double Mean, double Error, double Disagreement) Controlled()
    {
        double spread = luck.Sum(own => Covariance(own, own));
        double weight = spread > 0 ? surplus.Zip(luck, Covariance).Sum() / spread : 0;
        double[][] totals =
        [
            .. runs.Index()
                .GroupBy(
                    run => run.Item.Scenario,
                    run => run.Item.Reward - (weight * luck.Sum(own => own[run.Index])),
                    (_, alike) => alike.ToArray()
                ),
        ];
        double byJobs = surplus
            .Zip(luck, (own, lucky) => Covariance(own, own) - (weight * Covariance(own, lucky)))
            .Sum();
        double variance =
            runs.Count > 1
                ? Math.Max(byJobs, totals.Average(alike => Covariance(alike, alike)))
                : Residuals().Sum(own => own.Average(each => each * each));
        double[] means = Array.ConvertAll(totals, alike => alike.Average());
        return (means.Average(), Math.Sqrt(variance / runs.Count), means.Max() - means.Min());
    }

    private double BestSurplus(int unit)
    {
        if (instance.TypeOf(unit) is JobType job)
            return job.BestStage(rate) is >= 0 and var stage ? job.Surplus(stage, rate) : 0;

        PortfolioType methods = instance.PortfolioOf(unit);
        Option first = OptionEnvelope.Of(methods, methods.Start, instance, uncut: false).Best(instance.Deadline, rate);
        return Math.Max(0, first.Reward - (rate * first.Time));
    }

    private double MarginalRate() =>
        runs.SelectMany(run => run.Attempts)
            .Sum(attempt => attempt.Start >= (1 - Margin) * instance.Budget ? attempt.Seen.Reward : 0)
        / Math.Max(runs.Count * Margin * instance.Workers * instance.Budget, Precision.Tiny);
}
