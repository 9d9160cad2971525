using System.Text.Json.Serialization;

namespace Allot.Cli.Documents;

/// <summary>The figures of a plan, under the keys that a plan file has too.</summary>
internal record PlanFigures
{
    public PlanFigures(Plan plan)
    {
        double? Known(double figure) => plan.IsPriorOnly ? null : figure;
        Policy = plan.Policy;
        Value = Known(plan.Value);
        StandardError = Known(plan.StandardError);
        Bound = Known(plan.Bound.Value);
        Gap = Known(plan.Gap);
        Optimal = plan.IsOptimal;
        StopReason = Words.Of(plan.StopReason);
        PriorOnly = plan.IsPriorOnly;
        Runs = plan.Runs;
        BoundLower = Known(plan.Bound.Lower);
        BoundStopReason = Words.Of(plan.Bound.StopReason);
    }

    [JsonPropertyOrder(-1)]
    public string Policy { get; }

    [JsonPropertyOrder(-1)]
    public double? Value { get; }

    [JsonPropertyOrder(-1)]
    public double? StandardError { get; }

    [JsonPropertyOrder(-1)]
    public double? Bound { get; }

    [JsonPropertyOrder(-1)]
    public double? Gap { get; }

    [JsonPropertyOrder(-1)]
    public bool Optimal { get; }

    [JsonPropertyOrder(-1)]
    public string StopReason { get; }

    /// <summary>Whether there is only the prior to go by, so that the figures are null. Absent otherwise.</summary>
    [JsonPropertyOrder(-1), JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)]
    public bool PriorOnly { get; }

    [JsonPropertyOrder(-1)]
    public long Runs { get; }

    [JsonPropertyOrder(-1)]
    public double? BoundLower { get; }

    [JsonPropertyOrder(-1)]
    public string BoundStopReason { get; }
}
