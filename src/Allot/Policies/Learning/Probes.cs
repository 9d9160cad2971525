using Allot.Beliefs.Learning;

namespace Allot.Policies.Learning;

/// <summary>
/// Finds out what methods with no history cost, and keeps limits in a pot sensible. No clock ends an attempt there, so a limit
/// is also what the pot must keep free for it.
/// </summary>
internal sealed class Probes(ObservedState observed)
{
    /// <summary>The limits of the first attempts at all new methods, or on all workers, come to this share of a pot.</summary>
    private const double ProbeShare = 0.25;

    /// <summary>A limit goes beyond its share only as far as this many times the method's median cost.</summary>
    private const double MostOverMedian = 4;

    private readonly Model model = observed.Instance.Model;
    private readonly bool[] hasBegun = new bool[Math.Max(1, observed.Instance.Model.Methods.Length)];
    private readonly double[] medians = new double[Math.Max(1, observed.Instance.Model.Methods.Length)];
    private readonly Lazy<double> share = new(() => ShareOf(observed.Jobs.ListedWork.Model));

    public void Reset() => Array.Clear(hasBegun);

    public void Beginning(in Move move) => hasBegun[move.Action] = true;

    /// <summary>How many of a method's stages an attempt may be given.</summary>
    public int StagesAllowed(int method, ReadOnlySpan<double> ends, ReadOnlySpan<double> survival)
    {
        if (!model.IsPot)
            return ends.Length;

        int median = 0;
        while (median < ends.Length - 1 && survival[median] > (1 + survival[^1]) / 2)
            median++;

        medians[method] = ends.IsEmpty ? 0 : ends[median];
        int allowed = Math.Min(median + 1, ends.Length);
        while (allowed < ends.Length && ends[allowed] <= Math.Max(share.Value, MostOverMedian * ends[median]))
            allowed++;
        return allowed;
    }

    /// <summary>
    /// The <paramref name="move"/>, or one that finds out what a method costs. Every method with no history and no price gets a first
    /// attempt. In a pot it has a generous limit until it has finished one; under a clock it might hang for all of that.
    /// </summary>
    public Move Given(Move move, IMethodRecord belief)
    {
        if (!belief.HasFinished.Contains(false))
            return move;

        bool IsOpen(int method) => observed.Jobs.Known(move.Unit).IsOpen(method, model.Interrupt);
        bool IsUntried(int method) =>
            !hasBegun[method]
            && belief.RunsOf(method) == 0
            && !model.HasPrice(model.Methods.ElementAtOrDefault(method) ?? "")
            && !belief.HasFinished[method]
            && IsOpen(method)
            && medians[method] <= observed.Remaining;
        int methods = observed.Instance.MethodsOf(move.Unit);
        int chosen = Enumerable.Range(0, methods).FirstOrDefault(IsUntried, move.Action);
        if (belief.HasFinished[chosen] || (chosen == move.Action && !model.IsPot))
            return move;

        double limit = !model.IsPot ? move.Limit : Math.Max(share.Value, chosen == move.Action ? move.Limit : 0);
        return observed.Jobs.RunFor(
            move.Unit,
            chosen,
            model.IsCounted ? Math.Ceiling(limit) : limit,
            isSure: false,
            "to find out what this costs"
        );
    }

    private static double ShareOf(Model work) =>
        ProbeShare * work.Budget / Math.Max(work.Methods.Count(method => work.RunsOf(method) == 0), work.Workers);
}
