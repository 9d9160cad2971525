using Allot.Beliefs.Learning;
using Allot.Beliefs.Scoring;
using Allot.Policies.Methods;

namespace Allot.Policies.Learning;

/// <summary>
/// The policy for fitted jobs. It follows what is believed <see cref="OnlineBelief"/> with a <see cref="BeliefController"/>, and the
/// fitted model is its whole prior.
/// </summary>
internal sealed class LearningPolicy(Instance instance, LearningSettings settings, bool learns = true) : Policy
{
    /// <summary>Stages that are looked at in the time of one step.</summary>
    private const double StagesPerStep = 4;

    /// <summary>About how often each open job is looked at afresh in an episode, and how many are after a result.</summary>
    private const double Refreshes = 20;
    private const double LookedAtPerResult = 6;

    private readonly double envelopeCost =
        10
        + (instance.Types.Average(type => type.Durations.Count()) / StagesPerStep)
        + (
            instance.Model.KeepsBest
                ? instance.Portfolios.Average(job => job.Cases.Length * job.Methods) / StagesPerStep
                : 0
        );

    private Lazy<Groundwork> Groundwork { get; init; } = new(() => new(instance));

    /// <summary>Built from <see cref="LearningSettings.Opening"/>, unless it is at hand.</summary>
    public Policy? Opening
    {
        get => field ??= settings.Opening?.Build(instance);
        init;
    }

    public override PolicySettings Settings => settings;

    public override double StepCost => envelopeCost * (learns ? LookedAtPerResult : 1);

    public override double SetUpCost => envelopeCost * (learns ? Refreshes : 1);

    public override bool SharesPot => Opening?.SharesPot ?? true;

    public override Policy AsPlanned =>
        new LearningPolicy(instance, settings, learns: false) { Groundwork = Groundwork, Opening = Opening };

    public override void Prepare(WorkAllowance allowance) => Opening?.Prepare(allowance);

    public override Controller NewController(ObservedState observed)
    {
        Groundwork GroundworkOf() =>
            observed.Jobs.ListedWork == instance ? Groundwork.Value : new(observed.Jobs.ListedWork);
        BeliefController learner = instance.Model.KeepsBest
            ? new ScoreController(observed, settings, GroundworkOf, learns)
            : new PassController(observed, settings, GroundworkOf, learns);
        return Opening is null ? learner : new OpeningController(observed, Opening.NewController(observed), learner);
    }
}

/// <summary>What all episodes on the same work share.</summary>
internal sealed class Groundwork(Instance work)
{
    public ModelPrior Prior { get; } = new(work);

    /// <summary>Only for jobs that keep their best.</summary>
    public ScorePrior Scores => field ??= new(work);

    public Rollouts? Rollouts { get; } = Rollouts.Suit(work.Model) ? new(work) : null;
}

/// <summary>As in <see cref="RateController"/>, the best rate has the weight <paramref name="Blend"/> in the price.</summary>
internal sealed record LearningSettings(double Blend) : PolicySettings
{
    public const string Kind = "learning";

    private const string BlendAfterOpening = "learnerBlend";

    /// <inheritdoc cref="PlanOptions.MostPerJob"/>
    public double? MostPerJob { get; init; }

    /// <summary>What is followed while results bear the model out, if anything. It is stored as that, with the blend beside it.</summary>
    public PolicySettings? Opening { get; init; }

    /// <summary>
    /// The filling price alone sets a cutoff where it counts all that a job may ask for: where a stopped job is gone and has no
    /// other method, and where later attempts are rolled out.
    /// </summary>
    public static LearningSettings For(Instance instance)
    {
        bool comesBack =
            instance.Model.Methods.Length > 1
            || instance.Model.HasTries
            || instance.Interrupt is Interrupt.Pause or Interrupt.Restart;
        return new(
            comesBack && !Rollouts.Suit(instance.Model) && !instance.Model.KeepsBest ? MethodPolicy.UsualBlend : 0
        );
    }

    public static LearningSettings Read(StoredPolicy stored) =>
        new(stored.Number("blend")) { MostPerJob = stored.Optional("mostPerJob") };

    /// <summary>The <paramref name="opening"/>, followed by learning if that is stored with it.</summary>
    public static PolicySettings After(PolicySettings opening, StoredPolicy stored) =>
        stored.Optional(BlendAfterOpening) is { } blend ? new LearningSettings(blend) { Opening = opening } : opening;

    public override Policy Build(Instance instance) =>
        instance.IsFitted ? new LearningPolicy(instance, this) : throw StoredPolicy.Misfit();

    public override StoredPolicy Store() =>
        Opening?.Store().With(BlendAfterOpening, Blend)
        ?? new(Kind, ("blend", [Blend]), ("mostPerJob", MostPerJob is { } most ? [most] : []));
}
