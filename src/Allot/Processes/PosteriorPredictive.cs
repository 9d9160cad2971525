using System.Numerics;
using System.Runtime.CompilerServices;

namespace Allot.Processes;

/// <summary>
/// What each method of a job will do, given all that is known of the job. The arrays are by stage, as in its
/// <see cref="CaseTable"/>.
/// </summary>
internal sealed class PosteriorPredictive
{
    /// <summary>A case that is this unlikely beside the likeliest cannot sway a choice.</summary>
    public const double Negligible = 1e-4;

    /// <summary>A policy may pass over cases whose share is <paramref name="negligible"/>; a bound may not.</summary>
    public PosteriorPredictive(PortfolioType job, Knowledge known, double negligible = 0)
    {
        CaseTable table = job.Table;
        double[] weights = job.CasesGiven(known, out double logChance);
        LogChance = logChance;
        double least = negligible * weights.Max();
        for (int i = 0; i < weights.Length; i++)
            weights[i] = weights[i] < least ? 0 : weights[i];

        double kept = weights.Sum();
        Survival = new double[table.Width];
        Reward = new double[table.Width];
        Failure = new double[table.Width];
        for (int i = 0; i < weights.Length; i++)
        {
            if (weights[i] > 0)
                Add(job, job.Cases[i], weights[i] /= kept, ..);
        }

        Cases = weights;
        if (job.KeepsBest)
        {
            WriteGains(job, known.Best);
            return;
        }

        foreach (TriedMethod tried in known.Tried)
            Condition(job, tried, weights);
    }

    /// <summary>The chance of each of the job's cases.</summary>
    public double[] Cases { get; }

    /// <summary>The log of the chance of what is known.</summary>
    public double LogChance { get; }

    /// <summary>The chance of still running after the stage.</summary>
    public double[] Survival { get; }

    /// <summary>The chance of finishing in the stage, times what that pays. Where a job keeps its best, what the stage adds to that.</summary>
    public double[] Reward { get; }

    /// <summary>The chance of finishing in the stage with nothing.</summary>
    public double[] Failure { get; }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void AddScaled(Span<double> sums, ReadOnlySpan<double> row, double weight)
    {
        int at = 0;
        for (; at <= sums.Length - Vector<double>.Count; at += Vector<double>.Count)
            (new Vector<double>(sums[at..]) + (weight * new Vector<double>(row[at..]))).CopyTo(sums[at..]);
        for (; at < sums.Length; at++)
            sums[at] += weight * row[at];
    }

    private void WriteGains(PortfolioType job, double best)
    {
        CaseTable table = job.Table;
        Array.Clear(Reward);
        for (int i = 0; i < Cases.Length && !table.Rules.IsSolvedBy(best); i++)
        {
            for (int method = 0; Cases[i] > 0 && method < job.Methods; method++)
            {
                ImmutableArray<Outcome> outcomes = table.Outcomes[job.Cases[i]][method];
                double worth = job.Scale * Cases[i] / outcomes.Sum(outcome => outcome.Probability);
                foreach (Outcome outcome in outcomes)
                {
                    double had = best;
                    foreach (
                        (double duration, double score) in outcome.Progress.Add(new(outcome.Duration, outcome.Reward))
                    )
                    {
                        if (score > had && outcome.Probability > 0 && table.IsWithinBudget(duration))
                        {
                            Reward[table.StageAfter(method, duration) - 1] +=
                                worth * outcome.Probability * (score - had);
                        }

                        had = Math.Max(had, score);
                    }
                }
            }
        }
    }

    private void Add(PortfolioType job, int row, double weight, Range stages)
    {
        AddScaled(Survival.AsSpan(stages), job.Table.Survival[row].AsSpan(stages), weight);
        AddScaled(Reward.AsSpan(stages), job.Table.Reward[row].AsSpan(stages), weight * job.Scale);
        if (job.Table.Failure[row] is { } failure)
            AddScaled(Failure.AsSpan(stages), failure.AsSpan(stages), weight);
    }

    /// <summary>
    /// A method that was stopped has, in each case, what lies beyond its age. One that failed has nothing.
    /// </summary>
    private void Condition(PortfolioType job, TriedMethod tried, double[] weights)
    {
        CaseTable table = job.Table;
        int first = table.First[tried.Method];
        int end = table.First[tried.Method + 1];
        int next = tried.Failed ? end : table.StageAfter(tried.Method, tried.Age);
        if (next == first)
            return;

        Survival.AsSpan(first..next).Fill(1);
        Survival.AsSpan(next..end).Clear();
        Reward.AsSpan(first..end).Clear();
        Failure.AsSpan(first..end).Clear();
        for (int i = 0; next < end && i < weights.Length; i++)
        {
            if (weights[i] > 0 && table.Survival[job.Cases[i]][next - 1] is > 0 and var reached)
                Add(job, job.Cases[i], weights[i] / reached, next..end);
        }
    }
}
