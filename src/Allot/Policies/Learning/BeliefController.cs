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
    Rollouts? rollouts,
    Func<Belief> newBelief
) : RateController(observed, settings.Blend, MostReward(observed.Instance))
{
    /// <summary>However much is learned, no stage is sure to end a run.</summary>
    private const double MostHazard = 0.95;

    private readonly PotLimits? pot = observed.Instance.Model.IsPot ? new(observed) : null;
    private readonly Auditions auditions = new(observed);
    private readonly List<PriorStage> stages = [];
    private readonly EnvelopeBuilder builder = new();

    /// <summary>Jobs that are believed to be alike share one, until everything is looked at afresh.</summary>
    private readonly Dictionary<(int Type, Knowledge, Correction, double Allowance), OptionEnvelope> envelopes = [];

    private ImmutableHashSet<string> resting = [];

    public override bool Reconsiders => true;

    private Belief Belief
    {
        get => field ??= newBelief();
        set;
    }

    public override void Reset(ulong seed)
    {
        Belief = newBelief();
        pot?.Reset();
        auditions.Reset();
    }

    public override Move Choose()
    {
        if (Belief.CatchUp() is { } changed && resting == Observed.Resting)
        {
            Array.ForEach(changed, Offer);
        }
        else
        {
            resting = Observed.Resting;
            envelopes.Clear();
            Refresh();
        }

        Move move = auditions.Given(base.Choose());
        move =
            pot is not null ? pot.Priced(move)
            : move.Exists ? move
            : LastChance();
        return move.Exists ? move with { Limit = Math.Min(move.Limit, AllowanceOf(move.Unit)) } : move;
    }

    public override void Beginning(in Move move)
    {
        base.Beginning(move);
        pot?.Beginning(move);
        auditions.Beginning(move);
    }

    public override void Ended(in Move move, in Observation seen)
    {
        Belief.Touch(move.Unit);
        pot?.Ended(move, seen);
    }

    protected override OptionEnvelope EnvelopeOf(int unit)
    {
        (PriorRuns prior, Correction correction) = Belief.Of(unit);
        var key = (Instance.Units.Type[unit], prior.Known, correction, AllowanceOf(unit));
        if (envelopes.TryGetValue(key, out OptionEnvelope? shared))
            return shared;

        for (int method = 0; method < prior.Methods && prior.Prize > 0; method++)
        {
            if (prior.Known.IsOpen(method, Instance.Interrupt) && !Observed.IsResting(unit, method))
                AddOptions(prior, correction, method, AllowanceOf(unit));
        }

        OptionEnvelope envelope = builder.Build(ScheduleOf(unit, prior, correction), prior.Prize);
        if (Instance.TypeOf(unit).Count > 1)
            envelopes[key] = envelope;
        return envelope;
    }

    private static double MostReward(Instance instance) =>
        Math.Max(
            instance.Portfolios.Select(job => job.MostReward).DefaultIfEmpty().Max(),
            instance.Model.Jobs.Max(job => job.MostListedReward)
        );

    private Option[]? ScheduleOf(int unit, PriorRuns prior, Correction correction)
    {
        if (rollouts is null || Instance.JobAt(unit).Cases.IsDefaultOrEmpty)
            return null;

        PortfolioType job = Instance.PortfolioOf(unit);
        int[] tries =
        [
            .. Enumerable.Range(0, job.Methods).Select(method => job.TriesLeft(prior.Known, method, Interrupt.Cancel)),
        ];
        return rollouts.Of(
            job,
            prior.Cases,
            tries,
            prior.Speed,
            [.. tries.Select((_, method) => correction.Pay(method))]
        );
    }

    /// <summary>What a job may still use.</summary>
    private double AllowanceOf(int unit) =>
        Math.Max(0, settings.MostPerJob - Observed[unit].Spent ?? double.PositiveInfinity);

    private void AddOptions(PriorRuns prior, Correction correction, int method, double allowance)
    {
        prior.Stages(method, Math.Min(Instance.Budget, prior.Known.Progress(method) + allowance), stages);
        Span<double> ends = stackalloc double[stages.Count];
        Span<double> survival = stackalloc double[stages.Count];
        Span<double> rewards = stackalloc double[stages.Count];
        double running = 1;
        for (int i = 0; i < ends.Length; i++)
        {
            PriorStage stage = stages[i];
            double hazard = Math.Min(
                MostHazard,
                stage.Hazard * correction.Hazard(method, Exposure.BinOf(stage.End, Instance.Deadline))
            );
            ends[i] = stage.End;
            rewards[i] = running * hazard * Math.Min(prior.Prize, stage.Pay * correction.Pay(method));
            survival[i] = running *= 1 - hazard;
        }

        double? uncutUntil = Instance.Interrupt == Interrupt.None ? Instance.Budget : null;
        Range kept = ..(pot?.StagesAllowed(method, ends, survival) ?? ends.Length);
        builder.Add(new(ends[kept], survival[kept], rewards[kept]), method, prior.Known.Progress(method), uncutUntil);
    }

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

            Knowledge known = Observed.Known(unit);
            if (
                known.Progress(option.Method) + Math.Min(Observed.Remaining, AllowanceOf(unit))
                <= known.Age(option.Method) * Precision.Above
            )
            {
                continue;
            }

            shortest = option.Limit;
            best = new(unit, Observed.Remaining, "nothing else fits in the time that is left")
            {
                Action = option.Method,
            };
        }

        return best;
    }
}
