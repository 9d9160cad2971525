namespace Allot.Beliefs.Methods;

/// <summary>
/// Makes a case of a past job: what each method did on it, smoothed in log time, since no new job will be quite the
/// same.
/// </summary>
internal sealed class CaseBuilder : ICaseSource
{
    /// <summary>Of the logistic kernel in log time.</summary>
    private const double Width = 0.35;

    /// <summary>
    /// The chance that a method does not pay although it did in this case. Without it, one stop would rule a case out
    /// for good.
    /// </summary>
    private const double Floor = 0.03;

    /// <summary>
    /// The runs that a broader estimate counts for. It matters only beyond a timeout, and for where a failure may fall.
    /// </summary>
    private const double Strength = 0.01;

    /// <summary>A bin with a smaller chance of paying joins the next, which errs on the long side.</summary>
    private const double SmallestPaid = 4e-3;

    /// <summary>A failure's duration is evidence about the case, so far smaller chances of one are kept.</summary>
    private const double SmallestUnpaid = 2e-4;

    private const int ProbabilityDigits = 7;
    private const int RewardDigits = 6;

    private readonly RunMatrix matrix;
    private readonly Imputation imputation;
    private readonly LogBins bins;
    private readonly DurationHistogram[] pools;

    public CaseBuilder(RunMatrix matrix, Imputation imputation, LogBins bins)
    {
        this.matrix = matrix;
        this.imputation = imputation;
        this.bins = bins;
        pools = [.. matrix.Methods.Select((_, method) => PoolOf(method))];
    }

    public int Variants => 1;

    public JobCase Of(int job, int variant, string name)
    {
        (int Job, double Weight)[][] donors = imputation.DonorsOf(job);
        return new(
            name,
            [
                .. matrix.Methods.Select(
                    (method, i) => new MethodOutcomes(method, Outcomes(Cell(job, i, donors[i]), pools[i]))
                ),
            ]
        );
    }

    private DurationHistogram PoolOf(int method)
    {
        var pool = new DurationHistogram(bins, true);
        for (int job = 0; job < matrix.Jobs; job++)
            pool.Add(matrix.Runs(job, method), Width);
        return pool.Fit(null, 0);
    }

    private DurationHistogram Cell(int job, int method, (int Job, double Weight)[] donors)
    {
        var borrowed = new DurationHistogram(bins, true);
        foreach ((int donor, double weight) in donors)
            borrowed.Add(matrix.Runs(donor, method), Width, weight / matrix.Runs(donor, method).Length);
        return new DurationHistogram(bins, true)
            .Add(matrix.Runs(job, method), Width)
            .Fit(borrowed.Fit(pools[method], Strength), Strength);
    }

    /// <summary>The floor goes to failing or to never finishing, as the method's other runs do.</summary>
    private ImmutableArray<Outcome> Outcomes(DurationHistogram cell, DurationHistogram pool)
    {
        double fails = Math.Max(0, pool.Finished.Sum() - pool.Paid.Sum());
        double failShare = fails > SmallestPaid ? fails / (fails + pool.Never) : 0;
        double reward = cell.Paid.Sum() is > 0 and var pays ? Digits.Round(cell.Reward.Sum() / pays, RewardDigits) : 0;
        List<Outcome> outcomes = [];
        double paid = 0;
        double unpaid = 0;
        double left = 1;
        void Take(ref double mass, double least, int bin, double earns)
        {
            if (mass < least)
                return;
            outcomes.Add(new(bins.Edges[bin], earns, Digits.Round(mass, ProbabilityDigits)));
            left -= outcomes[^1].Probability;
            mass = 0;
        }

        for (int bin = 0; bin < bins.Count; bin++)
        {
            paid += (1 - Floor) * cell.Paid[bin];
            unpaid += Math.Max(0, cell.Finished[bin] - cell.Paid[bin]) + (Floor * failShare * cell.Paid[bin]);
            Take(ref paid, SmallestPaid, bin, reward);
            Take(ref unpaid, SmallestUnpaid, bin, 0);
        }

        double typical = reward > 0 ? reward : 1;
        return [.. outcomes, .. Tail.Beyond(bins.Edges[^1], left, typical, 1 - failShare)];
    }
}
