using Allot.Bounds.Prices;
using Allot.Bounds.Relaxations;
using Allot.Policies.Baselines;
using Allot.Policies.Exact;
using Allot.Policies.Learning;
using Allot.Policies.Splits;
using Allot.Simulation;

namespace Allot.Planning;

/// <summary>
/// Plans one model under one time limit. Policies that are planned together share the bound and the random draws.
/// </summary>
internal sealed class PlanningRun : IDisposable
{
    /// <summary>The share of a time limit after which the rest is kept for valuing the policy.</summary>
    private const double ChoosingShare = 0.8;

    /// <summary>Workers draw on a pot at once if that earns at least this share of what taking turns would.</summary>
    private const double SharingKeeps = 0.995;

    /// <summary>With more jobs to a worker, the end of the budget matters too little for packing and look-ahead to gain.</summary>
    private const int FewJobsOfWorker = 32;

    /// <summary>With so many past runs for each kind of job, one night's results have little to add.</summary>
    private const int RunsOfKnownJob = 20;

    /// <summary>A fitted model flatters a policy that trusts it, so that has to earn this many times what learning does.</summary>
    private const double TrustingGains = 1.01;

    private readonly CancellationTokenSource stop;
    private readonly CancellationTokenSource choosing;
    private readonly PlanOptions options;
    private readonly Lazy<ControlVariate?> variate;
    private Bound? bound;

    /// <summary>A bound with prices that is <paramref name="known"/> already is not found again.</summary>
    public PlanningRun(Instance instance, PlanOptions options, CancellationToken cancellation, Bound? known = null)
    {
        bound = known;

        ArgumentOutOfRangeException.ThrowIfLessThan(options.Threads ?? 1, 1);
        if (options.Gap is < 0 or > 1 or double.NaN)
            throw new ArgumentOutOfRangeException(nameof(options), options.Gap, "The gap must be from 0 to 1.");
        if (options.MostPerJob is not (null or > 0))
        {
            throw new ArgumentOutOfRangeException(
                nameof(options),
                options.MostPerJob,
                "The most per job must be above 0."
            );
        }

        if (
            options.MostPerJob is not null
            && !(options.Learn && instance.IsFitted && options.Policy is PolicyKind.Auto or PolicyKind.Heuristic)
        )
        {
            throw new AllotException(
                "a most per job needs a history or a list of jobs, and the default policy with its learning"
            );
        }

        Instance = instance;
        this.options = options;
        stop = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        StopAfter(stop, options.TimeLimit);
        choosing = CancellationTokenSource.CreateLinkedTokenSource(stop.Token);
        StopAfter(choosing, options.TimeLimit * ChoosingShare);
        Context = new((ulong)options.Seed, Hardware.Of(options.Threads), options.Progress)
        {
            Stop = stop.Token,
            Caller = cancellation,
            IsSketch = options.IsSketch,
        };
        variate = new(() => UnlessStopped(() => new ControlVariate(Instance, Bound, Context)));
    }

    public Instance Instance { get; }

    public SolveContext Context { get; }

    /// <summary>The bound. It leaves half of any time limit for the policy.</summary>
    public Bound Bound
    {
        get
        {
            if (Instance.Model.Split is not null)
                return BoundAlone();

            using var half = CancellationTokenSource.CreateLinkedTokenSource(stop.Token);
            StopAfter(half, options.TimeLimit / 2);
            SolveContext search = Context with { Stop = half.Token, IsBrisk = options.Gap is null && Instance.HasJobs };
            return bound ??= PriceSolver.Solve(Instance, search).Tightened(Instance);
        }
    }

    private Tournament Tournament => field ??= new(Instance, variate.Value, Context);

    public Bound BoundAlone() =>
        bound ??=
            Instance.Model.Split is not null && Clairvoyance.OfSplit(Instance.Model) is var known
                ? new(known, known, StopReason.Converged, null)
                : PriceSolver.Solve(Instance, Context).Tightened(Instance);

