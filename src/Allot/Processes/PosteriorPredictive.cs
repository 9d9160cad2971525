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

    private readonly PortfolioType job;
    private readonly Knowledge known;

    /// <summary>A policy may pass over cases whose share is <paramref name="negligible"/>; a bound may not.</summary>
    public PosteriorPredictive(PortfolioType job, Knowledge known, double negligible = 0)
    {
        (this.job, this.known) = (job, known);
        double[] weights = job.CasesGiven(known, out double logChance);
        LogChance = logChance;
        double least = negligible * weights.Max();
        for (int i = 0; i < weights.Length; i++)
            weights[i] = weights[i] < least ? 0 : weights[i];

        double kept = weights.Sum();
        for (int i = 0; i < weights.Length; i++)
            weights[i] = weights[i] > 0 ? weights[i] / kept : 0;
        Cases = weights;
        Survival = Mixed(job.Table.Survival, scale: 1, whenPassed: 1);
    }

    /// <summary>The chance of each of the job's cases.</summary>
    public double[] Cases { get; }

    /// <summary>The log of the chance of what is known.</summary>
    public double LogChance { get; }

    /// <summary>The chance of still running after the stage.</summary>
    public double[] Survival { get; }

    /// <summary>The chance of finishing in the stage, times what that pays. Where a job keeps its best, what the stage adds to that.</summary>
    public double[] Reward => field ??= job.KeepsBest ? Gains() : Mixed(job.Table.Reward, job.Scale, whenPassed: 0);

    /// <summary>The chance of finishing in the stage with nothing.</summary>
    public double[] Failure => field ??= Mixed(job.Table.Failure, scale: 1, whenPassed: 0);

    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.AggressiveInlining)]
    public static void AddScaled(Span<double> sums, ReadOnlySpan<double> row, double weight)
    {
        int at = 0;
        for (; at <= sums.Length - Vector<double>.Count; at += Vector<double>.Count)
            (new Vector<double>(sums[at..]) + (weight * new Vector<double>(row[at..]))).CopyTo(sums[at..]);
        for (; at < sums.Length; at++)
            sums[at] += weight * row[at];
    }

    private double[] Gains()
    {
        CaseTable table = job.Table;
        double[] gains = new double[table.Width];
        for (int i = 0; i < Cases.Length && !table.Rules.IsSolvedBy(known.Best); i++)
        {
            for (int method = 0; Cases[i] > 0 && method < job.Methods; method++)
            {
                ImmutableArray<Outcome> outcomes = table.Outcomes[job.Cases[i]][method];
                double worth = job.Scale * Cases[i] / outcomes.Sum(outcome => outcome.Probability);
                foreach (Outcome outcome in outcomes)
                {
                    double had = known.Best;
                    foreach (
                        (double duration, double score) in outcome.Progress.Add(new(outcome.Duration, outcome.Reward))
                    )
                    {
                        if (score > had && outcome.Probability > 0 && table.IsWithinBudget(duration))
                        {
                            gains[table.StageAfter(method, duration) - 1] +=
                                worth * outcome.Probability * (score - had);
                        }

                        had = Math.Max(had, score);
                    }
                }
            }
        }

        return gains;
    }

    /// <summary>
    /// The mean of the cases' <paramref name="rows"/>. A method that was stopped has, in each case, what lies beyond its age.
    /// One that failed has passed all its stages.
    /// </summary>
    private double[] Mixed(double[]?[] rows, double scale, double whenPassed)
    {
        CaseTable table = job.Table;
        double[] mixed = new double[table.Width];
        for (int i = 0; i < Cases.Length; i++)
        {
            if (Cases[i] > 0 && rows[job.Cases[i]] is { } row)
                AddScaled(mixed, row, Cases[i] * scale);
        }

        if (job.KeepsBest)
            return mixed;

        foreach (TriedMethod tried in known.Tried)
        {
            (int first, int end) = (table.First[tried.Method], table.First[tried.Method + 1]);
            int next = tried.Failed ? end : table.StageAfter(tried.Method, tried.Age);
            if (next == first)
                continue;

            mixed.AsSpan(first..next).Fill(whenPassed);
            mixed.AsSpan(next..end).Clear();
            for (int i = 0; next < end && i < Cases.Length; i++)
            {
                double reached = table.Survival[job.Cases[i]][next - 1];
                if (Cases[i] > 0 && reached > 0 && rows[job.Cases[i]] is { } row)
                    AddScaled(mixed.AsSpan(next..end), row.AsSpan(next..end), Cases[i] / reached * scale);
            }
        }

        return mixed;
    }
}
