using Allot.Analysis.Backtests;
using Allot.Campaigns;
using CsCheck;

namespace Allot.Tests.Core;

/// <summary>What a plan for fitted jobs says, held against what following it does.</summary>
[Trait(Instrumentation.Trait, Instrumentation.Off)]
public class ForecastTests : Sandbox
{
    private static readonly List<PastRun> History = Histories.Lognormal(120, 1, seed: 1);
    private static readonly List<WorkItem> Work = Replay.WorkOf(Histories.Lognormal(120, 1, seed: 2, "new"), null);

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    public void APolicyThatLearnsKeepsTheRulesAndEarnsItsValue(int workers) =>
        Gen.OneOf(TinyModels.Jobs(workers, shortest: 1), TinyModels.Resumed(workers))
            .ForAll(60, written =>
            {
                Plan plan = Planner.Plan(
                    written with
                    {
                        Jobs = [.. written.Jobs.Select(job => job with { Evidence = 20 })],
                    }
                );
                double earned = Referee.Expected(plan);
                Assert.True(plan.Learns);
                Assert.InRange(earned, 0, plan.Bound.Value + 1e-9);

                // So few runs may not meet an outcome that comes once in thirty.
                Assert.Equal(earned, plan.Value, (5 * plan.StandardError) + (0.03 * plan.Bound.Value) + 1e-9);
            });

    [Fact]
    public void CoarseBinsAreNotTakenForASlowerMachine()
    {
        double[] chances = [0.05, 0.2, 0.3, 0.1, 0.02];
        Outcome[] bins = [.. chances.Select((chance, bin) => new Outcome(Math.Pow(3, bin), 1, chance))];
        var jobs = new Job("job", [.. bins, new(Outcome.Never, 0, 1 - chances.Sum())])
        {
            Count = 1000,
            Evidence = 1000,
        };
        Plan plan = Planner.Plan(new() { Budget = 5000, Jobs = [jobs] });
        Assert.True(plan.Learns);
        Assert.InRange(plan.Value / plan.Bound.Value, 0.98, 1.01);
        Assert.InRange(plan.Range.High - plan.Range.Low, 50, 100);
    }

    [Theory]
    [InlineData(1, 40)]
    [InlineData(3, 20)]
    public void ARaceKeepsTheRulesAndEarnsItsValue(int workers, int budget)
    {
        Plan plan = Planner.Plan(
            new()
            {
                Budget = budget,
                Workers = workers,
                Exploits = 1,
                Arms = [Fitter.NewCurves(10, MetricGoal.Minimize, 20)],
            }
        );
        double[] earned = [.. Enumerable.Range(0, 400).Select(seed => new Referee(plan, Referee.Seeded(seed)).Play())];
        double error = MathNet.Numerics.Statistics.Statistics.StandardDeviation(earned) / Math.Sqrt(earned.Length);
        Assert.True(plan.Learns);
        Assert.Equal(earned.Average(), plan.Value, 4 * double.Hypot(error, plan.StandardError));
    }

    [Theory]
    [InlineData("solver", "--interrupt", "cancel")]
    [InlineData("solver", "--interrupt", "restart")]
    [InlineData("portfolio", "--methods", "solver")]
    public void TheFirstDecisionIsTheFirstRowOfThePlan(string example, string flag, string value)
    {
        string[] inputs =
        [
            Repository.Example($"{example}-history.csv"),
            "--jobs",
            Repository.Example($"{example}-jobs.csv"),
        ];
        JsonNode row = Tool([
            "plan",
            .. inputs,
            flag,
            value,
            "--budget",
            "10s",
            "--out",
            At("plan.json"),
            "--json",
        ]).Json["order"]![0]!;
        JsonNode next = Tool("next", At("plan.json"), "--journal", At("j"), "--json").Json;
        Assert.Equal(
            ((string?)row["name"], (string?)row["method"], (double)row["timeout"]!),
            ((string?)next["name"], (string?)next["method"], (double)next["limit"]!)
        );
    }

