using Allot.Analysis.Funnels;

namespace Allot.Cli.Output;

/// <summary>
/// What a plan comes to, in the user's terms: what to expect, what the usual rule gets, and how near the best it is.
/// </summary>
internal sealed class Answer(Plan plan)
{
    /// <summary>With fewer past runs, they leave more in doubt than luck does in all but the smallest batch.</summary>
    private const int ShortHistory = 50;

    /// <summary>The standard errors of a value that a claim about its gap allows for.</summary>
    private const double Errors = 2;

    /// <summary>With several methods, a wider gap than this says more of the bound than of the plan.</summary>
    private const double LooseGap = 0.1;

    public RewardTerms Terms { get; } = RewardTerms.Of(plan.Model);

    public IReadOnlyList<Plan> UsualRules { get; init; } = [];

    /// <summary>Whether to give the range even if that takes some simulation.</summary>
    public bool TakesTime { get; init; }

    /// <summary>Work whose scale no history has shown has figures only for a guess that stands in for it.</summary>
    public bool HasFigures =>
        !plan.IsPriorOnly
        && (
            plan.Model.Arms.AsSpan() is not [MarkovArm { Race: not null } trials, ..]
            || trials.States.Any(state => state.MetricLimit is not null)
        );

    public string Expectation =>
        HasFigures ? $"With {Show.Budget(plan.Model)}, expect {Terms.Expected(plan.Value)}{Range}."
        : plan.Model.LacksCounts ? $"With {Show.Budget(plan.Model)} and no counts, there is no forecast."
        : plan.IsPriorOnly ? $"With {Show.Budget(plan.Model)} and no history, there is no forecast."
        : $"With {Show.Budget(plan.Model)}, the trials are judged by how they compare with each other.";

    public string Comparison =>
        plan.Model.LacksCounts ? "To get one, give the usual rate, as in --rate 2%."
        : plan.IsPriorOnly
            ? "The first attempts show what the jobs cost, and the order and the limits follow from that."
        : !HasFigures ? "What they will reach cannot be told without earlier curves of this very task."
        : plan.HasFittedOdds ? $"{(UsualRules.Count == 0 ? "" : $"{Rule}. ")}If the fitted odds are right, {Nearness}."
        : UsualRules.Count == 0 ? $"No {Limit}"
        : $"{Rule}; no {Limit}";

    /// <summary>Null unless the figures rest on a history.</summary>
    public string? AsFitted =>
        !HasFigures || !plan.HasFittedOdds ? null
        : plan.PastRuns == 0 ? "The figures rest on your guesses alone. A run learns from each result."
        : (IsHistoryShort ? $"The history is short, so the range is wide. It holds" : "The range holds")
            + " if the new work is like the history."
            + (plan.Learns ? " A run also learns from each result." : "");

    private bool IsHistoryShort => plan.PastRuns < ShortHistory;

    private string Rule =>
        $"The usual rule, {LabelOf(UsualRules[0])}, gets {Terms.Amount(UsualRules[0].Value)}"
        + string.Concat(
            UsualRules.Skip(1).Select(rule => $", and {LabelOf(rule)} would get {Terms.Amount(rule.Value)}")
        );

    /// <summary>The bound of a fitted model is no limit on a real run, so it is given as a share unless that would mislead.</summary>
    private string Nearness =>
        plan.IsOptimal ? "no plan is better"
        : plan.Gap <= 0 ? "no plan is measurably better"
        : (plan.Model.Methods.Length > 1 || plan.Model.KeepsBest) && plan.Gap > LooseGap
            ? $"no plan can expect more than {Terms.Bound(plan.Bound.Value)}, but with {(plan.Model.KeepsBest ? "scores" : "several methods")} that bound is loose"
        : $"this plan is within {Show.Percent(plan.Gap + (Errors * plan.StandardError / plan.Bound.Value))} of the best possible";

    private string Limit =>
        plan.IsOptimal
            ? "strategy can expect more than this plan."
            : $"strategy can expect more than {Terms.Bound(plan.Bound.Value)} ({Gap}).";

    private string Gap => plan.Gap < 0 ? "the same, within the simulation's error" : $"gap {Show.Percent(plan.Gap)}";

    private string Range => (TakesTime ? plan.Range : plan.KnownRange) is { } range ? Terms.Range(range) : "";

    /// <summary>With the range and the usual rule, which take a moment to simulate.</summary>
    public static Answer Studied(Plan plan, PlanStudy study) =>
        new Answer(plan).HasFigures ? new(plan) { TakesTime = true, UsualRules = study.PlainRules() } : new(plan);

    /// <summary>What a baseline does, in a few words.</summary>
    public static string LabelOf(Plan rule) =>
        (rule.Policy, rule.Model.Arms.IsDefaultOrEmpty) switch
        {
            ("fixed-timeout", _) when rule.Model.KeepsBest => ScoreCourse.IsBestOfN(rule)
                ? "best-of-n"
                : "equal shares",
            ("fixed-timeout", _) => rule.Model.Methods.Length > 1 ? "one method for all" : "one timeout for all",
            ("random", true) => "any order",
            ("random", false) when rule.Model.Funnel is not null => "any lead",
            ("random", false) => "an even split",
            ("greedy", _) => "best rate first",
            (TeamRules.LatestStage, _) => "latest stage first",
            (TeamRules.FixedCalls, _) => $"{Show.Count(TeamRules.CapOf(rule), "call")} for each",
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
}
