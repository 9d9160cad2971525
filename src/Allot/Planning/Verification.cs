using Allot.Bounds;
using Allot.Bounds.Checker;
using Allot.Bounds.Relaxations;
using Allot.Policies.Exact;

namespace Allot.Planning;

/// <summary>
/// Whether a claimed bound is supported. <paramref name="Bound"/> is what could be proved, if anything.
/// </summary>
internal sealed record Verification(bool IsValid, double? Bound, string Method, string Explanation)
{
    /// <summary>States and edges: more than any plan asks for, and few enough to build.</summary>
    private const double LargestLattice = 1e8;

    private const string KnownRates = "it is what knowing every true rate would earn, and was integrated again";

    /// <summary>
    /// Takes nothing from the file on trust but the model: the grid is derived again, and the prices must fit it.
    /// </summary>
    public static Verification Of(Model model, Certificate? prices, double claimed, SolveContext context)
    {
        var instance = new Instance(model);
        if (model.Split is not null && Clairvoyance.OfSplit(model) is var known)
            return new(known <= claimed * Precision.Above, known, "known-rates", KnownRates);
        if (!CertificateChecker.ReadsAlike(instance))
            return new(false, null, "prices", "the planner and the checker read the jobs' methods differently");
        if (prices is null)
            return BySolving(instance, claimed, context);
        if (prices.Grid is { Tick: var tick })
            prices = prices with { Grid = instance.GridOf(tick) };
        if (Misfit(instance, prices) is { } misfit)
            return new(false, null, "prices", $"the prices do not fit the model: {misfit}");
        if (!instance.HasFewStates)
        {
            double capacity = instance.Workers * instance.Deadline;
            double relaxed =
                (new PortfolioBound(instance, context).At(prices.FlatPrice).Value + (prices.FlatPrice * capacity))
                * Precision.Above;
            return new(
                relaxed <= claimed,
                relaxed,
                "relaxed-methods",
                "each job's relaxations were built again and valued at the plan's price"
            );
        }

        double bound = CertificateChecker.Recompute(instance, prices);
        if (bound > claimed && JointBounds.Recompute(instance, prices, context) is var joint && joint < bound)
        {
            return new(
                joint <= claimed * Precision.Above,
                joint,
                "joint",
                "the joint states that prove it were searched again"
            );
        }
        if (bound > claimed && Clairvoyance.Bound(instance, bound) is var revealed && revealed < bound)
        {
            return new(revealed <= claimed * Precision.Above, revealed, "known-rates", KnownRates);
        }
        return new(
            bound <= claimed,
            double.IsFinite(bound) ? bound : null,
            "prices",
            "it was recomputed from the plan's prices, rounding outward"
        );
    }

    private static Verification BySolving(Instance instance, double claimed, SolveContext context)
    {
        try
        {
            if (!ExactPolicy.Fits(instance))
                throw ExactPolicy.TooLarge(instance);

            double optimum = CertificateChecker.OwnProcesses(instance, instance.Interrupt, null) is { } own
                ? new ExactSearch(instance, null, own).Solve()
                : ExactPolicy.Solve(instance, context).ExactValue!.Value;
            return new(
                optimum <= claimed * Precision.Above,
                optimum,
                "exact",
                "it came from the exact solver, so the model was solved again"
            );
        }
        catch (AllotException)
        {
            return new(false, null, "exact", "it has no prices, and the exact solver cannot have solved this model");
        }
    }

    private static string? Misfit(Instance instance, Certificate prices)
    {
        bool DepthFits(int type) =>
            instance.Types[type] is not BernoulliArmType beta
            || (
                type < prices.RevealDepths.Length
                && prices.RevealDepths[type] >= 0
                && prices.RevealDepths[type] <= BetaLattice.DepthFor(beta, LargestLattice)
            );
        return !prices
                .TickPrices.Append(prices.FlatPrice)
                .Append(prices.ExploitPrice)
                .All(price => price >= 0 && double.IsFinite(price))
                ? "a price is negative or not finite"
            : prices.Grid is { } grid && !(grid.Tick > 0 && grid.Ticks <= prices.TickPrices.Length)
                ? "they do not cover the budget"
            : new Relaxation(instance, prices.Grid, prices.RevealDepths).PricedTicks != prices.TickPrices.Length
                ? "there is not one for each tick"
            : prices.Grid is { } ticks
            && instance.HasPortfolios
            && !(
                instance.HasFewStates
                && (!instance.PausesAnywhere || (ticks.IsExact && instance.FitsProcesses(ticks.Ticks)))
            )
                ? "these jobs cannot be bounded on that grid"
            : !instance.HasJobs && prices.Grid?.Floor(instance.ShortestPlay) < 1 ? "a tick is longer than a play"
            : !Enumerable.Range(0, instance.Types.Length).All(DepthFits) ? "a Bernoulli arm has no usable depth"
            : null;
    }
}