    [SlowTheory]
    [InlineData(false)]
    [InlineData(true)]
    public void ATopUpAndTheCourseMoveWithWhatWasLearned(bool withMethods)
    {
        Model model = withMethods
            ? Fitter.FitMethods(History.Select(run => run with { Method = "only" }), 40, Work)
            : new() { Budget = 40, Jobs = Fitter.Fit(History, Work) };
        Plan plan = Planner.Plan(model);
        (double Left, double Course) After(double slowness)
        {
            Dictionary<string, PastRun> tonight = Histories
                .Lognormal(120, 1, seed: 2, "new")
                .ToDictionary(run => run.Job);
            var campaign = new Campaign(plan);
            for (int results = 0; results < 20 && campaign.Next() is { Id: > 0 } next; results++)
            {
                double duration = slowness * tonight[next.Name].Duration;
                campaign.Tell(
                    next.Id,
                    duration <= next.Limit ? new(RunStatus.Ok) { Duration = duration } : new(RunStatus.Timeout)
                );
            }

            Course course = campaign.CourseNow()!;
            Assert.True(campaign.TopUp(campaign.Spent + 40));
            return (campaign.Plan.Value, course.Expected());
        }

        Assert.InRange(After(0.1).Left / After(1).Left, 1.5, 10);
        Assert.InRange(After(0.1).Course, plan.Range.High, Work.Count);
    }

    [SlowTheory]
    [InlineData(20)]
    [InlineData(200)]
    public void TheRangeHoldsOnNewWorkWithoutBeingWide(int pastRuns)
    {
        // A range of nine in ten holds on 47 to 59 of 60 nights, all but once in a hundred. One of two in three does not.
        const int Nights = 60;
        BacktestResult[] nights =
        [
            .. Enumerable
                .Range(0, Nights)
                .Select(night =>
                    new JobBacktest(_ => new() { Budget = 150 }, new(), null, new() { IsSketch = true }).Once(
                        Histories.Lognormal(pastRuns, 1, seed: 2 * night),
                        Histories.Lognormal(200, 1, seed: (2 * night) + 1, "new"),
                        default
                    )
                ),
        ];
        double miss = Math.Sqrt(nights.Average(night => Math.Pow(night.Reward - night.Predicted, 2)));
        Assert.InRange(
            nights.Count(night => night.Reward >= night.Range!.Value.Low && night.Reward <= night.Range.Value.High),
            47,
            Nights - 1
        );
        Assert.InRange(
            nights.Average(night => night.Range!.Value.High - night.Range.Value.Low),
            2.5 * miss,
            4.5 * miss
        );
    }

    [Fact]
    public void TheErrorOfAValueFromASampleCoversOtherSamples()
    {
        // The sample takes every so many jobs, so each order of the same jobs gives another.
        Job[] jobs = [.. Fitter.Fit(Histories.Lognormal(6000, 1, seed: 3))];
        Plan PlanOf(int seed)
        {
            new Random(seed).Shuffle(jobs);
            return Planner.Plan(new() { Budget = 3000, Jobs = [.. jobs] }, new() { IsSketch = true, Seed = seed });
        }

        Plan[] plans = [.. Enumerable.Range(0, 8).Select(PlanOf)];
        double spread = MathNet.Numerics.Statistics.Statistics.StandardDeviation(plans.Select(plan => plan.Value));
        Assert.InRange(plans.Average(plan => plan.StandardError) / spread, 0.5, 3);
    }

    [Fact]
    public void WithTwoMethodsAndAShortHistoryTheForecastIsWhatThePlanEarns()
    {
        Plan plan = Planner.Plan(TwoMethods());
        double Earned(int seed)
        {
            var draws = new Random(seed);
            var like = plan.Model.Jobs.ToDictionary(job => job.Name, _ => draws.Next(20));
            Episode episode = plan.Start();
            while (episode.Next() is { Action: DecisionKind.Run } move)
            {
                PastRun run = Attempt(like[move.Name], move.Method!);
                episode.Tell(
                    move.Id,
                    run.Duration > move.Limit
                        ? new(RunStatus.Timeout) { Duration = move.Limit }
                        : new(run.Status) { Duration = run.Duration }
                );
            }
            return episode.Reward;
        }

        Assert.InRange(plan.Value / Enumerable.Range(0, 40).Average(Earned), 0.85, 1.15);
    }

    [Needs(NeedsAttribute.Time)]
    public void TheStandardErrorIsWhatOtherSeedsShow()
    {
        Plan[] plans = [.. Enumerable.Range(0, 16).Select(seed => Planner.Plan(TwoMethods(), new() { Seed = seed }))];
        double spread = MathNet.Numerics.Statistics.Statistics.StandardDeviation(plans.Select(plan => plan.Value));
        Assert.InRange(spread / plans.Average(plan => plan.StandardError), 0.4, 1.6);
    }

