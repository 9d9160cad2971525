using System.Runtime.CompilerServices;

namespace Allot.Beliefs.Scoring;

/// <summary>
/// What one more attempt may add to a job's best, by bin of cost. It sums attempts on record after Kaplan and Meier: one that was
/// stopped speaks only of the bins that it passed through. A prior speaks of all, and so alone of those that none has reached.
/// It can be used again for the next attempt.
/// </summary>
internal sealed class Prospect(int bins)
{
    /// <summary>A late result has Pareto's tail: of those that are still to come, half come in each doubling of the cost.</summary>
    private const double LateHazard = ScorePrior.BinWidth;

    private readonly double[] finished = new double[bins];
    private readonly double[] unwatched = new double[bins];
    private readonly double[] gained = new double[bins];

    /// <summary>By bin: the change in the attempts that are watched and have found something.</summary>
    private readonly double[] finding = new double[bins + 1];
    private double best;
    private double weight;

    /// <summary>By bin: the chance of still running after it.</summary>
    public double[] Survival { get; } = new double[bins];

    /// <summary>By bin: what is expected to be added in it.</summary>
    public double[] Gain { get; } = new double[bins];

    /// <summary>The attempts on record that it rests on.</summary>
    public double Evidence => weight;

    public void Begin(double bestSoFar)
    {
        (best, weight) = (bestSoFar, 0);
        Array.Clear(finished);
        Array.Clear(unwatched);
        Array.Clear(gained);
        Array.Clear(finding);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(Track track, double share)
    {
        weight += share;
        (track.Finished ? finished : unwatched)[track.End] += share;
        double had = best;
        foreach ((int bin, double score) in track.Steps)
        {
            gained[bin] += share * Math.Max(0, score - had);
            had = Math.Max(had, score);
        }

        if (track.Steps is [var first, ..] && first.Bin < track.End)
        {
            finding[first.Bin + 1] += share;
            finding[track.End + 1] -= share;
        }
    }

    /// <summary>
    /// Works the chances out. Under the prior, which counts for one attempt, a result comes with these <paramref name="hazards"/>, and is
    /// equally likely to be anywhere up to the <paramref name="ceiling"/>. Only a share of that, the <paramref name="hope"/>, is counted.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Complete(double[] hazards, double ceiling, double hope)
    {
        // Where attempts are seen to run on, a result does not end the attempt.
        double ends = (1 + finished.Sum()) / (1 + weight);
        double room = Math.Max(0, ceiling - best);
        double prize = hope * room * room / (2 * ceiling);
        (double watched, double running, double prior) = (weight, 1, 1);
        (double found, double shareFound, double late) = (0, 0, 1 / (1 + weight));
        for (int bin = 0; bin < hazards.Length; bin++)
        {
            watched = watched > Precision.Whole * weight ? watched : 0;
            found += finding[bin];
            shareFound = watched > 0 ? Math.Min(1, found / watched) : shareFound;
            double all = Math.Max(watched + prior, Precision.Tiny);

            // Attempts that have their first result do not wait for the prior's. It may still come late, to the prior's own attempt.
            double results =
                (running * (1 - shareFound) * prior * hazards[bin] / all) + (late * shareFound * LateHazard);
            Gain[bin] = (running * gained[bin] / all) + (prize * results);
            Survival[bin] = running *= Math.Max(0, 1 - ((finished[bin] + (prior * ends * hazards[bin])) / all));
            watched -= finished[bin] + unwatched[bin];
            prior *= 1 - (ends * hazards[bin]);
            late *= 1 - (shareFound * LateHazard);
        }
    }
}
