namespace Allot.Policies.Priorities;

/// <summary>
/// Gives a free worker the unit whose score, plus a bias for its class and the period of the budget, is highest. While
/// the <paramref name="biases"/> are being tuned, an episode's seed moves each of them up or down by the
/// <paramref name="jitter"/>.
/// </summary>
internal sealed class PriorityPolicy(
    Instance instance,
    PriorityRule rule,
    UrgencySettings? urgency,
    double[] biases,
    double jitter = 0
) : Policy
{
    public const int Periods = 16;

    public PriorityRule Rule => rule;

    public override PolicySettings Settings => new PrioritySettings(urgency, biases);

    public override double StepCost => CostOfStep(instance);

    /// <summary>A decision looks at every type, and at every unit that waits.</summary>
    public static double CostOfStep(Instance instance) =>
        2
        + (
            (
                Math.Min(instance.Types.Length, PriorityRule.Ticks * (double)instance.Types.Length / instance.Workers)
                + (
                    instance.Interrupt is Interrupt.Pause or Interrupt.Restart
                        ? Math.Min(instance.Units.Count, 3 * instance.Workers)
                        : 0
                )
            ) / 4
        );

    /// <summary>1 or -1. Seeds that differ only in their last bit get opposite signs.</summary>
    public static int SignOf(ulong seed, int bias) =>
        (int)(((Draws.Mix(seed >> 1, bias >> 6) >> bias) ^ seed) & 1) == 0 ? 1 : -1;

    public override void Prepare(WorkAllowance allowance) => rule.Prepare(allowance);

    public PriorityPolicy With(double[] otherBiases, double otherJitter = 0) =>
        new(instance, rule, urgency, otherBiases, otherJitter);

    public override Controller NewController(ObservedState observed) => new ByScore(observed, rule, biases, jitter);

    private sealed class ByScore(ObservedState observed, PriorityRule rule, double[] biases, double jitter)
        : RankingController(observed, areCopiesAlike: true)
    {
        private readonly double[] ofClass = new double[rule.Classes];
        private ulong seed;
        private int? period;

        /// <summary>Scores may rise from one tick to the next, but not within one.</summary>
        private int? tick;

        public override void Reset(ulong seed)
        {
            base.Reset(seed);
            this.seed = seed;
            (period, tick) = (null, null);
        }

        public override Move Choose()
        {
            int now = Math.Min(PriorityRule.Ticks - 1, (int)(PriorityRule.Ticks * Observed.Now / Instance.Budget));
            if (now != tick)
            {
                tick = now;
                EnterPeriod(now * Periods / PriorityRule.Ticks);
                RankAfresh();
            }

            return base.Choose();
        }

        protected override double Score(int unit) =>
            rule.Score(Observed, unit, tick!.Value) + ofClass[rule.ClassOf(Observed, unit)];

        protected override Move MoveFor(int unit, double score) => rule.MoveFor(Observed, unit);

        private void EnterPeriod(int now)
        {
            for (int i = 0; now != period && biases.Length > 0 && i < ofClass.Length; i++)
                ofClass[i] = biases[(now * ofClass.Length) + i] + (jitter * SignOf(seed, (now * ofClass.Length) + i));
            period = now;
        }
    }
}

/// <summary>Arms have no <paramref name="Urgency"/>, and untuned policies no <paramref name="Biases"/>.</summary>
internal sealed record PrioritySettings(UrgencySettings? Urgency, double[] Biases) : PolicySettings
{
    public const string Kind = "dispatch";

    public static PrioritySettings Read(StoredPolicy stored) =>
        new(
            stored.Optional("delay") is { } delay ? new(stored["paidBefore"], delay, stored.Number("trust")) : null,
            stored["biases"]
        );

    public override Policy Build(Instance instance)
    {
        PriorityRule rule = Urgency switch
        {
            { PaidBefore.Length: PriorityRule.Ticks + 1, Delay: >= 0 and <= 1 } when instance.HasPlainJobs =>
                new JobUrgency(instance, Urgency),
            null when instance.MarkovArms.Count() == instance.Types.Length => new ArmPriority(
                instance,
                new(instance, Hardware.All)
            ),
            _ => throw StoredPolicy.Misfit(),
        };
        return Biases.Length == 0 || Biases.Length == PriorityPolicy.Periods * rule.Classes
            ? new PriorityPolicy(instance, rule, Urgency, Biases)
            : throw StoredPolicy.Misfit();
    }

    public override StoredPolicy Store() =>
        Urgency is null
            ? new(Kind, ("biases", Biases))
            : new(
                Kind,
                ("biases", Biases),
                ("paidBefore", Urgency.PaidBefore),
                ("delay", [Urgency.Delay]),
                ("trust", [Urgency.Trust])
            );
}
