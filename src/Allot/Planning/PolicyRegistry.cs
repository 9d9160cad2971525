using Allot.Policies;
using Allot.Policies.Arms;
using Allot.Policies.Baselines;
using Allot.Policies.Exact;
using Allot.Policies.Learning;
using Allot.Policies.Lookahead;
using Allot.Policies.Methods;
using Allot.Policies.Packing;
using Allot.Policies.Priorities;
using Allot.Policies.Search;
using Allot.Policies.Sequences;
using Allot.Policies.Splits;

namespace Allot.Planning;

/// <summary>
/// A policy that a user can ask for, by the <paramref name="Name"/> that the command line and plan files use.
/// </summary>
internal sealed record PolicyChoice(PolicyKind Kind, string Name, Func<PlanningRun, Policy> Build)
{
    /// <summary>Whether it is one of the usual rules, which a plan is compared with.</summary>
    public bool IsBaseline { get; init; }

    /// <summary>What it is in a split test; null if it is nothing there.</summary>
    public SplitRule? Split { get; init; }

    /// <summary>Why it does not suit a model; null if it does.</summary>
    public Func<Instance, string?> Objection { get; init; } = _ => null;
}

/// <summary>The one list of policies: those that a user can ask for, and the kinds that a plan file can hold.</summary>
internal static class PolicyRegistry
{
    public static IReadOnlyList<PolicyChoice> Choices =>
        field ??= [
            new(PolicyKind.Auto, "auto", Candidates.Heuristic) { Split = SplitRule.Adaptive },
            new(PolicyKind.Exact, "exact", Candidates.Heuristic),
            new(PolicyKind.Heuristic, "heuristic", Candidates.Heuristic) { Split = SplitRule.Adaptive },
            new(PolicyKind.Greedy, "greedy", run => new GreedySettings().Build(run.Instance))
            {
                IsBaseline = true,
                Split = SplitRule.Leader,
            },
            new(PolicyKind.FixedTimeout, "fixed-timeout", run => run.Best(Candidates.FixedTimeouts(run.Instance)))
            {
                IsBaseline = true,
                Objection = instance => instance.HasJobs ? null : "it needs jobs, and this model has arms",
            },
            new(PolicyKind.Thompson, "thompson", run => new ThompsonPolicy(run.Instance))
            {
                IsBaseline = true,
                Objection = ThompsonPolicy.Objection,
                Split = SplitRule.Thompson,
            },
            new(PolicyKind.Random, "random", run => new RandomSettings(double.MaxValue).Build(run.Instance))
            {
                IsBaseline = true,
                Split = SplitRule.Even,
            },
        ];

    public static PolicyChoice Of(PolicyKind kind) =>
        Choices.FirstOrDefault(choice => choice.Kind == kind) ?? throw new ArgumentOutOfRangeException(nameof(kind));

    public static PolicyKind? Parse(string name) => Choices.FirstOrDefault(choice => choice.Name == name)?.Kind;

    /// <summary>Any other kind is looked for among the paper's, once an episode needs that policy.</summary>
    public static PolicySettings Read(StoredPolicy stored)
    {
        PolicySettings? settings = stored.Kind switch
        {
            SequenceSettings.Kind => SequenceSettings.Read(stored),
            JobIndexSettings.Kind => JobIndexSettings.Read(stored),
            ArmIndexSettings.Kind => ArmIndexSettings.Read(stored),
            ExploitSettings.Kind => ExploitSettings.Read(stored),
            LookaheadSettings.Kind => LookaheadSettings.Read(stored),
            ExactSettings.Kind => ExactSettings.Read(stored),
            SearchSettings.Kind => new SearchSettings(),
            PrioritySettings.Kind => PrioritySettings.Read(stored),
            PackedSettings.Kind => PackedSettings.Read(stored),
            GreedySettings.Kind => new GreedySettings(),
            RandomSettings.Kind => RandomSettings.Read(stored),
            ThompsonSettings.Kind => new ThompsonSettings(),
            MethodSettings.Kind => MethodSettings.Read(stored),
            LearningSettings.Kind => LearningSettings.Read(stored),
            ScheduleSettings.Kind => ScheduleSettings.Read(stored),
            PricedActionSettings.Kind => PricedActionSettings.Read(stored),
            SplitSettings.Kind => SplitSettings.Read(stored),
            _ => null,
        };
        return settings is null
            ? new Foreign(stored)
            : LearningSettings.After(EndgameSettings.After(settings, stored), stored);
    }

    /// <summary>
    /// The policy of a plan file that learns. A race is stored as the policy that it can hand over to. Release 1.1 stored
    /// a policy for jobs too, of which learning kept only the blend.
    /// </summary>
    public static PolicySettings Learning(PolicySettings stored, Instance instance) =>
        stored switch
        {
            _ when instance.RacedArm is not null => new RacingSettings(stored),
            LearningSettings => stored,
            MethodSettings methods => new LearningSettings(methods.Blend),
            _ => LearningSettings.For(instance),
        };

    private sealed record Foreign(StoredPolicy Stored) : PolicySettings
    {
        /// <summary>Found by name, since that package depends on this one and brings a native solver.</summary>
        private const string PaperType = "Allot.Rounding.Paper, Allot.Rounding";

        public override Policy Build(Instance instance)
        {
            var read = Type.GetType(PaperType)
                ?.GetMethod("Read")
                ?.CreateDelegate<Func<StoredPolicy, PolicySettings?>>();
            string cure = read is null
                ? "is the paper's or a newer release's; add the package Allot.Rounding, or follow it with the allot tool"
                : "is from a newer release; upgrade Allot";
            return read?.Invoke(Stored)?.Build(instance)
                ?? throw new AllotException($"the plan's policy '{Stored.Kind}' {cure}");
        }

        public override StoredPolicy Store() => Stored;
    }
}
