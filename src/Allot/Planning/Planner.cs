using Allot.Planning;

namespace Allot;

/// <summary>The entry point: turns a model into a plan, or into a bound alone.</summary>
public static class Planner
{
    /// <summary>Finds a policy, its expected reward and a bound on every policy.</summary>
    /// <param name="model">What to plan.</param>
    /// <param name="options">Null for the defaults.</param>
    /// <param name="cancellation">
    /// Cancelling does not throw: it returns the best plan so far, with a valid bound.
    /// </param>
    /// <exception cref="AllotException">
    /// The model has faults, is past a limit, or does not suit the chosen policy.
    /// </exception>
    public static Plan Plan(Model model, PlanOptions? options = null, CancellationToken cancellation = default)
    {
        ArgumentNullException.ThrowIfNull(model);
        using var planning = new PlanningRun(new Instance(model), options ?? new(), cancellation);
        return planning.Plan(options?.Policy ?? PolicyKind.Auto);
    }

    /// <summary>Proves a limit on the expected reward of every strategy, without finding one.</summary>
    /// <param name="model">What to bound. Counts cost nothing.</param>
    /// <param name="options">Null for the defaults. The policy and seed play no part.</param>
    /// <param name="cancellation">Cancelling does not throw: it returns the best bound so far.</param>
    /// <exception cref="AllotException">The model has faults or is past a limit.</exception>
    public static Bound Bound(Model model, PlanOptions? options = null, CancellationToken cancellation = default)
    {
        ArgumentNullException.ThrowIfNull(model);
        using var planning = new PlanningRun(new Instance(model), options ?? new(), cancellation);
        return planning.BoundAlone();
    }
}
