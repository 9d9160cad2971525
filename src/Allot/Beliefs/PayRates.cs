namespace Allot.Beliefs;

/// <summary>
/// The chance that a job pays when it finishes. It has constants of its own, because a test's duration is known after
/// one run while its chance of failing takes many, and changes.
/// </summary>
internal sealed class PayRates(Evidence evidence)
{
    /// <summary>The runs that the pool's rate counts for within a group.</summary>
    private const double GroupStrength = 4;

    /// <summary>Enough to choose two constants.</summary>
    private const double MostRunsScored = 50_000;

    private readonly System.Collections.Concurrent.ConcurrentDictionary<string, double> ofGroup = new();

    /// <summary>
    /// Half a run each way keeps the rate off 0 and 1, so that a test that never failed is still worth running.
    /// </summary>
    private readonly double pool = Shrunk(evidence.RunsOfGroup(null), 0.5, 1);

    public double Of(int? job, string? group, FitConstants constants)
    {
        double prior = Prior(group);
        double paid = 0;
        double finished = 0;
        double decay = Math.Pow(0.5, 1 / constants.PayHalfLife);
        foreach (WeightedRun run in job is { } known ? evidence.Runs(known) : [])
        {
            (paid, finished) =
                run.Finished > 0 ? ((paid * decay) + (run.Paid > 0 ? 1 : 0), (finished * decay) + 1) : (paid, finished);
        }
        return (paid + (constants.PayStrength * prior)) / (finished + constants.PayStrength);
    }

    /// <summary>Picks the constants that best predict each run from the same job's earlier ones.</summary>
    public FitConstants Tune(FitConstants constants, FitOptions options, Hardware hardware)
    {
        int stride =
            1 + (int)(Enumerable.Range(0, evidence.Names.Count).Sum(job => evidence.Runs(job).Length) / MostRunsScored);
        double Score(FitConstants tried)
        {
            double sum = 0;
            double decay = Math.Pow(0.5, 1 / tried.PayHalfLife);
            for (int job = 0; job < evidence.Names.Count; job += stride)
            {
                double prior = Prior(evidence.Groups[job]);
                double paid = 0;
                double finished = 0;
                foreach (WeightedRun run in evidence.Runs(job))
                {
                    if (run.Finished == 0)
                        continue;
                    double chance = (paid + (tried.PayStrength * prior)) / (finished + tried.PayStrength);
                    sum += Math.Log(run.Paid > 0 ? chance : 1 - chance);
                    paid = (paid * decay) + (run.Paid > 0 ? 1 : 0);
                    finished = (finished * decay) + 1;
                }
            }

            return sum;
        }

        double[] halfLives = options.HalfLife is null && options.RewardsFailure ? [0.5, 1, 2, 4, 8, 16, 32, 64] : [];
        return CrossValidation.Descend(
            constants with
            {
                PayHalfLife = options.HalfLife ?? double.PositiveInfinity,
            },
            hardware,
            Score,
            (halfLives, (c, halfLife) => c with { PayHalfLife = halfLife }),
            ([0.1, 0.25, 0.5, 1, 2, 4, 8, 16], (c, strength) => c with { PayStrength = strength })
        );
    }

    private double Prior(string? group) =>
        evidence.HasGroup(group)
            ? ofGroup.GetOrAdd(group!, key => Shrunk(evidence.RunsOfGroup(key), pool, GroupStrength))
            : pool;

    private static double Shrunk(ReadOnlySpan<WeightedRun> runs, double prior, double strength)
    {
        double paid = strength * prior;
        double finished = strength;
        foreach (WeightedRun run in runs)
        {
            paid = paid + run.Paid;
            finished = finished + run.Finished;
        }
        return paid / finished;
    }
}
