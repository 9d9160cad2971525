using Allot.Analysis.Backtests;
using MathNet.Numerics.Distributions;
using Xunit.Abstractions;

namespace Allot.Tests.Core;

/// <summary>
/// Thirty jobs under a clock, with no history. Equal shares suit times with a heavy tail, and earn nothing where all jobs are slow.
/// A run cannot know which it faces, so it is held against the better of equal shares and no limit.
/// </summary>
public class SmallBatchTests(ITestOutputHelper output)
{
    private const int Jobs = 30;
    private const int Batches = 20;
    private const int Workers = 2;

    /// <summary>The median job takes a second, and the <paramref name="spread"/> is that of the logarithm.</summary>
    [Theory]
    [InlineData(3, 0.2, 0.9)]
    [InlineData(3, 1, 1)]
    [InlineData(0.6, 0.5, 0.8)]
    [InlineData(0.6, 1, 0.8)]
    [InlineData(0.15, 0.2, 0.5)]
    [InlineData(0.15, 0.5, 0.8)]
    [InlineData(0.15, 2, 0.99)]
    public void PassesStayNearTheBetterPlainRule(double spread, double share, double least)
    {
        (double own, double equal, double unlimited) = (0, 0, 0);
        for (int seed = 0; seed < Batches; seed++)
        {
            double[] times = Times(seed, spread);
            own += Earned([.. times.Select((time, job) => new PastRun($"job-{job}", time))], share, Keep.First);
            equal += times.Count(time => time <= share);
            unlimited += WithNoLimit(times, share);
        }

        output.WriteLine(
            $"| {spread} | {share} s | {own / Batches:0.0} | {equal / Batches:0.0} | {unlimited / Batches:0.0} |"
        );
        Assert.InRange(own / Math.Max(equal, unlimited), least, 2);
    }

    [Theory]
    [InlineData(0.5, 0.9)]
    [InlineData(2, 0.96)]
    public void SearchesThatNeverEndStayNearEqualShares(double share, double least)
    {
        (double own, double plain) = (0, 0);
        for (int seed = 0; seed < Batches; seed++)
        {
            List<PastRun> searches = [.. Times(seed, spread: 1.5).Select(Search)];
            own += Earned(searches, share, Keep.Best);
            plain += searches.Sum(run => run.Progress!.LastOrDefault(point => point.Duration <= share).Reward);
        }

        output.WriteLine($"| Searches | {share} s | {own / Batches:0.0} | {plain / Batches:0.0} |");
        Assert.InRange(own / plain, least, 2);
    }

    private static double[] Times(int seed, double spread) =>
        [.. LogNormal.Samples(new Random(seed), 0, spread).Take(Jobs)];

    /// <summary>Each better solution takes twice as long as the one before, and halves what is missing.</summary>
    private static PastRun Search(double first, int job)
    {
        ScorePoint[] found =
        [
            .. Enumerable
                .Range(0, 4)
                .Select(step => new ScorePoint(Math.ScaleB(first, step), 1 - Math.ScaleB(0.3, -step))),
        ];
        return new($"search-{job}", 1e4, RunStatus.Timeout) { Progress = found, Reward = found[^1].Reward };
    }

    private static int WithNoLimit(double[] times, double share)
    {
        double[] clocks = new double[Workers];
        return times.Count(time => (clocks[Array.IndexOf(clocks, clocks.Min())] += time) <= share * Jobs / Workers);
    }

    private static double Earned(List<PastRun> actual, double share, Keep keep) => new JobBacktest(
            _ =>
                new()
                {
                    Budget = share * Jobs / Workers,
                    Workers = Workers,
                    Keep = keep,
                },
            new() { KeepsBest = keep == Keep.Best },
            null,
            new() { IsSketch = true }
        ).Once([], actual, default).Reward;
}
