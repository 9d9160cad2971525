using Allot.Bounds;
using Allot.Policies.Exact;
using Allot.Simulation;

namespace Allot.Planning;

/// <summary>
/// Plans one model under one time limit. Policies that are planned together share the bound and the random draws.
/// </summary>
internal sealed class PlanningRun : IDisposable
{
    private readonly CancellationTokenSource stop;
    private readonly PlanOptions options;
    private Bound? bound;

    public PlanningRun(Instance instance, PlanOptions options, CancellationToken cancellation)
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(options.Threads ?? 1, 1);
        Instance = instance;
        this.options = options;
        stop = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        StopAfter(stop, options.TimeLimit);
        Context = new((ulong)options.Seed, Hardware.Of(options.Threads), options.Progress)
        {
            Stop = stop.Token,
            Caller = cancellation,
        };
    }

    public Instance Instance { get; }

    public SolveContext Context { get; }

    /// <summary>The bound. It leaves half of any time limit for the policy.</summary>
    public Bound Bound
    {
        get
        {
            using var half = CancellationTokenSource.CreateLinkedTokenSource(stop.Token);
            StopAfter(half, options.TimeLimit / 2);
            return bound ??= PriceSolver.Solve(Instance, Context with { Stop = half.Token }).Tightened(Instance);
        }
    }

    private Simulator Simulator =>
        field ??= new(Instance, new ControlVariate(Instance, Bound, Context.Hardware), Context);

    public Bound BoundAlone() => bound ??= PriceSolver.Solve(Instance, Context).Tightened(Instance);

    public Plan Plan(PolicyKind kind)
    {
        if (Objection(kind) is { } objection)
        {
            throw new AllotException(
                $"policy '{PolicyRegistry.Of(kind).Name}' does not apply: {objection}; use the heuristic policy",
                Remedy.HeuristicPolicy
            );
        }
        bool learns = Learns(kind);
        if (TryExact(kind) is { } exact)
        {
            double optimum = exact.ExactValue!.Value;
            return new(
                Instance,
                "exact",
                exact,
                new(optimum, 0, 0, StopReason.Optimal),
                new(optimum, optimum, StopReason.Optimal, null),
                options.Seed
            )
            {
                Learns = learns,
            };
        }

        kind = kind is PolicyKind.Auto or PolicyKind.Exact ? PolicyKind.Heuristic : kind;
        return Evaluate(PolicyRegistry.Of(kind).Name, PolicyRegistry.Of(kind).Build(this), learns);
    }

    /// <summary>The policy alone, for callers that need neither its value nor a bound.</summary>
    public Policy PolicyOnly(PolicyKind kind) =>
        Objection(kind) is null ? TryExact(kind) ?? PolicyRegistry.Of(kind).Build(this) : Plan(kind).Strategy;

    /// <summary>A policy that was asked for by name is followed as it is.</summary>
    public bool Learns(PolicyKind kind) =>
        options.Learn && Instance.IsFitted && kind is PolicyKind.Auto or PolicyKind.Heuristic;

    public Plan Evaluate(string name, Policy policy, bool learns = false)
    {
        Bound limit = Bound;
        Estimate estimate =
            policy.ExactValue is { } exact ? new(exact, 0, 0, StopReason.Converged)
            : limit.Value == 0 ? new(0, 0, 0, StopReason.Converged)
            : Simulator.Evaluate(policy);
        StopReason reason = Context.Stopped
            ? Context.WhyStopped
            : (StopReason)Math.Max((int)estimate.StopReason, (int)limit.StopReason);
        return new(Instance, name, policy, estimate with { StopReason = reason }, limit, options.Seed)
        {
            Learns = learns,
        };
    }

    /// <summary>Why a policy does not suit the model, if it does not.</summary>
    public string? Objection(PolicyKind kind) => PolicyRegistry.Of(kind).Objection(Instance);

    /// <summary>The one that does best in simulation.</summary>
    public Policy Best(List<Policy> policies) => policies.Count == 1 ? policies[0] : Simulator.Best(policies);

    public void Dispose() => stop.Dispose();

    private static void StopAfter(CancellationTokenSource source, TimeSpan? limit)
    {
        if (limit <= TimeSpan.Zero)
            source.Cancel();
        else if (limit < TimeSpan.FromDays(20))
            source.CancelAfter(limit.Value);
    }

    /// <summary>An exact solve that is stopped falls back on the heuristic.</summary>
    private Policy? TryExact(PolicyKind kind)
    {
        try
        {
            return kind == PolicyKind.Exact || (kind == PolicyKind.Auto && ExactPolicy.IsQuick(Instance))
                ? ExactPolicy.Solve(Instance, Context)
                : null;
        }
        catch (OperationCanceledException)
        {
            return null;
        }
    }
}
