namespace Allot;

/// <summary>A plan that follows one of the paper's algorithms.</summary>
public sealed class PaperPlan
{
    internal PaperPlan(Plan plan, double guarantee) => (Plan, Guarantee) = (plan, guarantee);

    /// <summary>The plan, with its simulated value and Allot's own bound.</summary>
    public Plan Plan { get; }

    /// <summary>The expected reward that the paper's theorem promises.</summary>
    public double Guarantee { get; }
}
