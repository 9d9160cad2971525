namespace Allot.Cli.Views;

/// <summary>
/// What a plan does, in a form that people can take in. A policy adapts, so this shows its typical course.
/// </summary>
internal abstract class PlanView(Plan plan)
{
    protected const int RowsShown = 15;

    protected Plan Plan { get; } = plan;

    public static PlanView Of(Plan plan) =>
        plan.Model.Split is not null ? new SplitPlanView(plan)
        : plan.Model.Funnel is not null ? new FunnelPlanView(plan)
        : plan.Model.HasCases || plan.Model.HasTries || plan.Model.KeepsBest ? new MethodPlanView(plan)
        : plan.Model.Arms.IsDefaultOrEmpty ? new JobPlanView(plan)
        : plan.Learns ? new RacePlanView(plan)
        : new ArmPlanView(plan);

    public abstract void Print(Terminal terminal);

    public abstract void WriteCsv(TextWriter writer);

    public abstract PlanDocument Document();

    /// <summary>The document, with what the report needs to explain the plan.</summary>
    public abstract PlanDocument Explained();

    /// <summary>Null for a figure that would rest on the prior alone.</summary>
    protected double? Known(double figure) => Plan.IsPriorOnly ? null : figure;
}