    public Plan Plan(PolicyKind kind)
    {
        if (Objection(kind) is { } objection)
        {
            throw new AllotException(
                $"policy '{PolicyRegistry.Of(kind).Name}' does not apply: {objection}; use the heuristic policy",
                Remedy.HeuristicPolicy
            );
        }
        if (Instance.Model.Split is not null)
            return SplitPlan(PolicyRegistry.Of(kind));
        if (Learns(kind))
            return Evaluate("heuristic", PolicyOnly(kind));
        if (TryExact(kind) is { } exact)
        {
            double optimum = exact.ExactValue!.Value;
            var proved = new Bound(optimum, optimum, StopReason.Optimal, null);
            return (Quicker(exact, kind) ?? (Instance.Model.IsPaced ? exact : null)) is { } simulated
                ? Evaluate("heuristic", simulated, proved)
                : new(Instance, "exact", exact, new(optimum, 0, 0, StopReason.Optimal), proved, options.Seed);
        }

        return PolicyRegistry.Of(kind) is { IsBaseline: true } rule
            ? Evaluate(rule.Name, rule.Build(this))
            : BestPlan(kind);
    }

    /// <summary>The policy alone, for callers that need neither its value nor a bound.</summary>
    public Policy PolicyOnly(PolicyKind kind)
    {
        if (Learns(kind) && Instance.IsFitted)
            return Learner(kind);
        if (Objection(kind) is not null || kind == PolicyKind.Exact || Instance.Model.Split is not null)
            return Plan(kind).Strategy;

        Policy policy = TryExact(kind) ?? PolicyRegistry.Of(kind).Build(this);
        return Learns(kind) ? new RacePolicy(Instance, policy) : policy;
    }

    public Plan Evaluate(
        string name,
        Policy policy,
        Bound? tightened = null,
        StopReason shortfall = StopReason.Converged
    )
    {
        if (Instance.Model.IsPriorOnly)
        {
            return new(
                Instance,
                name,
                policy,
                new(double.NaN, double.NaN, 0, StopReason.Converged),
                Bound.None,
                options.Seed
            );
        }

        Bound limit = tightened ?? Bound;

        // Tables that a stop left unbuilt would take too long now, so the plan makes do with the usual rule.
        policy = Tournament.Prepares(policy) ? policy : new GreedySettings().Build(Instance);
        Forecast? forecast =
            Instance.IsFitted && ExactValueOf(policy) is null ? Forecast.Of(Instance, policy, limit, Context) : null;
        Estimate estimate =
            forecast is not null ? forecast.Estimate
            : ExactValueOf(policy) is { } exact ? new(exact, 0, 0, StopReason.Converged)
            : limit.Value == 0 ? new(0, 0, 0, StopReason.Converged)
            : new Simulator(
                Instance,
                variate.Value,
                Context with
                {
                    IsSketch = Context.IsSketch || policy.ReadsLosses || Instance.Model.Funnel is not null,
                }
            ).Evaluate(policy);
        StopReason reason = Context.Stopped
            ? Context.WhyStopped
            : new[] { estimate.StopReason, limit.StopReason, shortfall }.Max();
        return new Plan(Instance, name, policy, estimate with { StopReason = reason }, limit, options.Seed)
        {
            Forecast = forecast,
        }.Audited();
    }

    /// <summary>Why a policy does not suit the model, if it does not.</summary>
    public string? Objection(PolicyKind kind) =>
        Instance.Model.Split is null ? PolicyRegistry.Of(kind).Objection(Instance)
        : PolicyRegistry.Of(kind).Split is null ? "it cannot follow variants that share a level"
        : null;

    /// <summary>The one that does best in simulation.</summary>
    public Policy Best(List<Policy> policies) => policies.Count == 1 ? policies[0] : Tournament.Best(policies);

    public void Dispose()
    {
        choosing.Dispose();
        stop.Dispose();
    }

    private static void StopAfter(CancellationTokenSource source, TimeSpan? limit)
    {
        if (limit <= TimeSpan.Zero)
            source.Cancel();
        else if (limit < TimeSpan.FromDays(20))
            source.CancelAfter(limit.Value);
    }

    /// <summary>Where few jobs are well known, it opens with the policy that they would get if they were written by hand.</summary>
    private Policy Learner(PolicyKind kind)
    {
        LearningSettings settings = LearningSettings.For(Instance) with { MostPerJob = options.MostPerJob };
        Policy learner = settings.Build(Instance);
        bool mayOpen =
            Instance is { HasPlainJobs: true, Model.IsPaced: false }
            && options is { MostPerJob: null, IsSketch: false }
            && Instance.Model.PastRuns >= RunsOfKnownJob * Instance.Types.Length
            && Instance.Units.Count <= FewJobsOfWorker * Instance.Workers;
        if (!mayOpen)
            return learner;
        var closer = new GapCloser(Instance, Bound, variate, Context with { Stop = choosing.Token });
        Policy planned = TryExact(kind) ?? closer.Improve(Candidates.Heuristic(this), gap: null, maySearch: false);
        planned = Quicker(planned, kind) ?? planned;
        var opened = new LearningPolicy(Instance, settings with { Opening = planned.Settings }) { Opening = planned };
        return !Context.Stopped && Tournament.Roughly(opened) > TrustingGains * Tournament.Roughly(learner)
            ? opened
            : learner;
    }

