namespace Allot.Policies.Splits;

/// <summary>The ways to share a batch. Plan files store their numbers.</summary>
internal enum SplitRule
{
    Adaptive,
    Even,
    Thompson,
    Leader,
    TestThenCommit,
}

internal sealed record SplitSettings(SplitRule Rule) : PolicySettings
{
    public const string Kind = "split";

    public static SplitSettings Read(StoredPolicy stored) => new((SplitRule)stored.Number("rule"));

    public override Policy Build(Instance instance) =>
        instance.Model.Split is not null && Enum.IsDefined(Rule) ? new SplitPolicy(this) : throw StoredPolicy.Misfit();

    public override StoredPolicy Store() => new(Kind, ("rule", [(int)Rule]));
}

/// <summary>Gives each variant its least share of a batch, and hands the rest out in parts, each to the variant that scores best.</summary>
internal sealed class SplitPolicy(SplitSettings settings) : Policy
{
    public override PolicySettings Settings => settings;

    public override Controller NewController(ObservedState observed) => new Splitter(observed, settings.Rule);

    private sealed class Splitter(ObservedState observed, SplitRule rule) : Controller(observed)
    {
        /// <summary>Finer shares than a twentieth gain nothing measurable.</summary>
        private const int FewestParts = 20;

        /// <summary>The usual test gives this share of its budget to an even split, and the rest to the leader then.</summary>
        private const double TestingShare = 0.2;

        private readonly SplitTest test = observed.Instance.Model.Split!;
        private readonly int batch = ((BernoulliArm)observed.Instance.Model.Arms[0]).Batch;
        private ulong seed;
        private int? committed;

        public override void Reset(ulong seed) => (this.seed, committed) = (seed, null);

        public override Move Choose()
        {
            int trials = (int)Math.Min(batch, Math.Floor(Observed.Left));
            if (trials < 1)
                return Move.None;

            Variants variants = Observed.Arms.Variants!;
            int[] split =
            [
                .. test.Variants.Select(variant => (int)Math.Floor(variant.LeastShare * trials * Precision.Above)),
            ];
            for (int variant = 0; variant < split.Length && split.Sum() < trials; variant++)
                split[variant] += split[variant] < test.Variants[variant].LeastShare * trials * Precision.Below ? 1 : 0;

            long rest = trials - split.Sum();
            int parts = test.PlaysOne
                ? 1
                : (int)Math.Min(rest, split.Length * Math.Ceiling((double)FewestParts / split.Length));
            Func<int, int, double> score = ScoreOf(variants, Observed.Remaining - trials);
            for (int part = 0; part < parts; part++)
            {
                int best = Enumerable
                    .Range(0, split.Length)
                    .MaxBy(variant => (score(variant, split[variant]), -split[variant]));
                split[best] += (int)(((part + 1) * rest / parts) - (part * rest / parts));
            }

            return new(Array.IndexOf(split, split.Max()), trials, "the best hope of what is left") { Split = split };
        }

        /// <summary>A variant's score, given the trials of this batch that it has been handed.</summary>
        private Func<int, int, double> ScoreOf(Variants variants, double later)
        {
            bool isTesting = rule == SplitRule.TestThenCommit && Observed.Now < TestingShare * Instance.Budget;
            if (rule == SplitRule.Even || isTesting || !variants.HasCounts)
                return (_, _) => 0;
            if (rule == SplitRule.Thompson)
                return SplitScores.Thompson(variants, new DrawStream().From(Draws.Mix(seed, Observed.Steps)));
            if (rule == SplitRule.Adaptive)
            {
                return Instance.Exploits > 0
                    ? SplitScores.Choosing(variants, Instance.Exploits)
                    : SplitScores.Earning(variants, later);
            }

            int leader = committed ?? Enumerable.Range(0, variants.Count).MaxBy(variant => variants.Worth(variant));
            committed = rule == SplitRule.TestThenCommit ? leader : null;
            return (variant, _) => variant == leader ? 1 : 0;
        }
    }
}
