namespace Allot.Policies.Learning;

/// <summary>
/// Keeps limits in a pot sensible. No clock ends an attempt there, so a limit is also what the pot must keep free for it,
/// and with no history the first attempts have to find out what each method costs.
/// </summary>
internal sealed class PotLimits(ObservedState observed)
{
    /// <summary>The limits of the first attempts at all methods, or on all workers, come to this share of the pot.</summary>
    private const double ProbeShare = 0.15;

    /// <summary>A limit goes beyond such a share only as far as this many times the method's median cost.</summary>
    private const double MostOverMedian = 4;

    /// <summary>A first attempt gets at least this many times the cost that the user has said is usual.</summary>
    private const double ProbeOverMedian = 2;

    private readonly Instance instance = observed.Instance;

    /// <summary>By method, where there is no history.</summary>
    private readonly bool[] hasBegun = new bool[
        observed.Instance.Model.PastRuns == 0 ? observed.Instance.Model.Methods.Length : 0
    ];
    private readonly bool[] hasFinished = new bool[
        observed.Instance.Model.PastRuns == 0 ? observed.Instance.Model.Methods.Length : 0
    ];

    private readonly double[] medians = new double[Math.Max(1, observed.Instance.Model.Methods.Length)];

    private double Share => ProbeShare * instance.Budget / Math.Max(hasBegun.Length, instance.Model.Workers);

    public void Reset()
    {
        Array.Clear(hasBegun);
        Array.Clear(hasFinished);
    }

    public void Beginning(in Move move)
    {
        if (hasBegun.Length > 0)
            hasBegun[move.Action] = true;
    }

    public void Ended(in Move move, in Observation seen)
    {
        if (hasFinished.Length > 0)
            hasFinished[move.Action] |= !seen.IsStopped && !seen.IsVoid;
    }

    /// <summary>How many of a method's stages an attempt may be given.</summary>
    public int StagesAllowed(int method, ReadOnlySpan<double> ends, ReadOnlySpan<double> survival)
    {
        int median = 0;
        while (median < ends.Length - 1 && survival[median] > (1 + survival[^1]) / 2)
            median++;

        medians[method] = ends.IsEmpty ? 0 : ends[median];
        int allowed = Math.Min(median + 1, ends.Length);
        while (allowed < ends.Length && ends[allowed] <= Math.Max(Share, MostOverMedian * ends[median]))
            allowed++;
        return allowed;
    }

    /// <summary>
    /// The <paramref name="move"/> or, while a method's cost is only a guess, one that finds it out. Every method gets a first
    /// attempt, and has a generous limit until it has finished one.
    /// </summary>
    public Move Priced(Move move)
    {
        if (!move.Exists || hasBegun.Length == 0 || instance.PortfolioOf(move.Unit).Methods < hasBegun.Length)
            return move;

        int method = Array.IndexOf(hasBegun, false) is >= 0 and var untried ? untried : move.Action;
        if (
            hasFinished[method]
            || observed.IsResting(move.Unit, method)
            || !observed.Known(move.Unit).IsOpen(method, instance.Interrupt)
        )
        {
            return move;
        }

        double limit = Math.Max(Share, method == move.Action ? move.Limit : ProbeOverMedian * medians[method]);
        return observed.RunFor(move.Unit, method, limit, isSure: false, "to find out what this costs");
    }
}
