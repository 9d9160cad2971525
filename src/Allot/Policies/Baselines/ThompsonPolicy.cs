using MathNet.Numerics.Distributions;

namespace Allot.Policies.Baselines;

/// <summary>
/// The baseline for Bernoulli arms that draws a rate from each posterior and plays the highest. It follows Thompson's
/// "On the likelihood that one unknown probability exceeds another" (1933).
/// </summary>
internal sealed class ThompsonPolicy(Instance instance) : Policy
{
    /// <summary>Each play draws from every arm, so an episode of more draws takes seconds.</summary>
    private const double MostDraws = 2e7;

    public override PolicySettings Settings => new ThompsonSettings();

    public override double StepCost => 2.0 * instance.Units.Count;

    public static string? Objection(Instance instance) =>
        !Array.TrueForAll(instance.Types, type => type is BernoulliArmType) ? "it needs Bernoulli arms"
        : instance.Types.Sum(type => type.Count) * instance.Workers * instance.Budget / instance.ShortestPlay
        > MostDraws
            ? "arms times plays is over its limit of 2e7"
        : null;

    public override bool SharesPot => true;

    public override Controller NewController(ObservedState observed) => new Sampler(observed);

    private sealed class Sampler(ObservedState observed) : Controller(observed)
    {
        private readonly DrawStream stream = new();
        private ulong seed;

        public override void Reset(ulong seed) => this.seed = seed;

        public override Move Choose()
        {
            int best = -1;
            double highest = -1;
            stream.From(Draws.Mix(seed, Observed.Steps));
            for (int unit = 0; unit < Instance.Units.Count; unit++)
            {
                if (!Observed[unit].IsReady || !Observed.Arms.Fits(unit))
                    continue;
                var arm = (BernoulliArmType)Instance.ArmOf(unit);
                double alpha = arm.Alpha + Observed[unit].State;
                double rate = Beta.Sample(stream, alpha, Math.Max(arm.Beta, arm.Weight(Observed[unit].Plays) - alpha));
                if (rate > highest)
                {
                    best = unit;
                    highest = rate;
                }
            }

            return best < 0 ? Move.None : Observed.Arms.Play(best, "the highest rate drawn from the posteriors");
        }
    }
}

internal sealed record ThompsonSettings : PolicySettings
{
    public const string Kind = "thompson";

    public override Policy Build(Instance instance) => new ThompsonPolicy(instance);

    public override StoredPolicy Store() => new(Kind);
}
