using Allot.Bounds;
using Allot.Bounds.Prices;
using Allot.Policies.Exact;
using Allot.Policies.Search;

namespace Allot.Planning;

/// <summary>
/// Bounds that keep units together, where prices take each alone. Each can be had again from its certificate.
/// </summary>
internal static class JointBounds
{
    /// <summary>Just short of all successes, so that no choices are kept.</summary>
    private const double MostReach = 0.999;

    /// <summary>
    /// Following less than this many times the prior mean proves no more than knowing every rate does.
    /// </summary>
    private const double LeastReach = 1.5;

    /// <summary>Each reach that is tried is this share of the one before.</summary>
    private const double ReachStep = 0.9;

    /// <summary>The <paramref name="bound"/>, or that of a search which has all of a strategy's freedom.</summary>
    public static Bound BySearch(Bound bound, JointSearch search) =>
        search.HasPrices || search.IsSolved
            ? bound.Tightened(
                search.Value * PriceSolver.Outward,
                bound.Priced.Certificate! with
                {
                    SearchTrials = search.Trials,
                }
            )
            : bound;

    /// <summary>
    /// The <paramref name="bound"/>, or that of solving a few Bernoulli arms as far as so many <paramref name="cells"/>
    /// go.
    /// </summary>
    public static Bound ByLayers(Bound bound, Instance instance, double cells, SolveContext context)
    {
        double least = LeastReach * instance.BernoulliArms.Max(arm => arm.Mean(0, 0));
        for (double reach = MostReach; (reach == MostReach || reach >= least) && !context.Stopped; reach *= ReachStep)
        {
            var arms = new BetaArms(instance, reach);
            if (arms.RoughCells > cells || !BetaLayerSolver.HasRoom(arms))
                continue;

            Certificate proof = bound.Priced.Certificate! with { Reach = reach };
            return reach == bound.Certificate!.Reach
                ? bound
                : bound.Tightened(Recompute(instance, proof, context), proof);
        }

        return bound;
    }

    /// <summary>
    /// Infinite if the certificate has no such proof, it does not suit the model, or the work was stopped.
    /// </summary>
    public static double Recompute(Instance instance, Certificate proof, SolveContext context)
    {
        if (proof.SearchTrials is { } trials && JointSearch.Applies(instance) && JointSearch.CanBound(instance))
        {
            var search = new JointSearch(instance, proof, forBound: true);
            search.Run(double.PositiveInfinity, context, trials: trials);
            return search.HasPrices || search.IsSolved ? search.Value * PriceSolver.Outward : double.PositiveInfinity;
        }

        try
        {
            return
                proof.Reach is >= 0 and < 1
                && BetaArms.Applies(instance)
                && new BetaArms(instance, proof.Reach.Value) is var arms
                && BetaLayerSolver.HasRoom(arms)
                ? new BetaLayerSolver(arms, context).Value * PriceSolver.Outward
                : double.PositiveInfinity;
        }
        catch (OperationCanceledException)
        {
            return double.PositiveInfinity;
        }
    }
}
