using Allot.Policies;
using Allot.Policies.Exact;

namespace Allot.Planning;

/// <summary>The names of policies on the command line and in plan files.</summary>
internal static class PolicyNames
{
    /// <summary>In the order of <see cref="PolicyKind"/>.</summary>
    public static readonly string[] All =
    [
        "auto",
        "exact",
        "heuristic",
        "greedy",
        "random",
        "fixed-timeout",
        "thompson",
    ];

    public static string Of(PolicyKind kind) => All[(int)kind];

    public static PolicyKind? Parse(string name) =>
        Array.IndexOf(All, name) is >= 0 and var index ? (PolicyKind)index : null;

    /// <summary>The policy that a recipe describes; null if it is not one of this library's.</summary>
    public static Policy? Restore(Instance instance, PolicyRecipe recipe)
    {
        Policy? policy = recipe.Kind switch
        {
            SequencePolicy.Kind => SequencePolicy.Restore(instance, recipe),
            JobIndexPolicy.Kind => new JobIndexPolicy(recipe["priceCap"][0]),
            ArmIndexPolicy.Kind => new ArmIndexPolicy(instance, Hardware.All),
            ExploitPolicy.Kind => new ExploitPolicy(new ExploitTables(instance, Hardware.All), recipe["price"][0]),
            LookaheadPolicy.Kind => new LookaheadPolicy(instance, recipe.Whole("order")),
            ExactPolicy.Kind => ExactPolicy.Restore(instance, recipe),
            GreedyPolicy.Kind => new GreedyPolicy(),
            RandomPolicy.Kind => new RandomPolicy(instance, recipe["timeout"][0]),
            ThompsonPolicy.Kind => new ThompsonPolicy(instance),
            _ => null,
        };
        bool hasEndgame = Array.Exists(recipe.Tables, table => table.Name == EndgamePolicy.Table);
        return policy is not null && hasEndgame
            ? new EndgamePolicy(instance, policy, recipe.Whole(EndgamePolicy.Table)[0])
            : policy;
    }
}
