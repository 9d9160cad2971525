namespace Allot.Processes;

/// <summary>What identical copies of a job or arm have in common.</summary>
internal abstract class WorkType
{
    /// <summary>The number of copies in the model.</summary>
    public double Count { get; set; }

    /// <summary>The durations that can end within the budget.</summary>
    public abstract IEnumerable<double> Durations { get; }
}
