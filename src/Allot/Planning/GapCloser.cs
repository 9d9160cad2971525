using Allot.Policies.Arms;
using Allot.Policies.Exact;
using Allot.Policies.Priorities;
using Allot.Policies.Search;
using Allot.Simulation;

namespace Allot.Planning;

/// <summary>
/// Works on the gap between a policy and its bound from both sides. An effort of 1 is a few seconds at most, counted in
/// work and not by a clock.
/// </summary>
internal sealed class GapCloser(Instance instance, Bound priced, Lazy<ControlVariate?> variate, SolveContext context)
{
    /// <summary>
    /// Work of the joint search: enough to solve a tiny model, to see whether a larger one yields, and to go on if it
    /// does.
    /// </summary>
    private const double TinyModelWork = 2e6;
    private const double TrialWork = 1e7;
    private const double SearchWork = 1.2e8;

    /// <summary>A search yields if it has lowered its bound by this share.</summary>
    private const double LeastYield = 0.005;

    /// <summary>A model with more types is hardly ever solved that quickly.</summary>
    private const int MostTypesIfTiny = 8;

    private const double LayerCells = 6e8;

    /// <summary>
    /// Toward a gap that is asked for, each round has this many times the effort of the one before, up to the most.
    /// </summary>
    private const double EffortGrowth = 4;
    private const double MostEffort = 256;

    /// <summary>A smaller gap gets no further work unless that is asked for.</summary>
    private const double UsualGap = 0.02;

    private JointSearch? search;
    private double? firstValue;

    public Bound Bound { get; private set; } = priced;

    /// <summary>The best policy that an episode can follow, once the search has found it.</summary>
    public Policy? Solved { get; private set; }

    /// <summary>Whether a gap was asked for and not reached.</summary>
    public bool FellShort { get; private set; }

    private Tournament Judge => field ??= new(instance, variate.Value, context);

    private bool CanSearch => search is not null || JointSearch.Applies(instance);

    /// <summary>A tenth of a second for what may be a tiny model.</summary>
    public void SolveIfTiny()
    {
        if (instance.Types.Length <= MostTypesIfTiny && CanSearch)
            Search(TinyModelWork);
    }

    /// <summary>Searches for the optimum for as long as that looks within reach.</summary>
    public void SolveIfItYields() => Solve(EffortGrowth, insist: false);

    /// <summary>
    /// The best policy after working toward a <paramref name="gap"/>, or for one round if none is given. Joint states
    /// are searched only if it <paramref name="maySearch"/>.
    /// </summary>
    public Policy Improve(Policy policy, double? gap, bool maySearch)
    {
        double enough = 0;
        bool IsWide() =>
            Solved is null
            && !context.Stopped
            && (enough = Judge.Roughly(policy) / (1 - (gap ?? UsualGap))) < Bound.Value;
        for (double effort = 1; effort <= (gap is null ? 1 : MostEffort) && IsWide(); effort *= EffortGrowth)
        {
            if (maySearch)
                TightenBound(effort, insist: effort > 1, gap is null ? double.NegativeInfinity : enough);
            policy = Solved ?? (IsWide() ? Judge.Best([policy, .. ChallengersOf(policy, effort)], effort) : policy);
        }

        FellShort = gap is not null && IsWide();
        return policy;
    }

    private IEnumerable<Policy> ChallengersOf(Policy present, double effort) =>
        instance.HasPlainJobs && instance.Workers > 1 ? Challengers.ByUrgency(instance, Bound.Certificate!, Judge)
        : present is ArmIndexPolicy or PriorityPolicy
        && instance.MarkovArms.Count() == instance.Types.Length
        && instance.Exploits == 0
        && variate.Value is { } known
            ? Challengers.WithBiases(instance, Judge, known, effort, context)
        : [];

    /// <summary>Unless it is to <paramref name="insist"/>, it gives up on a search that does not yield.</summary>
    private void TightenBound(double effort, bool insist, double enough = double.NegativeInfinity)
    {
        if (BetaArms.Applies(instance))
            Bound = JointBounds.ByLayers(Bound, instance, effort * LayerCells, context);
        else
            Solve(effort, insist, enough);
    }

    private void Solve(double effort, bool insist, double enough = double.NegativeInfinity)
    {
        if (!CanSearch)
            return;

        Search(TrialWork, enough);
        bool yields =
            search!.HasPrices && search.Value < (1 - LeastYield) * Math.Min(firstValue!.Value, Bound.Priced.Value);
        if (Solved is null && (insist || yields))
            Search(effort * SearchWork, enough);
    }

    private void Search(double work, double enough = double.NegativeInfinity)
    {
        search ??= new(instance, Bound.Priced.Certificate!, forBound: false);
        firstValue ??= search.Value;
        bool isBound = JointSearch.EpisodeCanDoAll(instance);
        search.Run(work, context, isBound ? enough : double.NegativeInfinity);
        Solved = search.IsSolved ? new SearchPolicy(search, search.Value) : null;
        if (isBound)
        {
            Bound = JointBounds.BySearch(Bound, search);
        }
        else if (search.IsSolved && JointSearch.CanBound(instance))
        {
            var watchful = new JointSearch(instance, Bound.Priced.Certificate!, forBound: true);
            watchful.Run(Math.Max(work, TrialWork), context);
            Bound = JointBounds.BySearch(Bound, watchful);
        }
    }
}
