using Allot.Analysis.Backtests;

namespace Allot.Tests.Core;

public class MethodFitTests
{
    private static readonly JobBacktest Backtest = new(
        _ => new() { Budget = 100, Interrupt = Interrupt.Restart },
        new(),
        null,
        new()
    );

    [Fact]
    public void AStopChangesTheOddsOfTheOtherMethods()
    {
        // Both methods solve the even jobs at once, and neither solves the odd ones.
        IEnumerable<PastRun> runs = Enumerable
            .Range(0, 80)
            .Select(row =>
                (row / 2 % 2 == 0 ? new PastRun($"{row / 2}", 1) : new($"{row / 2}", 60, RunStatus.Timeout)) with
                {
                    Method = $"m{row % 2}",
                }
            );
        PortfolioType job = new Instance(Fitter.FitMethods(runs, 60, [new("new")])).Portfolios[0];
        double Second(Knowledge known) => new PosteriorPredictive(job, known).Reward[job.Table.First[1]..].Sum();
        Assert.InRange(Second(Knowledge.Nothing), 0.45, 0.55);
        Assert.InRange(Second(Knowledge.Nothing.Stopped(0, 10, Interrupt.Cancel)), 0, 0.06);
    }

    [Theory]
    [Trait(Instrumentation.Trait, Instrumentation.Off)]
    [InlineData(1)]
    [InlineData(0.5)]
    public void APortfolioFarOutdoesItsBestMethodEvenFromPartOfAHistory(double kept)
    {
        var random = new Random(3);
        BacktestResult[] results =
        [
            .. from seed in Enumerable.Range(1, 4)
            let history = Histories.Portfolio(60, 4, seed).FindAll(_ => random.NextDouble() < kept)
            select Backtest.Once(history, Histories.Portfolio(40, 4, 10 + seed, "new"), default),
        ];
        double Mean(string rule) => results.Average(result => result.Baselines.Single(each => each.Key == rule).Value);
        Assert.InRange(results.Average(result => result.Reward), 1.5 * Mean("bestSingle"), Mean("hindsight"));
        Assert.True(Mean("fixedSchedule") > Mean("bestSingle"));
    }

    [Fact]
    public void WhatWasNotPaidForCannotChangeABacktest()
    {
        List<PastRun> history = Histories.Portfolio(30, 4, seed: 1);
        List<PastRun> actual = Histories.Portfolio(40, 4, seed: 2, "new");
        IReadOnlyList<TimelineEntry> first = Backtest.Once(history, actual, default).Timeline;

        // Every method that was never tried becomes instant: a policy that peeked would pounce.
        List<PastRun> tempting = actual.ConvertAll(run =>
            first.Any(entry => (entry.Name, entry.Method) == (run.Job, run.Method))
                ? run
                : run with
                {
                    Duration = 1e-6,
                    Status = RunStatus.Ok,
                }
        );
        Assert.NotEqual(actual, tempting);
        Assert.Equal(first, Backtest.Once(history, tempting, default).Timeline);
    }

    [Fact]
    public void EveryFitIsAValidModel() => Assert.All(Enumerable.Range(0, 150), seed =>
        {
            var random = new Random(seed);
            PastRun Run() =>
                new(
                    $"j{random.Next(1 + (seed % 30))}",
                    random.Next(3) * Math.Pow(10, random.Next(-6, 8)),
                    (RunStatus)random.Next(seed % 4 == 0 ? 2 : 0, 3)
                )
                {
                    Method = $"m{random.Next(3)}",
                    Group = random.Next(2) == 0 ? null : $"g{random.Next(2)}",
                    Reward = random.Next(3) == 0 ? random.Next(3) : null,
                };
            List<PastRun> runs = [.. Enumerable.Range(0, random.Next(1, 90)).Select(_ => Run())];
            Assert.Empty(
                Fitter.FitMethods(runs, 1, [new("j0"), new("j1") { Weight = 0 }, new("new") { Weight = 2 }]).Validate()
            );
        });
}
