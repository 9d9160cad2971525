using Allot.Policies.Baselines;

namespace Allot.Policies;

/// <summary>
/// Runs the job with the best reward rate that still fits, until its rate falls to the runner-up's. Time is never
/// priced above <paramref name="priceCap"/>: what is worth more than that will be run anyway, so stopping it is waste.
/// The rate is the index of Gittins's "Bandit processes and dynamic allocation indices" (1979).
/// </summary>
internal sealed class JobIndexPolicy(double priceCap) : IndexPolicy
{
    /// <summary>A job that ties with its rival runs on, which saves a stop.</summary>
    private const double TieMargin = 1 - 1e-9;

    public override PolicySettings Settings => new JobIndexSettings(priceCap);

    public override double StepCost => 8;

    public override bool WeighsRival => true;

    public override double Index(ObservedState observed, int unit) =>
        observed.Instance.Interrupt == Interrupt.None
            ? GreedyPolicy.WholeRate(observed, unit)
            : observed.Jobs.PayoffsOf(unit).BestRate(observed.Left);

    public override Move MoveFor(ObservedState observed, int unit, double rival) =>
        observed.Jobs.RunThrough(
            unit,
            observed.Jobs.PayoffsOf(unit).BestStage(observed.Left, Math.Min(priceCap, rival * TieMargin)),
            "the best reward rate for the budget that is left"
        );
}

internal sealed record JobIndexSettings(double PriceCap) : PolicySettings
{
    public const string Kind = "job-index";

    public static JobIndexSettings Read(StoredPolicy stored) => new(stored.Number("priceCap"));

    public override Policy Build(Instance instance) => new JobIndexPolicy(PriceCap);

    public override StoredPolicy Store() => new(Kind, ("priceCap", [PriceCap]));
}
