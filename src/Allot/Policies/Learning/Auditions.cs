namespace Allot.Policies.Learning;

/// <summary>
/// Gives each method that no past run stands behind a few of the first attempts. By its broad prior alone it would rank below
/// the best known method, and so would never show what it can do.
/// </summary>
internal sealed class Auditions(ObservedState observed)
{
    /// <summary>Untested methods together get this share of the jobs, and each at least one and at most so many.</summary>
    private const double ShareOfJobs = 0.15;
    private const int MostForMethod = 12;

    private readonly int[] untested =
    [
        .. observed
            .Instance.Model.Untested.Select(name => Array.IndexOf(observed.Instance.Model.Methods, name))
            .Where(method => method >= 0),
    ];

    private readonly Dictionary<int, int> begun = [];

    private double Due => Math.Clamp(ShareOfJobs * observed.Instance.Units.Count / untested.Length, 1, MostForMethod);

    public void Reset() => begun.Clear();

    public void Beginning(in Move move)
    {
        if (untested.Length > 0)
            begun[move.Action] = begun.GetValueOrDefault(move.Action) + 1;
    }

    /// <summary>The <paramref name="move"/>, or the same with a method that is still due an attempt.</summary>
    public Move Given(Move move)
    {
        foreach (int method in move.Exists && !observed.Instance.JobAt(move.Unit).Cases.IsEmpty ? untested : [])
        {
            bool isFresh = observed.Known(move.Unit).Of(method) is null && !observed.IsResting(move.Unit, method);
            if (isFresh && begun.GetValueOrDefault(method) < Due)
                return observed.RunFor(move.Unit, method, move.Limit, isSure: false, "to see what a new method can do");
        }

        return move;
    }
}
