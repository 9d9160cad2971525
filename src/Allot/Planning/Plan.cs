using Allot.Planning;
using Allot.Policies.Learning;
using Allot.Simulation;

namespace Allot;

/// <summary>A policy for a model, what it is expected to earn, and the most that any policy could.</summary>
public sealed class Plan
{
    /// <summary>Ten times the margin by which bounds are rounded outward.</summary>
    internal const double OptimalGap = 1e-8;

    /// <summary>The runs that show what a plan does, and their steps: some tenths of a second.</summary>
    private const int MostShown = 400;
    private const double ShownWork = 1e7;

    internal Plan(Instance instance, string policyName, Policy policy, Estimate estimate, Bound bound, long seed)
    {
        Instance = instance;
        Policy = policyName;
        Strategy = policy;
        Bound = bound;
        Seed = seed;

        Value = estimate.Value;
        StandardError = estimate.StandardError;
        Runs = estimate.Runs;
        StopReason = estimate.StopReason;
    }

    /// <summary>The model that was planned.</summary>
    public Model Model => Instance.Model;

    /// <summary>The policy's name as the command line spells it, such as "exact" or "heuristic".</summary>
    public string Policy { get; }

    /// <summary>
    /// The expected reward, under the model, of the policy that episodes follow. If it was simulated, the runs had no part in
    /// choosing the policy.
    /// </summary>
    public double Value { get; }

    /// <summary>The standard error of <see cref="Value"/>; 0 if it was computed exactly.</summary>
    public double StandardError { get; }

    /// <summary>
    /// Where the reward of a real run should fall nine times in ten. For fitted jobs and leads it counts what the history leaves
    /// unknown as well as luck.
    /// </summary>
    public RewardRange Range => IsPriorOnly ? new(double.NaN, double.NaN) : KnownRange ?? Spread.Range;

    /// <summary>What is proved about every strategy.</summary>
    public Bound Bound { get; }

    /// <summary>
    /// The most, as a share of the bound, that a better strategy could add: 1 − value / bound. A simulated value can
    /// make it slightly negative.
    /// </summary>
    public double Gap => Bound.Value == 0 ? 0 : 1 - (Value / Bound.Value);

    /// <summary>Whether the policy is proved to be the best. A simulated value never proves that.</summary>
    public bool IsOptimal => Bound.Value == 0 || (Runs == 0 && Gap <= OptimalGap);

    /// <summary>
    /// Whether the work has no history and nothing was guessed of it. There is then no forecast, and the value, its range, the bound
    /// and the gap are NaN.
    /// </summary>
    public bool IsPriorOnly => Model.IsPriorOnly;

    /// <summary>Why planning stopped.</summary>
    public StopReason StopReason { get; }

    /// <summary>
    /// The jobs in order, with their cutoffs, when each takes about its expected time. Jobs that are not listed are
    /// skipped, and arms have no order. An episode adapts as results come in, and so earns more than this list would.
    /// </summary>
    public IReadOnlyList<PlannedRun> Order => field ??= TypicalCourse.Of(this);

    internal Instance Instance { get; }

    internal Policy Strategy { get; }

    /// <summary>Whether episodes learn from each result.</summary>
    internal bool Learns => Strategy.Settings is LearningSettings or RacingSettings;

    /// <summary>How to plan other work as this was planned.</summary>
    internal PlanOptions Options =>
        new()
        {
            Seed = Seed,
            Policy =
                PolicyRegistry.Parse(Policy) is { } kind && PolicyRegistry.Of(kind).IsBaseline ? kind : PolicyKind.Auto,
            Learn = Learns,
            MostPerJob = (Strategy.Settings as LearningSettings)?.MostPerJob,
        };

    /// <summary>Whether the odds are estimates from past runs, curves or calls, and not given.</summary>
    internal bool HasFittedOdds => Instance.CanLearn || Model.Funnel is not null;

    /// <summary>The runs that fitted jobs rest on. Null for other work.</summary>
    internal double? PastRuns => Instance.IsFitted ? Model.PastRuns : null;

    /// <summary>Equally likely rewards of a single run, in rising order.</summary>
    internal double[] LikelyRewards => Spread.Rewards;

    /// <summary>Set where fitted jobs were valued just now.</summary>
    internal Forecast? Forecast { get; init; }

