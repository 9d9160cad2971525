namespace Allot.Beliefs.Fitting;

/// <summary>
/// Each case is smoothed and shrunk by itself, so together they would make every method's costs wider, and the methods
/// more alike, than all runs show. A plan would then stop good attempts to chase quick passes that never come. Raking
/// finds the factors under which the cases add up to what is believed of each method. It follows Deming and Stephan's
/// "On a least squares adjustment of a sampled frequency table" (1940).
/// </summary>
internal sealed class Raking
{
    /// <summary>Each pass closes most of what is left.</summary>
    private const int Passes = 3;

    private readonly Belief belief;
    private readonly Func<PosteriorFactors, int, Odds> oddsOf;
    private readonly HashSet<(int Job, int Method)> cells = [];
    private readonly Dictionary<int, PosteriorFactors> sampled;
    private readonly PosteriorFactors[] ofMethod;

    /// <summary><paramref name="oddsOf"/> gives a method's odds under an posterior.</summary>
    public Raking(History history, Belief belief, Func<PosteriorFactors, int, Odds> oddsOf, Hardware hardware)
    {
        this.belief = belief;
        this.oddsOf = oddsOf;
        foreach (Exposure run in belief.Runs)
            cells.Add((run.Job, run.Method));

        int[] jobs = [.. Enumerable.Range(0, history.PastJobs)];
        Draws.Shuffle(jobs, 0);
        var outlooks = new PosteriorFactors[Math.Min(jobs.Length, Constants.HeldOutRuns)];
        hardware.For(outlooks.Length, (i, _) => outlooks[i] = belief.Predict(jobs[i]));
        sampled = jobs.Zip(outlooks).ToDictionary();
        ofMethod = new PosteriorFactors[history.Methods.Length];
        hardware.For(ofMethod.Length, (method, _) => ofMethod[method] = Raked(method, history.Prior.Bins));
    }

    /// <summary>A past job's odds, by method. Those of a method that was not run on it were never smoothed, and stay.</summary>
    public IEnumerable<Odds> CaseOf(int job)
    {
        PosteriorFactors posterior = sampled.TryGetValue(job, out PosteriorFactors known) ? known : belief.Predict(job);
        return ofMethod.Select(
            (raked, method) =>
                cells.Contains((job, method)) ? raked.Apply(oddsOf(posterior, method), 0) : oddsOf(posterior, method)
        );
    }

    private PosteriorFactors Raked(int method, LogBins bins)
    {
        int[] jobs = [.. sampled.Keys.Where(job => cells.Contains((job, method)))];
        double[] factors = Factors.Ones(bins, 1).Of(0);
        var raked = new PosteriorFactors(new(factors, [null]), Effect.None);
        (double[] hazards, double pay) = Mixed(
            jobs.Select(job => oddsOf(belief.Predict(job, Level.All), method)),
            bins
        );
        for (int pass = 0; pass < Passes; pass++)
        {
            (double[] hazardsNow, double payNow) = Mixed(
                jobs.Select(job => raked.Apply(oddsOf(sampled[job], method), 0)),
                bins
            );
            for (int bin = 0; bin < bins.Count; bin++)
            {
                factors[bin] *= OddsRatio(hazards[bin], hazardsNow[bin]);
                factors[bins.Count + bin] *= OddsRatio(pay, payNow);
            }
        }

        return raked;
    }

    private static double OddsRatio(double wanted, double now) =>
        wanted is > 0 and < 1 && now is > 0 and < 1 ? wanted * (1 - now) / (now * (1 - wanted)) : 1;

    /// <summary>The hazards of an even mixture, and its chance of paying once it has finished.</summary>
    private static (double[] Hazards, double Pay) Mixed(IEnumerable<Odds> mixture, LogBins bins)
    {
        double[] reached = new double[bins.Count];
        double[] ended = new double[bins.Count];
        double paid = 0;
        foreach (Odds odds in mixture)
        {
            double running = 1;
            for (int bin = 0; bin < bins.Count; bin++)
            {
                reached[bin] += running;
                ended[bin] += running * odds.Hazard[bin];
                paid += running * odds.Hazard[bin] * odds.Pay[bin];
                running *= 1 - odds.Hazard[bin];
            }
        }

        return ([.. ended.Zip(reached, (ends, reach) => ends / reach)], paid / ended.Sum());
    }
}
