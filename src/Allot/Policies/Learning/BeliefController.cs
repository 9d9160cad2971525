using Allot.Beliefs.Learning;
using Allot.Policies.Methods;

namespace Allot.Policies.Learning;

/// <summary>
/// Ranks attempts by what is believed now. Nothing is ever thought hopeless, so time that better work does not need goes
/// to longer limits and to jobs that were stopped.
/// </summary>
internal abstract class BeliefController(
    ObservedState observed,
    LearningSettings settings,
    Func<Groundwork> groundwork,
    double mostReward
) : RateController(observed, settings.Blend, mostReward)
{
    /// <summary>About the widest step from one cutoff to the next.</summary>
    private const double Sliver = 0.3;

    private readonly Probes probes = new(observed);
    private readonly EqualShare equalShare = new(observed);
    private readonly TimePrice timePrice = new(observed);
    private readonly HashSet<int> changed = [];

    /// <summary>Jobs that are believed to be alike share one, until everything is looked at afresh.</summary>
    private readonly Dictionary<(WorkType, Knowledge, object, double Allowance), OptionEnvelope> envelopes = [];

    private Func<int, OptionEnvelope>? envelopeAfresh;
    private bool isStale;

    protected override double Capacity => base.Capacity + timePrice.Worth;

    protected abstract IMethodRecord Record { get; }

    protected EnvelopeBuilder Builder { get; } = new();

    /// <inheritdoc cref="TimePrice.Tolls"/>
    protected double[] Tolls => timePrice.Tolls;

    protected Groundwork Groundwork => field ??= groundwork();

    protected UnitMap Units => field ??= new(Observed, Groundwork.Prior);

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
        probes.Reset();
        timePrice.Reset();
        isStale = true;
    }

    public override Move Choose()
    {
        News news = CatchUp();
        if (
            timePrice.Update(envelopeAfresh ??= unit => Build(unit, only: null), news.IsForAll)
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

    /// <summary>Reads the results that are new, and returns whose beliefs they have changed.</summary>
    protected abstract News CatchUp();

    /// <summary>A job's options, with all its open methods or <paramref name="only"/> one.</summary>
    protected abstract OptionEnvelope Build(int unit, int? only);

    /// <summary>All else that a job's options follow from, beside its type and what this episode knows of it. Null if no other job has the same.</summary>
    protected abstract object? OutlookOf(int unit);

    /// <summary>How long a method is known to run on a job without finishing. Below zero if it has not begun.</summary>
    protected virtual double AgeOf(int unit, int method) => Observed.Jobs.Known(unit).Age(method);

    /// <summary>Adds a method's cutoffs to the <see cref="Builder"/>, and returns those of its stages that it may be given.</summary>
    protected StagedRun Offer(StagedRun run, int method, double progress)
    {
        run = run.First(probes.StagesAllowed(method, run.Ends, run.Survival));
        Builder.Add(
            run,
            method,
            progress,
            Instance.Interrupt == Interrupt.None ? Instance.Budget : null,
            Tolls[method]
        );
        return run;
    }

    protected sealed override OptionEnvelope EnvelopeOf(int unit, int? only = null)
    {
        WorkType type = Groundwork.Prior.TypeOf(Units.JobOf(unit));
        if (type.Count <= 1 || only is not null || OutlookOf(unit) is not { } outlook)
            return Build(unit, only);
        var key = (type, Observed.Jobs.Known(unit), outlook, AllowanceOf(unit));
        return envelopes.TryGetValue(key, out OptionEnvelope? shared) ? shared : envelopes[key] = Build(unit, only);
    }

    protected override double CostOfIdling(int method, double seconds) =>
        base.CostOfIdling(method, seconds) + timePrice.TollWithin(method, seconds);

    protected override Move MoveFor(int unit, Option option, OptionEnvelope envelope)
    {
        if (Observed.Jobs.Known(unit).IsNothing)
        {
            double runs = Enumerable.Range(0, Record.HasFinished.Length).Sum(Record.RunsOf);
            option = option with { Limit = equalShare.Temper(option.Limit, runs) };
        }

        // An attempt that the end of the budget cuts well short also gets the sliver beyond its last cutoff.
        bool isCutShort = option.Limit * (1 + Sliver) >= Observed.Remaining && option.Reward < envelope.MostReward / 2;
        double limit = isCutShort ? Observed.Remaining : Math.Max(option.Limit, SpareLimit);
        Move move = probes.Given(base.MoveFor(unit, option with { Limit = limit }, envelope), Record);
        return move with { Limit = Math.Min(move.Limit, AllowanceOf(unit)) };
    }

    /// <summary>What a job may still use.</summary>
    protected double AllowanceOf(int unit) =>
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
            if (reach <= AgeOf(unit, option.Method) * Precision.Above)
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
