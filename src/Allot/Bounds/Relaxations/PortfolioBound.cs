namespace Allot.Bounds.Relaxations;

/// <summary>
/// The value, at one price of time, of jobs whose states of knowledge are too many to write out. Each job takes the
/// lower of two relaxations: <see cref="RevealedCase"/> and <see cref="Coverage"/>.
/// </summary>
internal sealed class PortfolioBound
{
    private readonly Instance instance;
    private readonly RewardCurve[] coverage;

    /// <summary>By type and case. Jobs that start from nothing share the curves of their table.</summary>
    private readonly RewardCurve[][] revealed;
    private readonly Hardware hardware;

    public PortfolioBound(Instance instance, SolveContext context)
    {
        this.instance = instance;
        hardware = context.Hardware;
        PortfolioType[] jobs = instance.Portfolios;
        coverage = new RewardCurve[jobs.Length];
        revealed = new RewardCurve[jobs.Length][];
        var shared = new System.Collections.Concurrent.ConcurrentDictionary<(CaseTable, int, Knowledge), RewardCurve>();
        hardware.For(jobs.Length, (type, _) =>
        {
            PortfolioType job = jobs[type];
            revealed[type] = Array.ConvertAll(job.Cases, row =>
                shared.GetOrAdd((job.Table, row, job.Start), _ =>
                    job.KeepsBest
                        ? RevealedScores.Curve(job.Table, row, job.Start, instance.Interrupt)
                        : RevealedCase.Curve(job.Table, row, job.Start, instance.Interrupt)
                )
            );

            // A search that has been stopped goes without the slower of the two, which knows of no scores either.
            coverage[type] =
                context.Stopped || job.KeepsBest
                    ? new([(0, job.MostReward)])
                    : Coverage.Curve(job, instance.Interrupt, instance.Deadline);
        });
    }

    /// <summary>For each type, whether coverage is the lower at this price.</summary>
    public bool[] Covered(double price)
    {
        (double Value, double)[] shown = Revealed(price);
        return [.. coverage.Select((curve, type) => curve.At(price).Value < shown[type].Value)];
    }

    /// <summary>
    /// The jobs' reward net of the price, and their time. With <paramref name="covered"/> fixed, it is convex in the
    /// price.
    /// </summary>
    public (double Value, double Time) At(double price, bool[]? covered = null)
    {
        (double Value, double Time)[] shown = Revealed(price);
        double value = 0;
        double time = 0;
        for (int type = 0; type < shown.Length; type++)
        {
            (double Value, double Time) hidden = coverage[type].At(price);
            (double Value, double Time) lower =
                covered?[type] ?? hidden.Value < shown[type].Value ? hidden : shown[type];
            value += instance.Types[type].Count * lower.Value;
            time += instance.Types[type].Count * lower.Time;
        }

        return (value, time);
    }

    private (double Value, double Time)[] Revealed(double price)
    {
        var values = new (double Value, double Time)[revealed.Length];
        var known = new Dictionary<RewardCurve, (double Scale, double Value, double Time)>?[hardware.Threads];
        hardware.For(values.Length, (type, thread) =>
        {
            PortfolioType job = instance.Portfolios[type];
            var seen = known[thread] ??= new(ReferenceEqualityComparer.Instance);
            double[] weights = job.Start.IsNothing ? job.Weights : job.CasesGiven(job.Start);
            for (int i = 0; i < weights.Length; i++)
            {
                RewardCurve curve = revealed[type][i];
                if (!seen.TryGetValue(curve, out var own) || own.Scale != job.Scale)
                {
                    (double value, double time) = curve.At(price / job.Scale);
                    seen[curve] = own = (job.Scale, job.Scale * value, time);
                }

                values[type].Value += weights[i] * own.Value;
                values[type].Time += weights[i] * own.Time;
            }
        });
        return values;
    }
}
