namespace Allot.Policies.Methods;

/// <summary>
/// Makes the attempt with the best reward rate first. Its method and cutoff are those that earn most at a price between
/// that rate and the price at which all open jobs would just fill the time left. The first alone would stop jobs only
/// to start them again; the second alone would give each job, at once, all the time that it will ever get.
/// </summary>
internal abstract class RateController(ObservedState observed, double blend, double mostReward)
    : RankingController(observed, areCopiesAlike: false)
{
    /// <summary>
    /// With time to spare the filling price is 0, which has no logarithm. It then counts as this share of the rate.
    /// </summary>
    private const double LeastPriceShare = 1e-4;

    /// <summary>
    /// For its price, a job takes at least this part of its share of the budget. A small reward that takes next to no time
    /// has a boundless rate, and would otherwise price out a large one.
    /// </summary>
    private const double LeastTimeShare = 1e-3;

    /// <summary>The best jobs, which are tried with other methods when a worker has nothing else to do.</summary>
    private const int SubstitutionDepth = 8;

    private readonly DemandCurve demand = new(observed.Instance, mostReward);
    private readonly OptionEnvelope?[] envelopes = new OptionEnvelope?[observed.Instance.Units.Count];

    public sealed override bool Reconsiders => true;

    /// <summary>What is left beyond all that the open jobs could want, if anything is.</summary>
    protected double Spare => Math.Max(0, Capacity - demand.Total);

    /// <summary>What is left for all jobs together.</summary>
    protected virtual double Capacity => Instance.Workers * Observed.Remaining;

    /// <summary>The price at which all open jobs would just fill what is left; 0 if that is ample.</summary>
    private double FillingPrice => demand.Price(Capacity);

    public override void Reset(ulong seed) => Refresh();

    public sealed override IEnumerable<Move> Alternatives(bool atAnyPrice, Func<int, int, bool> isUsable)
    {
        double price = atAnyPrice ? 0 : FillingPrice * DemandCurve.Resolution;
        return Ranked()
            .TakeWhile(unit => Score(unit) >= price)
            .Where(unit => UsableMethods(unit, isUsable).Any())
            .Select(unit => MoveFor(unit, Score(unit)));
    }

    /// <summary>Where an idle worker's time has a price, a method must add more to its job than it costs beyond that idle time.</summary>
    public sealed override IEnumerable<Move> Substitutes(double? idle, Func<int, int, bool> isUsable)
    {
        double price = FillingPrice;
        foreach (int unit in Ranked().Take(SubstitutionDepth).Where(unit => UsableMethods(unit, isUsable).Any()))
        {
            OptionEnvelope planned = envelopes[unit]!;
            double surplus = Math.Max(0, planned.Best(Observed.Left, price).SurplusAt(price));
            double gained = idle is null ? 1 : 1 - (surplus / Math.Max(planned.Prize, planned.MostReward));
            var substitutes =
                from method in UsableMethods(unit, isUsable)
                let saved = idle is null ? 0 : CostOfIdling(method, idle.Value)
                where saved > 0 || idle is null
                let alone = EnvelopeOf(unit, method)
                where alone.BestRate(Observed.Left) > 0
                let option = alone.Best(Observed.Left, price)
                where gained * option.Reward >= price * Math.Max(0, option.Time - saved)
                orderby option.Rate descending
                select MoveFor(unit, option, alone);
            foreach (Move move in substitutes)
                yield return move;
        }
    }

    public override void Beginning(in Move move) => Withdraw(move.Unit);

    public override void Ended(in Move move, in Observation seen) => Revise(move.Unit);

    protected sealed override double Score(int unit) =>
        envelopes[unit]?.BestRate(Observed.Left) is > 0 and var rate ? RankOf(unit, rate) : Worthless;

    protected sealed override Move MoveFor(int unit, double score)
    {
        OptionEnvelope envelope = envelopes[unit]!;
        Option Next(double left, double filling)
        {
            (double price, double rate) = PriceFor(envelope, envelope.BestRate(left), filling);
            return envelope.Next(left, price, rate);
        }

        // A score grows ever more slowly, so its cutoff is sensitive to the price. The price that counts is the one that
        // the other jobs would face if this attempt did run that long.
        double usual = FillingPrice;
        Option option = Next(Observed.Left, usual);
        while (
            Instance.Model.KeepsBest
            && Next(option.Limit, demand.Price(Capacity - option.Limit + option.Time)).Limit < option.Limit
        )
        {
            option = Next(Math.BitDecrement(option.Limit), usual);
        }

        return MoveFor(unit, option, envelope);
    }

    /// <summary>With all its open methods, or <paramref name="only"/> one.</summary>
    protected abstract OptionEnvelope EnvelopeOf(int unit, int? only = null);

    /// <summary>How much of the cost of a method's attempt is lost anyway if its worker waits for so many seconds.</summary>
    protected virtual double CostOfIdling(int method, double seconds) => Instance.Model.IsPot ? 0 : seconds;

    protected virtual Move MoveFor(int unit, Option option, OptionEnvelope envelope) =>
        Observed.Jobs.RunFor(
            unit,
            option.Method,
            option.Limit,
            option.IsSure,
            "the best reward rate for the budget that is left"
        );

    /// <summary>The option of an open job that needs least time; null if it has none.</summary>
    protected Option? Shortest(int unit) => envelopes[unit]?.Shortest;

    /// <summary>Looks at every open job afresh.</summary>
    protected void Refresh()
    {
        demand.Clear();
        Array.Clear(envelopes);
        for (int unit = 0; unit < envelopes.Length; unit++)
            Enter(unit);
        RankAfresh();
    }

    /// <summary>Looks at one job afresh, if it is open.</summary>
    protected void Revise(int unit)
    {
        Withdraw(unit);
        Enter(unit);
        Offer(unit);
    }

    private void Enter(int unit)
    {
        if (Observed[unit].IsReady)
            demand.Add(envelopes[unit] = EnvelopeOf(unit), 1);
    }

    /// <summary>
    /// One retry is the method's trouble. Each further one halves a job's rank, so that a job which never gets a result does not
    /// hold up the rest.
    /// </summary>
    private double RankOf(int unit, double rate) => Math.ScaleB(rate, -Math.Max(0, Observed[unit].Retries - 1));

    private void Withdraw(int unit)
    {
        if (envelopes[unit] is { } envelope)
            demand.Add(envelope, -1);
        envelopes[unit] = null;
    }

    private (double Price, double Rate) PriceFor(OptionEnvelope envelope, double rate, double filling)
    {
        filling = Math.Min(filling, rate);
        double leastTime = LeastTimeShare * Instance.Workers * Instance.Deadline / envelopes.Length;
        rate = Math.Clamp(envelope.MostReward / Math.Max(leastTime, Precision.Tiny), filling, rate);
        filling = Math.Max(filling, LeastPriceShare * rate);
        return (Math.Pow(rate, blend) * Math.Pow(filling, 1 - blend), rate);
    }

    private IEnumerable<int> UsableMethods(int unit, Func<int, int, bool> isUsable) =>
        Enumerable
            .Range(0, Instance.MethodsOf(unit))
            .Where(method => Observed.Jobs.Known(unit).IsOpen(method, Instance.Interrupt) && isUsable(unit, method));
}
