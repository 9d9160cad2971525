using Allot.Beliefs.Curves;

namespace Allot.Policies.Learning;

/// <summary>
/// Follows a <see cref="Race"/>. On a tight budget, while the first values
/// look like the history's own, the <paramref name="planned"/> policy leads instead: it knows what values can be had.
/// </summary>
internal sealed class RacePolicy(Instance instance, Policy planned) : Policy
{
    /// <summary>The first values that it takes to tell another task from the history's.</summary>
    private const int FewestToCompare = 30;

    /// <summary>
    /// In whole trials. A larger budget is decided among the few best, of which a history holds too few to learn from.
    /// </summary>
    private const double TightBudget = 3;

    /// <summary>Steps of a simulation for each trial that a decision ranks.</summary>
    private const double CostPerTrial = 1.5;

    public override PolicySettings Settings => new RacingSettings(planned.Settings);

    public override double StepCost => planned.StepCost + (CostPerTrial * instance.Units.Count);

    public override bool ReadsLosses => true;

    public override void Prepare(WorkAllowance allowance) => planned.Prepare(allowance);

    public override bool SharesPot => true;

    public override Controller NewController(ObservedState observed) =>
        new Racing(observed, observed.Instance.RacedArm!, planned);

    private sealed class Racing(ObservedState observed, MarkovArmType arm, Policy planned) : Controller(observed)
    {
        private readonly Controller? byValues =
            arm.FirstLosses.Length > 0
            && observed.Instance.Workers * observed.Instance.Budget <= TightBudget * arm.Rungs[^1]
                ? planned.NewController(observed)
                : null;

        /// <summary>By unit. A trial of an earlier plan has a standing before this episode touches it.</summary>
        private readonly Standing?[] standingOf = new Standing?[observed.Instance.Units.Count];
        private readonly Standing?[] ready = new Standing?[observed.Instance.Units.Count];

        /// <summary>The trials that have had a first step, over the whole campaign.</summary>
        private int started;

        private Race Race
        {
            get => field ??= NewRace();
            set;
        }

        private Study Study => Observed.Arms.Study!;

        public override void Reset(ulong seed)
        {
            for (int unit = 0; unit < standingOf.Length; unit++)
                standingOf[unit] = Study[Observed.LabelOf(unit)];

            byValues?.Reset(seed);
            started = Study.Standings.Trials.Count;
            Race = NewRace();
        }

        public override Move Choose()
        {
            if (
                Study.IsLikeHistory
                && Study.Standings.Trials.Count >= Math.Min(FewestToCompare, Race.Breadth)
                && byValues?.Choose() is { Exists: true, Exploits: false } move
            )
            {
                return move;
            }

            int? fresh = null;
            for (int unit = ready.Length - 1; unit >= 0; unit--)
            {
                bool canGoOn =
                    Observed[unit].IsReady
                    && Observed.Arms.Fits(unit)
                    && !((MarkovArmType)Instance.ArmOf(unit)).IsLast(Observed[unit].State);
                ready[unit] = canGoOn ? standingOf[unit] : null;
                fresh = canGoOn && standingOf[unit] is null ? unit : fresh;
            }

            return Race.Choose(
                ready,
                started,
                fresh is not null,
                Observed.Left,
                Instance.Workers,
                Study.IsLikeHistory
            ) switch
            {
                null => Move.None,
                { Position: null } => Observed.Arms.Play(fresh!.Value, "a first look at a new trial"),
                { Position: { } unit } => Observed.Arms.Play(unit, "the most likely to pass the best so far"),
            };
        }

        public override void Beginning(in Move move)
        {
            byValues?.Beginning(move);
            started += standingOf[move.Unit] is null ? 1 : 0;
        }

        public override void Ended(in Move move, in Observation seen)
        {
            byValues?.Ended(move, seen);
            standingOf[move.Unit] = Study[Observed.LabelOf(move.Unit)];
        }

        private Race NewRace()
        {
            double spent = Study.Standings.Trials.Sum(trial => arm.Rungs[trial.Rung]);
            return new(
                arm.Race!,
                arm.Rungs,
                Study.Standings,
                spent + (Instance.Workers * Instance.Budget),
                Instance.Exploits
            );
        }
    }
}

/// <summary>Stored as the <paramref name="Planned"/> policy, in a plan that says that it learns.</summary>
internal sealed record RacingSettings(PolicySettings Planned) : PolicySettings
{
    public override Policy Build(Instance instance) => new RacePolicy(instance, Planned.Build(instance));

    public override StoredPolicy Store() => Planned.Store();
}
