namespace Allot;

/// <summary>An optimal solution of one of the paper's LPs.</summary>
public sealed class PaperSolution
{
    internal PaperSolution(double objective, double? bound, IReadOnlyDictionary<string, double> values) =>
        (Objective, Bound, Values) = (objective, bound, values);

    /// <summary>The LP's value.</summary>
    public double Objective { get; }

    /// <summary>The limit that it puts on every strategy; null if it bounds nothing by itself on this model.</summary>
    public double? Bound { get; }

    /// <summary>The variables that are not zero, by their names in the MPS file.</summary>
    public IReadOnlyDictionary<string, double> Values { get; }
}
