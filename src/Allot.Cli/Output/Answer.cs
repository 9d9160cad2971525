namespace Allot.Cli.Output;

/// <summary>
/// What a plan comes to, in the user's terms: what to expect, what the usual rule gets, and the bound.
/// </summary>
internal sealed class Answer(Plan plan)
{
    /// <summary>The runs left out at each end, so that nine in ten are within the range.</summary>
    private const double TailShare = 0.05;

    public RewardTerms Terms { get; } = RewardTerms.Of(plan.Model);

    /// <summary>The rewards of single runs, in rising order. Without them there is no range.</summary>
    public IReadOnlyList<double> Samples { get; init; } = [];

    public Plan? UsualRule { get; init; }

    /// <summary>
    /// Trials whose scale no history has shown have figures only for curves that stand in for theirs.
    /// </summary>
    public bool HasFigures =>
        plan.Model.Arms.AsSpan() is not [MarkovArm { Race: not null } trials, ..]
        || trials.States.Any(state => state.MetricLimit is not null);

    public string Expectation =>
        HasFigures
            ? $"With {Show.Budget(plan.Model)}, expect {Terms.Expected(plan.Value)}{Range}."
            : $"With {Show.Budget(plan.Model)}, the trials are judged by how they compare with each other.";

    public string Comparison =>
        !HasFigures ? "What they will reach cannot be told without earlier curves of this very task."
        : UsualRule is null ? $"No {Limit}"
        : $"The usual rule, {LabelOf(UsualRule)}, gets {Terms.Amount(UsualRule.Value)}; no {Limit}";

    /// <summary>Null unless the plan learns.</summary>
    public string? AsFitted =>
        plan.Learns && HasFigures
            ? "These figures hold if the new work is like the history. A run also learns from each result."
            : null;

    private string Limit =>
        plan.IsOptimal
            ? "strategy can expect more than this plan."
            : $"strategy can expect more than {Terms.Bound(plan.Bound.Value)} ({Gap}).";

    private string Gap => plan.Gap < 0 ? "the same, within the simulation's error" : $"gap {Show.Percent(plan.Gap)}";

    private string Range =>
        Samples.Count > 1 && (Quantile(TailShare), Quantile(1 - TailShare)) is var (low, high) && low != high
            ? $" ({low} to {high} in nine runs of ten)"
            : "";

    /// <summary>With the range and the usual rule, which take a moment to simulate.</summary>
    public static Answer Studied(Plan plan, PlanStudy study) =>
        new Answer(plan).HasFigures
            ? new(plan) { Samples = study.Samples(), UsualRule = study.UsualRule() }
            : new(plan);

    /// <summary>What a baseline does, in a few words.</summary>
    public static string LabelOf(Plan rule) =>
        (rule.Policy, rule.Model.Arms.IsDefaultOrEmpty) switch
        {
            ("fixed-timeout", _) => rule.Model.HasMethods ? "one method for all" : "one timeout for all",
            ("random", true) => "any order",
            ("random", false) => "an even split",
            ("greedy", _) => "best rate first",
            ("thompson", _) => "Thompson sampling",
            _ => rule.Policy,
        };

    public void Print(Action<string> line)
    {
        line(Expectation);
        line(Comparison);
        if (AsFitted is { } caveat)
            line(caveat);
    }

    private string Quantile(double share) => Terms.Amount(Samples[(int)Math.Round(share * (Samples.Count - 1))]);
}
