using Allot.Beliefs.Learning;

namespace Allot.Beliefs.Scoring;

/// <summary>What is believed of jobs that keep their best before tonight's first result. No result changes it, so episodes share it.</summary>
internal sealed class ScorePrior
{
    /// <summary>In log cost. A limit is then within a tenth of the best one.</summary>
    public const double BinWidth = 0.1;

    private readonly Instance work;

    public ScorePrior(Instance work)
    {
        this.work = work;
        Model model = work.Model;
        Methods = model.HasCases ? model.Methods : [""];
        CaseTable table = work.Portfolios.MaxBy(job => job.Table.Outcomes.Length)!.Table;
        double top = Math.Max(model.Budget, Precision.Tiny);
        double lowest = Math.Min(top / 2, table.End.Where(end => end > 0).DefaultIfEmpty(top).Min());
        Bins = LogBins.Between(lowest, top, (int)(Math.Log(top / lowest) / BinWidth) + 2, model.IsCounted);

        // With no history the cases only say what an attempt may cost.
        double share = top * work.Workers / model.Jobs.Sum(job => (double)job.Count);
        Hazards =
        [
            .. Methods.Select(
                (_, method) =>
                    model.PastRuns > 0
                        ? BroadPrior.HazardsOf(Bins, share, cost: null)
                        : HazardsOf(table.Outcomes[0][method])
            ),
        ];
        Track[] TracksOf(ImmutableArray<Outcome> outcomes, int method) =>
            model.RunsOf(Methods[method]) > 0
                ? [.. outcomes.Where(outcome => outcome.Probability > 0).Select(outcome => Track.Of(outcome, Bins))]
                : [];
        Past = new(
            Bins,
            model.PastRuns > 0 ? [.. table.Outcomes.Select(row => row.Select(TracksOf).ToArray())] : [],
            areTriesAlike: true
        );
    }

    public Model Model => work.Model;

    public LogBins Bins { get; }

    /// <inheritdoc cref="ModelPrior.Methods"/>
    public string[] Methods { get; }

    /// <summary>By method and bin: the chance of a result there, where no attempt on record shows it.</summary>
    public double[][] Hazards { get; }

    public Casebook Past { get; }

    public PortfolioType TypeOf(int job) => work.Portfolios[work.TypeOfItem[job]];

    /// <summary>A listed job's weights over the past jobs.</summary>
    public double[] WeightsOf(int job)
    {
        double[] weights = new double[Past.Jobs];
        PortfolioType type = TypeOf(job);
        for (int i = 0; i < type.Cases.Length && weights.Length > 0; i++)
            weights[type.Cases[i]] = type.Weights[i];
        return weights;
    }

    private double[] HazardsOf(ImmutableArray<Outcome> outcomes)
    {
        // Each outcome stands for all costs since the one before it.
        double[] costs = [0, .. outcomes.Select(outcome => outcome.Duration).Where(double.IsFinite).Distinct().Order()];
        double[] outlasting = Array.ConvertAll(costs, cost =>
            outcomes.Sum(outcome => outcome.Duration > cost ? outcome.Probability : 0)
        );
        var between = MathNet.Numerics.Interpolation.LinearSpline.InterpolateSorted(
            [.. costs, double.MaxValue],
            [.. outlasting, outlasting[^1]]
        );
        double[] survival = [1, .. Bins.Edges.Select(between.Interpolate)];
        return
        [
            .. survival.Zip(survival.Skip(1), (before, after) =>
                Math.Clamp(1 - (after / Math.Max(before, Precision.Tiny)), 0, BroadPrior.MostHazard)
            ),
        ];
    }
}