    private Plan SplitPlan(PolicyChoice choice)
    {
        Policy policy = new SplitSettings(choice.Split!.Value).Build(Instance);
        string name = choice.IsBaseline ? choice.Name : "heuristic";
        if (Instance.Model.IsPriorOnly)
            return Evaluate(name, policy);

        var forecast = new SplitForecast(Instance, policy, Context);
        return new(Instance, name, policy, forecast.Estimate, Bound, options.Seed) { SplitForecast = forecast };
    }

    /// <summary>
    /// The heuristic with further work on its gap or, where the joint search gets there, the optimum.
    /// </summary>
    private Plan BestPlan(PolicyKind kind)
    {
        SolveContext early = Context with { Stop = choosing.Token };
        var closer = new GapCloser(Instance, Bound, variate, early);
        bool maySearch = kind != PolicyKind.Heuristic && !early.Stopped;
        if (kind == PolicyKind.Exact && maySearch)
            closer.SolveIfItYields();
        else if (maySearch)
            closer.SolveIfTiny();
        if (kind == PolicyKind.Exact && closer.Solved is null && !early.Stopped)
            throw ExactPolicy.TooLarge(Instance);

        Policy policy = closer.Solved ?? Candidates.Heuristic(this);
        policy = options.IsSketch ? policy : closer.Improve(policy, options.Gap, maySearch);

        policy = Quicker(policy, kind) ?? policy;
        if (policy == closer.Solved && ExactValueOf(policy) >= closer.Bound.Value * (1 - Allot.Plan.OptimalGap))
        {
            return new Plan(
                Instance,
                "exact",
                policy,
                new(policy.ExactValue!.Value, 0, 0, StopReason.Optimal),
                closer.Bound,
                options.Seed
            ).Audited();
        }

        // The search pauses jobs only where they might finish, so a packing that pauses anywhere can still beat it.
        if (closer.Solved is not null && Instance.PausesAnywhere && kind != PolicyKind.Exact)
            policy = Best([closer.Solved, Candidates.Heuristic(this)]);

        StopReason shortfall =
            early.Stopped ? early.WhyStopped
            : closer.FellShort ? StopReason.WorkLimit
            : StopReason.Converged;
        return Evaluate(
            policy == closer.Solved && !Instance.Model.IsPaced ? "exact" : "heuristic",
            policy,
            closer.Bound,
            shortfall
        );
    }

    /// <summary>
    /// A policy that keeps several workers busy on one pot, in place of one under which they would take turns. Null if
    /// there is none that earns about as much.
    /// </summary>
    private Policy? Quicker(Policy inTurns, PolicyKind kind)
    {
        if (
            !Instance.HasSharedPot
            || Instance.IsPotAmple
            || inTurns.SharesPot
            || kind == PolicyKind.Exact
            || Context.Stopped
        )
        {
            return null;
        }

        if (Candidates.ForSharedPot(this) is not { Count: > 0 } candidates)
            return null;

        Policy shared = Best(candidates);
        return Tournament.Roughly(shared) >= SharingKeeps * Tournament.Roughly(inTurns) ? shared : null;
    }

    /// <summary>No solver knows of a deadline or of places.</summary>
    private double? ExactValueOf(Policy policy) => Instance.Model.IsPaced ? null : policy.ExactValue;

    /// <summary>A policy that was asked for by name is followed as it is.</summary>
    private bool Learns(PolicyKind kind) =>
        options.Learn && Instance.CanLearn && kind is PolicyKind.Auto or PolicyKind.Heuristic;

    /// <summary>An exact solve that is stopped falls back on the heuristic.</summary>
    private Policy? TryExact(PolicyKind kind) =>
        (kind == PolicyKind.Exact && ExactPolicy.Fits(Instance))
        || (kind == PolicyKind.Auto && ExactPolicy.IsQuick(Instance))
            ? UnlessStopped(() => ExactPolicy.Solve(Instance, Context))
            : null;

    private static T? UnlessStopped<T>(Func<T> make)
        where T : class
    {
        try
        {
            return make();
        }
        catch (OperationCanceledException)
        {
            return null;
        }
    }
}
