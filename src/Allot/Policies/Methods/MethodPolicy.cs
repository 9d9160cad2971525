using System.Collections.Concurrent;
using Allot.Policies.Baselines;

namespace Allot.Policies.Methods;

/// <summary>
/// Shares the budget over jobs and methods with a <see cref="RateController"/>, in which the best rate has the weight
/// <paramref name="blend"/>. A null blend is the greedy baseline: the best mean rate, with no cutoffs.
/// </summary>
internal sealed class MethodPolicy(Instance instance, double? blend) : Policy
{
    /// <summary>About the best weight when parts of real histories are planned from the rest.</summary>
    public const double UsualBlend = 0.1;

    /// <summary>Envelopes that are kept for later episodes: a few hundred megabytes at most.</summary>
    private const int MostKept = 200_000;

    /// <summary>Cells of the table that are read in the time of one step.</summary>
    private const double CellsPerStep = 100;

    private readonly ConcurrentDictionary<(int Type, Knowledge, int? Only), OptionEnvelope> known = new();
    private int kept;

    public override PolicySettings Settings => blend is { } weight ? new MethodSettings(weight) : new GreedySettings();

    public override double StepCost { get; } =
        12 + instance.Portfolios.Average(job => job.Cases.Length * (1 + (job.Table.Width / CellsPerStep)));

    public override bool SharesPot => true;

    public override Controller NewController(ObservedState observed) =>
        new FromModel(observed, this, blend ?? 1, isGreedy: blend is null);

    private OptionEnvelope EnvelopeOf(int type, Knowledge knowledge, int? only)
    {
        if (known.TryGetValue((type, knowledge, only), out OptionEnvelope? envelope))
            return envelope;
        envelope = OptionEnvelope.Of(
            instance.Portfolios[type],
            knowledge,
            instance,
            uncut: blend is null || instance.Interrupt == Interrupt.None,
            only
        );
        if (Interlocked.Increment(ref kept) <= MostKept)
            known[(type, knowledge, only)] = envelope;
        return envelope;
    }

    private sealed class FromModel(ObservedState observed, MethodPolicy policy, double blend, bool isGreedy)
        : RateController(observed, blend, observed.Instance.Portfolios.Max(job => job.MostReward))
    {
        protected override OptionEnvelope EnvelopeOf(int unit, int? only = null) =>
            policy.EnvelopeOf(Instance.Units.Type[unit], Observed.Jobs.Known(unit), only);

        protected override Move MoveFor(int unit, Option option, OptionEnvelope envelope) =>
            isGreedy
                ? new(unit, Observed.Remaining, "the best mean reward rate") { Action = option.Method }
                : base.MoveFor(unit, option, envelope);
    }
}

internal sealed record MethodSettings(double Blend) : PolicySettings
{
    public const string Kind = "method-rate";

    public static MethodSettings Read(StoredPolicy stored) => new(stored.Number("blend"));

    public override Policy Build(Instance instance) =>
        instance.HasPortfolios ? new MethodPolicy(instance, Blend) : throw StoredPolicy.Misfit();

    public override StoredPolicy Store() => new(Kind, ("blend", [Blend]));
}
