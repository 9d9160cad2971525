using System.Text.Json.Serialization;
using Allot.Analysis.Funnels;

namespace Allot.Cli.Documents;

/// <summary>What 'plan' prints, and what a report shows of a plan. Jobs have an order, and arms a first move.</summary>
internal sealed record PlanDocument : PlanFigures
{
    public PlanDocument(Plan plan)
        : base(plan)
    {
        Budget = plan.Model.Budget;
        Range = plan.IsPriorOnly ? null : [plan.Range.Low, plan.Range.High];
        Learns = plan.Learns;
        Workers = plan.Model.Workers;
    }

    public double[]? Range { get; }

    public double Budget { get; }

    public int Workers { get; }

    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)]
    public bool Learns { get; }

    /// <summary>Absent unless the policy is the paper's, and null if its guarantee was given up.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)]
    public JsonElement Guarantee { get; init; }

    /// <summary>The budget that reaches a target nine times in ten. Absent with no target, and null if none does.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)]
    public JsonElement SureBudget { get; init; }

    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public BudgetPoint[]? Budgets { get; init; }

    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public OrderRow[]? Order { get; init; }

    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public SkippedRow[]? Skipped { get; init; }

    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public FirstMove? First { get; init; }

    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public ArmSummary[]? Arms { get; init; }

    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public GroupSchedule[]? Schedules { get; init; }

    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public MethodShare[]? Methods { get; init; }

    /// <summary>The trials of each variant in the next batch.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public IReadOnlyDictionary<string, int>? Split { get; init; }

    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public VariantSummary[]? Variants { get; init; }

    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public StageSummary[]? Funnel { get; init; }

    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public SheetRow[]? Sheet { get; init; }

    // The rest is for the report alone.
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public string? Headline { get; init; }

    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public double[][]? Course { get; init; }

    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public string? Comparison { get; init; }

    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public string? RewardNoun { get; init; }

    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public string[]? RivalLabels { get; init; }

    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public string? Race { get; init; }

    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public List<double>? Samples { get; init; }

    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public string? SampleNoun { get; init; }

    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)]
    public bool HasFittedOdds { get; init; }

    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public PlanFigures[]? Rivals { get; init; }

    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public GroupCurve[]? Groups { get; init; }

    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public string? RewardMeaning { get; init; }

    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public string? StateMeaning { get; init; }

    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public GroupOutline[]? Outline { get; init; }

    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public StateMap[]? Maps { get; init; }
}

internal sealed record BudgetPoint : PlanFigures
{
    private BudgetPoint(Plan plan)
        : base(plan) => Budget = plan.Model.Budget;

    [JsonPropertyOrder(-2)]
    public double Budget { get; }

    public static BudgetPoint[] Curve(IEnumerable<Plan> plans) =>
        [.. plans.OrderBy(plan => plan.Model.Budget).Select(plan => new BudgetPoint(plan))];
}

internal sealed record OrderRow(
    string Name,
    string? Group,
    int Count,
    double? Timeout,
    double? Chance,
    double? Start,
    double? End
)
{
    /// <summary>The chance that it finishes within its timeout and pays.</summary>
    public double? Pays { get; init; }

    /// <summary>Only where failures pay.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public double? Fails { get; init; }

    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public string? Method { get; init; }
}

internal sealed record SkippedRow(string Name, string? Group, int Count);

internal sealed record FirstMove(string Action, string? Name, string? State)
{
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public string? Method { get; init; }
}

internal sealed record StateMap(string Name, int Runs, StateUsage[] States, double[] Plays);
