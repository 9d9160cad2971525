using Allot.Bounds.Prices;

namespace Allot.Policies.Exact;

/// <summary>The optimal policy on one worker. It picks the solver that suits the model's shape.</summary>
internal sealed class ExactPolicy(JointSolver solver, double states, double? value) : Policy
{
    /// <summary>A search this small beats setting up any table.</summary>
    private const double InstantStates = 2e4;

    /// <summary>A searched state costs about as much as this many cells of the dense table.</summary>
    private const double CellsPerState = 20;

    /// <summary>About a second of search.</summary>
    private const double QuickStates = 6e5;

    /// <summary>Well under a second of dense table.</summary>
    private const double QuickCells = 1e7;

    /// <summary>Under a second of dense layers: two Bernoulli arms and 200 plays.</summary>
    private const double QuickLayerCells = 8e7;

    /// <summary>The estimate is from above, so it may be a few times what the search can hold.</summary>
    private const double MostEstimated = 6e7;

    /// <summary>A smaller search ends sooner than prices are found.</summary>
    private const double WorthPruning = 1e5;

    public override double? ExactValue => value;

    public override PolicySettings Settings => new ExactSettings(Math.Min(states, double.MaxValue));

    /// <summary>
    /// Whether solving is sure to take no more than about a second. It reads no clock, so the answer never varies.
    /// </summary>
    public static bool IsQuick(Instance instance) =>
        instance.Workers == 1
        && (
            KnapsackSolver.Applies(instance) ? KnapsackSolver.Pairs(instance) <= QuickCells
            : BetaLayerSolver.Cells(instance) is var cells && double.IsFinite(cells) ? cells <= QuickLayerCells
            : SubsetSolver.Cells(instance) <= QuickCells || StateEstimate.Of(instance) <= QuickStates
        );

    /// <summary>Whether one of these solvers can take the model. What none can is left to the joint search.</summary>
    public static bool Fits(Instance instance) =>
        instance.Workers == 1
        && (
            KnapsackSolver.Applies(instance)
            || double.IsFinite(BetaLayerSolver.Cells(instance))
            || SubsetSolver.Cells(instance) <= SubsetSolver.MostCells
            || StateEstimate.Of(instance) <= MostEstimated
        );

    /// <summary>
    /// Throws <see cref="OperationCanceledException"/> if stopped, since half an exact solution is none.
    /// </summary>
    public static Policy Solve(Instance instance, SolveContext context)
    {
        context.Report("Solving exactly", 0);
        if (KnapsackSolver.Applies(instance))
            return KnapsackSolver.Solve(instance, context.Stop);
        if (double.IsFinite(BetaLayerSolver.Cells(instance)))
            return new BetaLayerSolver(new(instance), context);
        double states = StateEstimate.Of(instance);
        JointSolver solver = SolverFor(instance, states, context);
        var policy = new ExactPolicy(solver, states, solver.Solve());
        if (solver is ExactSearch search)
            search.Stop = default;
        return policy;
    }

    /// <summary>
    /// The policy of a saved plan. The search starts from wherever the episode stands, not from the beginning.
    /// </summary>
    public static Policy Restore(Instance instance, double? estimate)
    {
        if (double.IsFinite(BetaLayerSolver.Cells(instance)))
            return new BetaLayerSolver(new(instance), SolveContext.Default);
        double states = estimate ?? throw StoredPolicy.Misfit();
        return new ExactPolicy(SolverFor(instance, states, SolveContext.Default), states, null);
    }

    public static AllotException TooLarge(Instance instance) =>
        TooLarge(
            instance.Workers == 1 && StateEstimate.Of(instance) is < 1e12 and var states
                ? FormattableString.Invariant($"about {states:0.0e0}")
                : "too many joint"
        );

    public static AllotException TooLarge(string states) =>
        new(
            $"policy 'exact' would need {states} states, which is past its limit; use the heuristic policy",
            Remedy.HeuristicPolicy
        );

    public override Controller NewController(ObservedState observed) =>
        new JointController(observed, solver, remembers: false);

    private static JointSolver SolverFor(Instance instance, double states, SolveContext context)
    {
        double cells = SubsetSolver.Cells(instance);
        if (
            cells <= SubsetSolver.MostCells
            && states > Math.Min(MostEstimated, Math.Max(InstantStates, cells / CellsPerState))
        )
        {
            return new SubsetSolver(instance, context);
        }
        if (!(states <= MostEstimated))
            throw TooLarge(instance);
        // Prices prune only on an exact grid, and finding them without one can take far longer than the search.
        bool prunes = states > WorthPruning && instance.Lattice is not null;
        return new ExactSearch(instance, prunes ? PriceSolver.Solve(instance, context).Certificate : null)
        {
            Stop = context.Stop,
        };
    }
}

/// <summary>
/// The estimate of the states is kept, since making it again would slow every call of 'next'. A few Bernoulli arms need
/// none.
/// </summary>
internal sealed record ExactSettings(double? States) : PolicySettings
{
    public const string Kind = "exact";

    public static ExactSettings Read(StoredPolicy stored) => new(stored.Optional("states"));

    public override Policy Build(Instance instance) => ExactPolicy.Restore(instance, States);

    public override StoredPolicy Store() => States is { } states ? new(Kind, ("states", [states])) : new(Kind);
}
