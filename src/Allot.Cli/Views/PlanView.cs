namespace Allot.Cli.Views;

/// <summary>
/// What a plan does, in a form that people can take in. A policy adapts, so this shows its typical course.
/// </summary>
internal abstract class PlanView(Plan plan)
{
    protected const int RowsShown = 15;

    protected Plan Plan { get; } = plan;

    protected Instance Instance { get; } = plan.Instance;

    public static PlanView Of(Plan plan) => plan.Instance.HasJobs ? new JobPlanView(plan) : new ArmPlanView(plan);

    public abstract void Print(Terminal terminal);

    public abstract void WriteCsv(TextWriter writer);

    /// <summary>The keys that the plan command adds to its JSON.</summary>
    public abstract void WriteJson(Utf8JsonWriter writer);

    /// <summary>What the report needs to explain the plan.</summary>
    public abstract void WriteReasons(Utf8JsonWriter writer);
}
