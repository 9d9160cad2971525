namespace Allot;

/// <summary>Which values of a learning curve are better.</summary>
public enum MetricGoal
{
    /// <summary>There is no curve.</summary>
    None,

    /// <summary>Lower is better, as with a loss.</summary>
    Minimize,

    /// <summary>Higher is better, as with an accuracy.</summary>
    Maximize,
}
