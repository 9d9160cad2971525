using Allot.Policies.Methods;

namespace Allot.Policies.Learning;

/// <summary>
/// What a worker's second counts for in the unit of a pot that has a deadline. At any such rate the money and the time make one
/// budget, and no plan earns more than that would. The rate at which it earns least is the one at which both just suffice. This is
/// Glover's "Surrogate constraints" (1968).
/// </summary>
internal sealed class TimePrice(ObservedState observed)
{
    /// <summary>The open jobs that stand for all.</summary>
    private const int SampledJobs = 8;

    /// <summary>The rate is found again when the money, the time or a method's seconds have changed by this factor.</summary>
    private const double Staleness = 1.15;

    /// <summary>Time is free unless pricing it lowers what can be earned by more than the sample's rounding.</summary>
    private const double LeastEffect = 0.995;

    /// <summary>
    /// The rates that are tried first, as powers of two times the money that there is for each second. Quick methods may take a
    /// thousandth of the time of slow ones.
    /// </summary>
    private static readonly int[] Powers = [-9, -7, -5, -3, -1, 1, 4];

    private readonly string[] methods = observed.Instance.Model.HasCases ? observed.Instance.Model.Methods : [""];
    private double[] figures = [];
    private double[] seconds = [];
    private double rate;

    /// <summary>By method: what the time of an attempt counts for.</summary>
    public double[] Tolls { get; private set; } = new double[Math.Max(1, observed.Instance.Model.Methods.Length)];

    /// <summary>What all workers' time until the deadline counts for.</summary>
    public double Worth => rate > 0 ? rate * WorkerSeconds : 0;

    private double WorkerSeconds => observed.Instance.Model.Workers * Math.Max(observed.SecondsLeft, Precision.Tiny);

    public void Reset()
    {
        figures = [];
        Set(0);
    }

    /// <summary>The part of a method's toll that is for so many seconds.</summary>
    public double TollWithin(int method, double time) => rate > 0 ? rate * Math.Min(time, seconds[method]) : 0;

    /// <summary>Returns whether the tolls have changed.</summary>
    /// <param name="envelopeOf">A job's options, under the tolls as they are when it is called.</param>
    /// <param name="isNews">Whether something else is believed of the jobs than before.</param>
    public bool Update(Func<int, OptionEnvelope> envelopeOf, bool isNews)
    {
        if (double.IsPositiveInfinity(observed.SecondsLeft) && rate == 0)
            return false;
        double[] now = [.. methods.Select(observed.Jobs.SecondsOf), WorkerSeconds, observed.Remaining];
        if (
            !isNews
            && figures.Length > 0
            && figures
                .Zip(now)
                .All(pair => Math.Max(pair.First, pair.Second) <= Staleness * Math.Min(pair.First, pair.Second))
        )
        {
            return false;
        }

        double[] before = Tolls;
        (figures, seconds) = (now, now[..methods.Length]);
        Set(double.IsFinite(observed.SecondsLeft) && seconds.Max() > 0 ? Search(envelopeOf) : 0);
        return !before.SequenceEqual(Tolls);
    }

    private double Search(Func<int, OptionEnvelope> envelopeOf)
    {
        int[] open = [.. Enumerable.Range(0, observed.Instance.Units.Count).Where(unit => observed[unit].IsReady)];
        int size = Math.Min(SampledJobs, open.Length);
        int[] sample = [.. Enumerable.Range(0, size).Select(place => open[(int)((place + 0.5) * open.Length / size)])];
        (double Rate, double Earned) At(double tried)
        {
            Set(tried);
            return (
                tried,
                Earned(sample.Select(envelopeOf), (observed.Remaining + Worth) * size / Math.Max(1, open.Length))
            );
        }

        double ifFree = At(0).Earned;
        var rough = Powers
            .Select(power => At(Math.ScaleB(observed.Remaining / WorkerSeconds, power)))
            .MinBy(each => each.Earned);
        return rough.Earned < LeastEffect * ifFree
            ? new[] { rough, At(rough.Rate / 2), At(rough.Rate * 2) }.MinBy(each => each.Earned).Rate
            : 0;
    }

    /// <summary>What jobs earn of a <paramref name="budget"/>, the best rate first.</summary>
    private static double Earned(IEnumerable<OptionEnvelope> jobs, double budget)
    {
        double earned = 0;
        foreach ((double logRate, double cost) in jobs.SelectMany(job => job.Demand).OrderDescending())
        {
            earned += Math.Exp(logRate) * Math.Clamp(budget, 0, Math.Max(cost, Precision.Tiny));
            budget -= cost;
        }

        return earned;
    }

    private void Set(double newRate)
    {
        rate = newRate;
        Tolls = rate > 0 ? Array.ConvertAll(seconds, each => rate * each) : new double[methods.Length];
    }
}
