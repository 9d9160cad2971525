namespace Allot.Beliefs;

/// <summary>Chooses the constants of a fit by how well they predict runs that were held out of the history.</summary>
internal static class CrossValidation
{
    /// <summary>
    /// The gain in log-likelihood by which a further source of evidence must earn its keep, or chance alone would bring
    /// it in.
    /// </summary>
    public const double LeastEarned = 6;

    /// <summary>A smaller gain in log-likelihood is a tie, which the earlier value wins.</summary>
    private const double LeastGain = 1e-6;

    /// <summary>More held-out runs hardly change the choice.</summary>
    private const int Sampled = 600;

    /// <summary>With fewer, the defaults do better than a choice.</summary>
    private const int FewestSamples = 20;

    /// <summary>Earlier runs of a job add little to its latest thirty.</summary>
    private const int OwnRuns = 30;

    public static readonly double[] FeatureShares = [0.1, 0.25, 0.5, 0.7, 0.85];

    private static readonly double[] Widths = [0.03, 0.06, 0.12, 0.2, 0.3, 0.45, 0.7, 1];
    private static readonly double[] Strengths = [0.01, 0.03, 0.1, 0.3, 1, 2, 4, 8, 16, 64];

    public static FitConstants Choose(
        Evidence evidence,
        bool needsNeighbours,
        Features.Forest? forest,
        Hardware hardware
    )
    {
        var constants = new FitConstants();
        int[] jobs = Sample(Enumerable.Range(0, evidence.Names.Count));
        DurationHistogram FamilyOf(int job, FitConstants tried) =>
            evidence.Family(evidence.Groups[job], tried, false, evidence.Runs(job));
        ReadOnlySpan<WeightedRun> Latest(int job) => evidence.Runs(job)[^1..];

        // Whole jobs are held out to judge what stands in for a job never seen.
        if (jobs.Length >= FewestSamples)
        {
            constants = Descend(
                constants,
                hardware,
                tried => jobs.Sum(job => FamilyOf(job, tried).LogLikelihood(Latest(job))),
                (Widths, (c, width) => c with { GroupWidth = width }),
                (Strengths, (c, strength) => c with { GroupStrength = strength })
            );
        }

        if (jobs.Length >= FewestSamples && needsNeighbours)
        {
            var neighbours = jobs.ToDictionary(job => job, job => evidence.Neighbours(evidence.Names[job]));
            double Score(FitConstants tried) =>
                jobs.Sum(job =>
                    evidence.WithNeighbours(FamilyOf(job, tried), neighbours[job], tried).LogLikelihood(Latest(job))
                );
            FitConstants withNeighbours = Descend(
                constants with
                {
                    NeighbourStrength = 0.1,
                },
                hardware,
                Score,
                ([0.001, 0.003, .. Strengths], (c, strength) => c with { NeighbourStrength = strength }),
                ([1, 2, 3, 4, 6, 8], (c, power) => c with { NeighbourPower = power }),
                (Widths, (c, width) => c with { NeighbourWidth = width }),
                (Widths, (c, width) => c with { GroupWidth = width }),
                (Strengths, (c, strength) => c with { GroupStrength = strength })
            );

            constants = Score(withNeighbours) > Score(constants) + LeastEarned ? withNeighbours : constants;
        }

        if (jobs.Length >= FewestSamples && forest is not null)
        {
            var alike = jobs.ToDictionary(job => job, job => forest.Alike(evidence.Names[job]));
            var byNames = jobs.ToDictionary(
                job => job,
                job =>
                    evidence.WithNeighbours(
                        FamilyOf(job, constants),
                        evidence.Neighbours(evidence.Names[job]),
                        constants
                    )
            );
            double Score(FitConstants tried) =>
                jobs.Sum(job => evidence.WithFeatures(byNames[job], alike[job], tried).LogLikelihood(Latest(job)));
            FitConstants withFeatures = Descend(
                constants with
                {
                    FeatureShare = FeatureShares[0],
                },
                hardware,
                Score,
                (Widths, (c, width) => c with { FeatureWidth = width }),
                (FeatureShares, (c, share) => c with { FeatureShare = share })
            );
            constants = Score(withFeatures) > Score(constants) + LeastEarned ? withFeatures : constants;
        }

        // A job's latest run is held out to judge how far to trust its own earlier ones.
        int[] repeated = Sample(Enumerable.Range(0, evidence.Names.Count).Where(job => evidence.Runs(job).Length > 1));
        (int Job, int Run)[] heldOut =
        [
            .. repeated.SelectMany(job =>
                Enumerable
                    .Range(1, Math.Min(evidence.Runs(job).Length - 1, Sampled / repeated.Length))
                    .Select(back => (job, evidence.Runs(job).Length - back))
            ),
        ];
        if (heldOut.Length < FewestSamples)
            return constants;
        Dictionary<int, DurationHistogram> families = repeated.ToDictionary(
            job => job,
            job => evidence.Family(evidence.Groups[job], constants, false, evidence.Runs(job)[^1..])
        );
        double OwnScore(FitConstants tried) =>
            heldOut.Sum(held =>
            {
                ReadOnlySpan<WeightedRun> runs = evidence.Runs(held.Job);
                double newest = runs[held.Run - 1].Finished + runs[held.Run - 1].Stopped;
                return new DurationHistogram(evidence.Bins, false)
                    .Add(runs[Math.Max(0, held.Run - OwnRuns)..held.Run], tried.OwnWidth, 1 / newest)
                    .Fit(families[held.Job], tried.OwnStrength)
                    .LogLikelihood(runs.Slice(held.Run, 1));
            });
        return Descend(
            constants,
            hardware,
            OwnScore,
            (Widths, (c, width) => c with { OwnWidth = width }),
            (Strengths[1..], (c, strength) => c with { OwnStrength = strength })
        );
    }

    /// <summary>Coordinate ascent: each constant in turn takes its best value, until none moves.</summary>
    public static FitConstants Descend(
        FitConstants start,
        Hardware hardware,
        Func<FitConstants, double> score,
        params (double[] Values, Func<FitConstants, double, FitConstants> Set)[] axes
    )
    {
        var scores = new System.Collections.Concurrent.ConcurrentDictionary<FitConstants, double>();
        FitConstants best = start;
        for (int round = 0; round < 3; round++)
        {
            foreach ((double[] values, Func<FitConstants, double, FitConstants> set) in axes)
            {
                FitConstants[] tried = [best, .. values.Select(value => set(best, value))];
                hardware.For(tried.Length, (i, _) => scores.GetOrAdd(tried[i], score));
                best = tried.Aggregate((leader, next) => scores[next] > scores[leader] + LeastGain ? next : leader);
            }
        }

        return best;
    }

    private static int[] Sample(IEnumerable<int> jobs)
    {
        int[] all = [.. jobs];
        Draws.Shuffle(all, 0);
        return all[..Math.Min(all.Length, Sampled)];
    }
}