    [Fact]
    public void TheWordsSayHowMuchTheFiguresRestOn()
    {
        string jobs = Write("jobs.txt", "a\nb\nc\n");
        string guessed = Tool("plan", "--jobs", jobs, "--budget", "1m").Succeeded().Text;
        Assert.Contains("no forecast", guessed);
        Assert.DoesNotMatch(@"expect|gap|%", guessed);

        string brief = Tool(
            "plan",
            Write("short.csv", Histories.Csv(History.Take(12))),
            "--jobs",
            jobs,
            "--budget",
            "5"
        ).Text;
        Assert.Contains("The history is short", brief);
        Assert.Contains("If the fitted odds are right", brief);
        Assert.DoesNotContain("no strategy can expect", brief, StringComparison.OrdinalIgnoreCase);
    }

    [Fact]
    public void ATargetThatIsReachedNineTimesInTenTakesMore()
    {
        Model coins = new() { Budget = 1, Jobs = [new("coin", [new(1, 1, 0.5), new(1, 0, 0.5)]) { Count = 12 }] };
        JsonNode plan = Tool("plan", Write("model.json", coins), "--target", "2", "--json").Json;

        // Two heads come in 6 tosses with a chance of 89%, and in 7 with 94%.
        Assert.Equal(4, (double)plan["budget"]!);
        Assert.InRange((double)plan["sureBudget"]!, 6, 7);
        Assert.Null(Tool("plan", At("model.json"), "--target", "6", "--json").Json["sureBudget"]);
    }

    [Fact]
    public void AGroupThatNeverFinishedIsNotPromisedMuch()
    {
        PastRun Run(string group, int job, string method, double duration, RunStatus status = RunStatus.Ok) =>
            new($"{group}{job}", duration, status) { Group = group, Method = method };
        List<PastRun> history =
        [
            .. Enumerable
                .Range(1, 8)
                .SelectMany(job =>
                    (PastRun[])
                        [
                            Run("easy", job, "one", 0.01),
                            Run("other", job, "two", 0.1),
                            Run("hard", job, "one", 0.9, RunStatus.Timeout),
                        ]
                ),
            .. Enumerable.Range(1, 3).Select(job => Run("hard", job, "two", 0.3, RunStatus.Timeout)),
        ];
        Model model = Fitter.FitMethods(history, 20, Enumerable.Range(1, 8).Select(job => new WorkItem($"hard{job}")));
        Assert.InRange(Planner.Plan(model).Value, 0, 2.5);
    }

    [Fact]
    public void AFeatureThatSplitsSharplyIsUsedThoughACellIsText()
    {
        int Lines(int job) => (job * 7919 % 13 < 6 ? 300 : 15_000) + job;
        string history = Write(
            "h.csv",
            "job,duration\n" + string.Concat(Enumerable.Range(0, 100).Select(job => $"t{job},{Lines(job) / 100}\n"))
        );
        string features = Write(
            "f.csv",
            "job,lines\nt0,unknown\n" + string.Concat(Enumerable.Range(1, 119).Select(job => $"t{job},{Lines(job)}\n"))
        );
        string jobs = Write("jobs.txt", string.Concat(Enumerable.Range(100, 20).Select(job => $"t{job}\n")));

        Output plan = Tool("plan", history, "--features", features, "--jobs", jobs, "--budget", "60", "--json");
        Assert.Contains("'unknown' in 'lines' on line 2", plan.Errors);
        Assert.All(plan.Json["order"]!.AsArray().Take(5), row =>
            Assert.InRange(Lines(int.Parse(((string)row!["name"]!)[1..], CultureInfo.InvariantCulture)), 0, 1000)
        );
    }

    /// <summary>Of twenty jobs, the small method passes four, and the large one those and four more.</summary>
    private static PastRun Attempt(int job, string method) =>
        new(
            $"past {(char)('a' + job)}",
            method == "small" ? 4 : 12,
            job < (method == "small" ? 4 : 8) ? RunStatus.Ok : RunStatus.Failed
        )
        {
            Method = method,
        };

    private static Model TwoMethods() =>
        Fitter.FitMethods(
            Enumerable.Range(0, 20).SelectMany(job => (PastRun[])[Attempt(job, "small"), Attempt(job, "large")]),
            200,
            Enumerable.Range(0, 100).Select(job => new WorkItem($"new {job}"))
        );
}
