namespace Allot;

/// <summary>How to plan. The defaults suit most uses.</summary>
public sealed record PlanOptions
{
    /// <summary>The kind of policy. The default is <see cref="PolicyKind.Auto"/>.</summary>
    public PolicyKind Policy { get; init; }

    /// <summary>
    /// Fixes every random draw. The same seed gives the same plan on any number of threads. The default is 0.
    /// </summary>
    public long Seed { get; init; }

    /// <summary>When to settle for the best plan and bound so far. The default is no limit.</summary>
    public TimeSpan? TimeLimit { get; init; }

    /// <summary>
    /// The gap to work toward, from 0 to 1. Planning then goes on until it is reached, the time limit passes, or
    /// nothing more can be tried. By default a gap above 2% gets a few seconds.
    /// </summary>
    public double? Gap { get; init; }

    /// <summary>The most threads to use, from 1 up. The default is one for each core.</summary>
    public int? Threads { get; init; }

    /// <summary>
    /// Whether episodes of a plan for fitted jobs learn from each result. It applies to <see cref="PolicyKind.Auto"/>
    /// and <see cref="PolicyKind.Heuristic"/>. The default is true.
    /// </summary>
    public bool Learn { get; init; } = true;

    /// <summary>
    /// The most of the budget that one job may use over all its attempts, above 0. It needs fitted jobs that
    /// <see cref="Learn"/>. The default is no limit.
    /// </summary>
    public double? MostPerJob { get; init; }

    /// <summary>
    /// Whether a rough figure will do, as for the side curves of a report. The bound holds all the same.
    /// </summary>
    internal bool IsSketch { get; init; }

    /// <summary>Told of progress, from any thread.</summary>
    public IProgress<PlanProgress>? Progress { get; init; }
}
