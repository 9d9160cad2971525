using Allot.Beliefs;
using Allot.Beliefs.Learning;
using Allot.Policies.Methods;

namespace Allot.Policies.Learning;

/// <summary>
/// Ranks attempts by what is believed now. Nothing is ever thought hopeless, so time that better work does not need goes
/// to longer limits and to jobs that were stopped.
/// </summary>
internal sealed class BeliefController(
    ObservedState observed,
    LearningSettings settings,
    Func<Groundwork> groundwork,
    bool learns
) : RateController(observed, settings.Blend, MostReward(observed.Instance))
{
    /// <summary>About the widest step from one cutoff to the next.</summary>
    private const double Sliver = 0.3;

    private readonly Probes probes = new(observed);
    private readonly TimePrice timePrice = new(observed);
    private readonly EnvelopeBuilder builder = new();
    private readonly HashSet<int> changed = [];

    /// <summary>Jobs that are believed to be alike share one, until everything is looked at afresh.</summary>
    private readonly Dictionary<
        (WorkType, Knowledge, PosteriorFactors, Knowledge, double Allowance),
        OptionEnvelope
    > envelopes = [];

    private Func<int, OptionEnvelope>? envelopeAfresh;
    private bool isStale;

    protected override double Capacity => base.Capacity + timePrice.Worth;

    private Groundwork Groundwork => field ??= groundwork();

    private BelievedStages Stages => field ??= new(Groundwork.Prior.Bins, Instance.Model);

    private UnitMap Units => field ??= new(Observed, Groundwork.Prior);

    [System.Diagnostics.CodeAnalysis.AllowNull]
    private OnlineBelief Belief
    {
        get => field ??= new(Groundwork.Prior, Observed.Jobs.Runs, learns);
        set;
    }

    /// <inheritdoc cref="Hopes.Of"/>
    [System.Diagnostics.CodeAnalysis.AllowNull]
    private double[] Hope
    {
        get => field ??= Hopes.Of(Belief);
        set;
    }

    /// <summary>
    /// A stop that uses up a try is not worth any saving that nothing needs, however quick the attempts so far were. Each worker gets
    /// an equal part of what is spare, and one part is kept for those to come.
    /// </summary>
    private double SpareLimit =>
        Instance.Interrupt == Interrupt.Cancel
        && Math.Min(Spare, base.Capacity) / (Instance.Model.Workers + 1) is var part
            ? (Instance.Model.IsCounted ? Math.Floor(part) : part)
            : 0;

    public override void Reset(ulong seed)
    {
        Belief = null;

        probes.Reset();
        timePrice.Reset();
        isStale = true;
    }

    public override Move Choose()
    {
        News news = Belief.CatchUp();
        if (news.IsForAll || isStale)
            Hope = null;
        if (
            timePrice.Update(envelopeAfresh ??= unit => Build(unit, ViewOf(unit), only: null), news.IsForAll)
            | news.IsForAll
            | isStale
        )
        {
            isStale = false;
            envelopes.Clear();
            Refresh();
        }
        else
        {
            changed.UnionWith(Units.Of(news));
            foreach (int unit in changed)
                Revise(unit);
        }

        changed.Clear();
        Move move = base.Choose();
        return move.Exists || Instance.Model.IsPot ? move : LastChance();
    }

    public override void Beginning(in Move move)
    {
        base.Beginning(move);
        probes.Beginning(move);
    }

    public override void Ended(in Move move, in Observation seen) => changed.Add(move.Unit);

    protected override OptionEnvelope EnvelopeOf(int unit, int? only = null)
    {
        JobView view = ViewOf(unit);
        WorkType type = Belief.Prior.TypeOf(view.Job);
        if (type.Count <= 1 || only is not null)
            return Build(unit, view, only);
        var key = (type, view.Known, view.PosteriorFactors, Observed.Jobs.Known(unit), AllowanceOf(unit));
        return envelopes.TryGetValue(key, out OptionEnvelope? shared)
            ? shared
            : envelopes[key] = Build(unit, view, only);
    }

    protected override double CostOfIdling(int method, double seconds) =>
        base.CostOfIdling(method, seconds) + timePrice.TollWithin(method, seconds);

    protected override Move MoveFor(int unit, Option option, OptionEnvelope envelope)
    {
        // An attempt that the end of the budget cuts well short also gets the sliver beyond its last cutoff.
        bool isCutShort = option.Limit * (1 + Sliver) >= Observed.Remaining && option.Reward < envelope.MostReward / 2;
        double limit = isCutShort ? Observed.Remaining : Math.Max(option.Limit, SpareLimit);
        Move move = probes.Given(base.MoveFor(unit, option with { Limit = limit }, envelope), Belief);
        return move with { Limit = Math.Min(move.Limit, AllowanceOf(unit)) };
    }

    private static double MostReward(Instance instance) =>
        Math.Max(
            instance.Portfolios.Select(job => job.MostReward).DefaultIfEmpty().Max(),
            instance.Model.Jobs.Max(job => job.MostListedReward)
        );

    private static bool CanPay(Job job) =>
        !job.Cases.IsDefaultOrEmpty || job.Outcomes.Any(outcome => outcome.Reward > 0);

    private OptionEnvelope Build(int unit, in JobView view, int? only)
    {
        var portfolio = Belief.Prior.TypeOf(view.Job) as PortfolioType;
        Job job = Belief.Prior.Instance.Model.Jobs[view.Job];
        Knowledge own = Observed.Jobs.Known(unit);
        PosteriorPredictive? predictive = Belief.Predictive(view);
        Option[] usual = new Option[CanPay(job) ? portfolio?.Methods ?? 1 : 0];
        double? uncutUntil = Instance.Interrupt == Interrupt.None ? Instance.Budget : null;
        double prize = 0;
        for (int method = 0; method < usual.Length; method++)
        {
            if (!own.IsOpen(method, Instance.Interrupt) || method != (only ?? method))
                continue;
            double progress = own.Progress(method);
            double until = Math.Min(Instance.Budget, progress + AllowanceOf(unit));
            Stages.Read(
                Belief.OddsOf(view, predictive, method),
                Belief,
                method,
                Hope[method],
                view.Known.Age(method),
                until,
                isCap: until == settings.MostPerJob
            );
            StagedRun run = Stages.First(probes.StagesAllowed(method, Stages.Ends, Stages.Survival));
            builder.Add(run, method, progress, uncutUntil, timePrice.Tolls[method]);
            usual[method] = Groundwork.Rollouts is null ? default : run.Usual(method);
            prize = Math.Max(prize, Stages.Prize);
        }

        if (job.Cases.IsDefaultOrEmpty || Groundwork.Rollouts is not { } rollouts)
            return builder.Build(prize: prize);
        double[] tolls = timePrice.Tolls;
        return builder.Build(
            first => rollouts.Of(portfolio!, predictive!.Cases, TriesLeft(unit, own), usual, prize, tolls, first),
            prize
        );
    }

    private int[] TriesLeft(int unit, Knowledge own)
    {
        PortfolioType job = Instance.PortfolioOf(unit);
        return [.. Enumerable.Range(0, job.Methods).Select(method => job.TriesLeft(own, method, Interrupt.Cancel))];
    }

    private JobView ViewOf(int unit) => Belief.Of(Units.JobOf(unit), Observed.LabelOf(unit).Copy);

    /// <summary>What a job may still use.</summary>
    private double AllowanceOf(int unit) =>
        Math.Max(0, settings.MostPerJob - Observed[unit].Spent ?? double.PositiveInfinity);

    /// <summary>
    /// When no cutoff fits any more, the time that is left goes to the attempt that it would bring closest to one.
    /// </summary>
    private Move LastChance()
    {
        if (Observed.Remaining <= Instance.Tolerance)
            return Move.None;

        Move best = Move.None;
        double shortest = double.PositiveInfinity;
        for (int unit = 0; unit < Instance.Units.Count; unit++)
        {
            if (Shortest(unit) is not { } option || option.Limit >= shortest)
                continue;

            double reach =
                Observed.Jobs.Known(unit).Progress(option.Method) + Math.Min(Observed.Remaining, AllowanceOf(unit));
            if (reach <= ViewOf(unit).Known.Age(option.Method) * Precision.Above)
                continue;

            shortest = option.Limit;
            best = new(
                unit,
                Math.Min(Observed.Remaining, AllowanceOf(unit)),
                "nothing else fits in the time that is left"
            )
            {
                Action = option.Method,
            };
        }

        return best;
    }
}