    /// <summary>Only for a split test.</summary>
    internal SplitForecast SplitForecast
    {
        get => field ??= new(Instance, Strategy, SolveContext.Default with { Seed = (ulong)Seed });
        init;
    }

    /// <summary>The range, if it takes no more simulation to tell.</summary>
    internal RewardRange? KnownRange
    {
        get => field ?? (IsPriorOnly || (Forecast is null && Model.Split is null) ? null : Spread.Range);
        init;
    }

    /// <summary>Some runs of a plan for jobs, to show what it does.</summary>
    internal List<Trajectory> Trajectories =>
        field ??= Forecast?.Trajectories
            ?? new Rehearsal(
                SolveContext.Default with
                {
                    Seed = (ulong)Seed,
                },
                new Scenario(Strategy.AsPlanned, Instance, Instance)
            ).Extend(EffortShare * (Instance.IsFitted ? Forecast.Work : ShownWork), MostShown);

    internal Spread Spread => field ??= FindSpread();

    /// <summary>Whether planning was stopped, so that whatever follows should be brief too.</summary>
    internal bool WasStopped => StopReason is StopReason.TimeLimit or StopReason.Interrupted;

    /// <summary>The share of its usual work that a look at the plan should take.</summary>
    internal double EffortShare => WasStopped ? 0.05 : 1;

    internal long Runs { get; }

    internal long Seed { get; }

    /// <summary>Begins carrying the plan out. Episodes are independent of each other.</summary>
    /// <param name="seed">Fixes the draws of policies that choose at random. The default is the plan's seed.</param>
    public Episode Start(long? seed = null) => new(Instance, Strategy, (ulong)(seed ?? Seed), Continuation.None);

    /// <summary>
    /// Checks <see cref="Bound"/> afresh from its proof, with none of the code that searched for the prices.
    /// </summary>
    /// <returns>Whether the proof supports the bound.</returns>
    public bool Verify() => Check().IsValid;

    /// <summary>The same figures and policy, for a model of the same work with other odds.</summary>
    internal Plan For(Model model)
    {
        var instance = new Instance(model);
        return new(
            instance,
            Policy,
            new DeferredPolicy(Strategy.Settings, instance),
            new(Value, StandardError, Runs, StopReason),
            Bound,
            Seed
        );
    }

    /// <summary>
    /// For a plan that was just made. A simulated value may pass the bound by chance, and is left so. A computed one
    /// would prove the bound wrong.
    /// </summary>
    internal Plan Audited() =>
        Runs == 0 && Value > Bound.Value * (1 + OptimalGap)
            ? throw new InvalidOperationException(
                FormattableString.Invariant($"the value {Value:R} is above the bound {Bound.Value:R}")
            )
            : this;

    /// <summary>
    /// Why the figures rule out what a file says of the plan, given the bound that was <paramref name="proved"/>. Null if
    /// they do not.
    /// </summary>
    internal string? Contradiction(bool claimsOptimal, double proved) =>
        Runs == 0 && Value > proved * (1 + OptimalGap) ? "its value is above what the proof allows"
        : !claimsOptimal || IsOptimal ? null
        : Runs > 0 ? "it is marked optimal, which a simulated value cannot prove"
        : "it is marked optimal, but its value is below its bound";

    internal Verification Check(IProgress<PlanProgress>? progress = null) =>
        double.IsNaN(Bound.Value)
            ? new(true, null, "none", "with no history, the plan claims no bound")
            : Verification.Of(Model, Bound.Certificate, Bound.Value, SolveContext.Default with { Progress = progress });

    private Spread FindSpread()
    {
        if (Model.Split is not null)
            return SplitForecast.Spread;
        if (Model.Funnel is not null)
            return FunnelWorld.SpreadOf(Instance, Strategy, (ulong)Seed, EffortShare);
        if (!Instance.IsFitted)
            return Spread.OfRuns(Instance, Strategy, (ulong)Seed, EffortShare);

        double most = Instance.Types.Sum(type =>
            type.Count * ((type as PortfolioType)?.MostReward ?? ((JobType)type).MostReward)
        );

        Forecast forecast = Forecast
            ?? Forecast.Of(
                Instance,
                Strategy,
                Bound,
                SolveContext.Default with
                {
                    Seed = (ulong)Seed,
                    IsSketch = true,
                }
            );
        return Spread.Around(Value, forecast.Errors, most);
    }
}
