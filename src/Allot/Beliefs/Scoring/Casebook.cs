using System.Collections.Concurrent;
using System.Runtime.CompilerServices;

namespace Allot.Beliefs.Scoring;

/// <summary>
/// Jobs whose scored attempts are on record, be they past jobs or tonight's. Another job is taken to be like those whose attempts
/// were near its own, in the rank of their scores and the logarithm of their costs. Ranks need no scale.
/// </summary>
internal sealed class Casebook
{
    /// <summary>Ranks are told apart in so many steps, which is far finer than their likeness. Attempts in one step share their work.</summary>
    private const int RankSteps = 50;

    private readonly Track[][][] tracks;
    private readonly double[] logCosts;
    private readonly bool areTriesAlike;

    /// <summary>The scores at even steps through all on record.</summary>
    private readonly double[] quantiles;
    private readonly ConcurrentDictionary<(int Method, int End, bool Finished, int Rank), float[]> likenesses = new();

    /// <param name="bins">The bins of the tracks.</param>
    /// <param name="tracks">By job, method and try.</param>
    /// <param name="areTriesAlike">False where a job was tried again because of its first score, which then alone stands for a first try.</param>
    public Casebook(LogBins bins, Track[][][] tracks, bool areTriesAlike)
    {
        this.tracks = tracks;
        this.areTriesAlike = areTriesAlike;
        logCosts = Array.ConvertAll(bins.Edges, Math.Log);
        double[] scores =
        [
            .. tracks
                .SelectMany(job => job)
                .SelectMany(tries => tries)
                .SelectMany(track => track.Steps, (_, step) => step.Score)
                .Order(),
        ];
        quantiles =
        [
            .. Enumerable
                .Range(0, scores.Length > 0 ? RankSteps : 0)
                .Select(step => scores[(int)((long)step * scores.Length / RankSteps)]),
        ];
        Highest = scores.LastOrDefault();
    }

    public int Jobs => tracks.Length;

    public double Highest { get; }

    /// <summary>Bayes' rule: multiplies each job's weight by how like its attempts were to one that was <paramref name="seen"/>.</summary>
    public void Weigh(double[] weights, int method, Track seen)
    {
        float[] likeness = likenesses.GetOrAdd(
            (method, seen.End, seen.Finished, RankOf(seen.Score)),
            static (key, book) => book.LikenessTo(key),
            this
        );
        double total = 0;
        for (int job = 0; job < weights.Length; job++)
            total += weights[job] *= likeness[job];
        for (int job = 0; job < weights.Length && total > 0; job++)
            weights[job] /= total;
    }

    /// <summary>Adds what an attempt would do, going by the jobs with these weights. They count for as many as can say, up to the <paramref name="most"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void AddTo(Prospect prospect, double[] weights, int method, bool isFirstTry, double most)
    {
        // A first score says nothing of how far the next one differs.
        int first = isFirstTry ? 0 : 1;
        (double total, int jobs) = (0, 0);
        for (int job = 0; job < weights.Length; job++)
        {
            if (weights[job] > 0 && tracks[job][method].Length > first)
                (total, jobs) = (total + weights[job], jobs + 1);
        }

        for (int job = 0; job < weights.Length; job++)
        {
            Track[] tries = tracks[job][method];
            if (weights[job] <= PosteriorPredictive.Negligible * total || tries.Length <= first)
                continue;

            ReadOnlySpan<Track> telling = isFirstTry && !areTriesAlike ? tries.AsSpan(0, 1) : tries.AsSpan(first);
            double sum = 0;
            foreach (Track track in telling)
                sum += track.Weight;
            foreach (Track track in telling)
                prospect.Add(track, Math.Min(most, jobs) * weights[job] / total * track.Weight / sum);
        }
    }

    private int RankOf(double score)
    {
        int rank = 0;
        foreach (double quantile in quantiles)
            rank += quantile <= score ? 1 : 0;
        return rank;
    }

    /// <summary>By job. One that never had the method is as like it as the others are on average.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private float[] LikenessTo((int Method, int End, bool Finished, int Rank) seen)
    {
        float[] likeness = new float[tracks.Length];
        (double sum, int known) = (0, 0);

        for (int job = 0; job < likeness.Length; job++)
        {
            (double near, double weight) = (0, 0);
            foreach (Track track in tracks[job][seen.Method])
            {
                // An attempt that was stopped may have ended at any later cost.
                double later = logCosts[track.End] - logCosts[seen.End];
                double ofCost = (later > 0 ? seen.Finished : track.Finished) ? later / Constants.LikeCosts : 0;
                double score = seen.Finished && track.Finished ? track.Score : track.ScoreBy(seen.End);
                double ofRank = (RankOf(score) - seen.Rank) / (Constants.LikeRanks * RankSteps);

                // Student's tails, with three degrees of freedom, so that one odd attempt rules no job out.
                double spread = 1 + (((ofCost * ofCost) + (ofRank * ofRank)) / 3);
                (near, weight) = (near + (track.Weight / (spread * spread)), weight + track.Weight);
            }

            likeness[job] = weight > 0 ? (float)(near / weight) : -1;
            (sum, known) = weight > 0 ? (sum + likeness[job], known + 1) : (sum, known);
        }

        likeness.AsSpan().Replace(-1, known > 0 ? (float)(sum / known) : 1);
        return likeness;
    }
}
