using Allot.Analysis.Backtests;
using Allot.Bounds.Relaxations;
using Allot.Numerics;

namespace Allot.Tests.Core;

/// <summary>Jobs that keep the best score of their attempts.</summary>
[Trait(Instrumentation.Trait, Instrumentation.Off)]
public class ScoreTests
{
    [Theory]
    [InlineData(1, null)]
    [InlineData(2, null)]
    [InlineData(2, "$")]
    public void BoundsHoldAndExactPlansAreOptimal(int workers, string? unit) =>
        ScoreBruteForce
            .Models(workers)
            .ForAll(60, drawn =>
            {
                Model model = drawn with { Unit = unit };
                double optimum = ScoreBruteForce.Optimum(model);
                Plan exact = Planner.Plan(model, new() { Policy = PolicyKind.Exact });
                Plan heuristic = Planner.Plan(model, new() { Policy = PolicyKind.Heuristic, IsSketch = true });
                Assert.InRange(
                    exact.Value,
                    (workers == 1 || unit is not null ? 1 - 1e-9 : 0.95) * optimum,
                    optimum + 1e-9
                );
                Assert.InRange(heuristic.Value, 0, optimum + (4 * heuristic.StandardError) + 1e-9);
                Assert.All([exact, heuristic], plan =>
                    Assert.True(plan.Bound.Value >= optimum - 1e-9 && plan.Verify())
                );

                var forManyStates = new PortfolioBound(exact.Instance, SolveContext.Default);
                Assert.All([0, 0.01, 0.1, 0.2, 0.4, 1, 1e9], price =>
                    Assert.True(
                        forManyStates.At(price).Value + (price * exact.Instance.Workers * model.Budget)
                            >= optimum - 1e-9
                    )
                );
            });

    [Fact]
    public void APlanThatIsFollowedEarnsItsValue() =>
        ScoreBruteForce
            .Models(1)
            .ForAll(60, model =>
            {
                Plan plan = Planner.Plan(model, new() { Policy = PolicyKind.Exact });
                double Earned(params Outcome[][][] fates)
                {
                    Episode episode = plan.Start();
                    while (episode.Next() is { Action: DecisionKind.Run } move)
                    {
                        Outcome outcome = fates[move.Name[^1] - '0'][move.Method == "b" ? 1 : 0][move.Try - 1];
                        episode.Tell(move.Id, ScoreBruteForce.ResultOf(outcome, move.Limit));
                    }

                    return episode.Reward;
                }

                IEnumerable<double> shares =
                    from one in ScoreBruteForce.FatesOf(model, model.Jobs[0])
                    from other in ScoreBruteForce.FatesOf(model, model.Jobs[1])
                    select one.Chance * other.Chance * Earned(one.Tries, other.Tries);
                Assert.Equal(plan.Value, shares.Sum(), 1e-9);
            });

    [Theory]
    [InlineData(0)]
    [InlineData(60)]
    public void TheScaleOfTheScoresChangesNoDecision(int pastJobs)
    {
        string[] Decisions(double scale) =>
            [
                .. Backtest(Samples(1, pastJobs, scale), Samples(2, 60, scale), 150)
                    .Timeline.Select(run => $"{run.Name} {run.Start:0.000000}"),
            ];
        Assert.Equal(Decisions(1), Decisions(100));
    }

    [Theory]
    [InlineData(0, 150)]
    [InlineData(0, 400)]
    [InlineData(100, 150)]
    [InlineData(100, 400)]
    public void APlanIsAheadOfBestOfN(int pastJobs, double budget)
    {
        BacktestResult[] results =
        [
            .. Enumerable
                .Range(0, 4)
                .Select(seed => Backtest(Samples(seed, pastJobs), Samples(10 + seed, 100), budget)),
        ];
        double plain = results.Sum(result => result.Baselines.Single(rule => rule.Key == "bestOfN").Value);
        Assert.InRange(results.Sum(result => result.Reward) / plain, 0.99, 2);
        Assert.All(results, result => Assert.InRange(result.Reward, 0, result.Baselines[^1].Value));
    }

    [Fact]
    public void ATopUpPaysNoScoreTwice()
    {
        var campaign = new Campaign(Planner.Plan(Fitter.FitScores(Samples(1, 20), 6, tries: 8, [new("a"), new("b")])));
        double[] scores = [0.5, 0.2, 0.7, 0.1, 0.3, 0.9, 0.4, 0.6];
        for (int round = 0; round < 2; campaign.TopUp(40), round++)
        {
            while (campaign.Next() is { Action: DecisionKind.Run } move)
            {
                Assert.Equal(scores[..(move.Try - 1)], move.Earlier.Select(result => result.Score!.Value));
                campaign.Tell(move.Id, new(RunStatus.Ok) { Duration = 1, Score = scores[move.Try - 1] });
            }
        }

        Assert.Equal(new Dictionary<string, double> { ["a"] = 0.9, ["b"] = 0.9 }, campaign.Scores);
        Assert.Equal(1.8, campaign.Reward, 1e-12);
    }

    /// <summary>Eight samples for each prompt. Some prompts are settled at once, and on others the samples differ widely.</summary>
    private static List<PastRun> Samples(int seed, int jobs, double scale = 1)
    {
        var draws = new Random(seed);
        return
        [
            .. from job in Enumerable.Range(0, jobs)
            let name = $"{draws.NextInt64():x}"
            let ease = MathNet.Numerics.Distributions.Normal.Sample(draws, 0, 3)
            from _ in Enumerable.Range(0, 8)
            select new PastRun(name, 0.8 + (0.4 * draws.NextDouble()))
            {
                Reward =
                    scale
                    * MathNet.Numerics.SpecialFunctions.Logistic(
                        MathNet.Numerics.Distributions.Normal.Sample(draws, ease, 2)
                    ),
            },
        ];
    }

    private static BacktestResult Backtest(List<PastRun> history, List<PastRun> actual, double budget) =>
        new JobBacktest(
            _ =>
                new()
                {
                    Budget = budget,
                    Unit = "$",
                    Tries = 8,
                    Keep = Keep.Best,
                },
            new() { HasTries = true, KeepsBest = true },
            null,
            new() { IsSketch = true }
        ).Once(history, actual, default);
}
