namespace Allot.Episodes;

/// <summary>
/// What one attempt at a job showed, with all that is needed to hold it against the model that it was planned under.
/// </summary>
/// <param name="Name">The job's name for the user.</param>
/// <param name="Job">The job in that model.</param>
/// <param name="Type">What it compiled to.</param>
/// <param name="Method">The method's number; 0 for a job without methods.</param>
/// <param name="Before">What was known of the job when the attempt began.</param>
/// <param name="Seen">How it ended.</param>
internal sealed record ObservedRun(string Name, Job Job, WorkType Type, int Method, Knowledge Before, Observation Seen)
{
    /// <summary>What the attempt was allowed.</summary>
    public double Limit { get; init; }

    public bool Finished => Seen.Next != Observation.Stopped;

    /// <summary>The age that the method was known to outlast before.</summary>
    public double From => Math.Max(0, Before.Age(Method));

    /// <summary>The age at which it finished or was stopped.</summary>
    public double To => Before.Progress(Method) + Seen.Cost;
}
