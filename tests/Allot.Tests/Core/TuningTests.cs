using Allot.Beliefs.Curves;
using Allot.Episodes;

namespace Allot.Tests.Core;

[Trait(Instrumentation.Trait, Instrumentation.Off)]
public class TuningTests : Sandbox
{
    private static Plan Fresh(int budget) =>
        Planner.Plan(
            new()
            {
                Budget = budget,
                Exploits = 1,
                Arms = [Fitter.NewCurves(20, MetricGoal.Minimize, 40)],
            }
        );

    [Fact]
    public void RanksAreThoseOfCountingAfresh()
    {
        var random = new Random(1);
        var standings = new Standings(rungs: 6);
        List<List<double>> curves = [];
        for (int move = 0; move < 300; move++)
        {
            int trial = random.Next(curves.Count + 1);
            if (trial == curves.Count)
                curves.Add([]);
            if (curves[trial].Count == 6)
                continue;

            double loss = random.Next(8) is > 0 and var level ? level : double.PositiveInfinity;
            curves[trial].Add(curves[trial].Append(loss).Min());
            Standing? before = standings.Trials.ElementAtOrDefault(trial);
            double foreseen = standings.RankWith(before, curves[trial][^1]);
            Assert.Equal(foreseen, standings.RankOf(standings.Record(before, loss)));
            Assert.Equal(curves.Select(curve => curve[^1]).Where(double.IsFinite).Order(), standings.Losses);
            Assert.Equal(
                curves.Select(own =>
                    curves.Average(other => (1 + own[^1].CompareTo(other[Math.Min(own.Count, other.Count) - 1])) / 2.0)
                ),
                standings.Trials.Select(standings.RankOf)
            );
        }
    }

    [Fact]
    public void ARaceIsTheSameAtAnyScale()
    {
        Plan plan = Fresh(60);
        List<(int Copy, double Steps)> usual = Follow(new(plan), Loss);
        Assert.Equal(60, usual.Sum(move => move.Steps));
        Assert.Equal(usual, Follow(new(plan), (copy, steps) => (Loss(copy, steps) * 1024) - 5000));
    }

    [Fact]
    public void ATopUpKeepsWhatTheTrialsShowed()
    {
        Campaign campaign = new(Fresh(40));
        List<(int Copy, double Steps)> moves = Follow(campaign, Loss);
        int before = moves.Count;
        Assert.True(campaign.TopUp(120));
        Follow(campaign, Loss, moves);
        Assert.Equal(120, moves.Sum(move => move.Steps));
        Assert.Contains(moves[before..], later => moves[..before].Exists(earlier => earlier.Copy == later.Copy));
        Assert.Equal(moves.DistinctBy(move => move.Copy).Count(), campaign.Observed.Arms.Study!.Standings.Trials.Count);
        Assert.Equal(
            moves.GroupBy(move => move.Copy).MinBy(trial => Loss(trial.Key, trial.Sum(move => move.Steps)))!.Key,
            campaign.Next().Copy
        );
    }

    [Fact]
    public void ATrialThatEndsEarlyCanBePickedButIsNotTrained()
    {
        Campaign campaign = new(Fresh(30));
        campaign.Tell(campaign.Next().Id, new(RunStatus.Failed) { Metric = -1 });
        Assert.DoesNotContain(Follow(campaign, Loss), move => move.Copy == 1);
        Assert.Equal((DecisionKind.Exploit, 1), (campaign.Next().Action, campaign.Next().Copy));
    }

    [SlowTheory]
    [InlineData(new double[0])]
    [InlineData(new[] { 1000.0 })]
    [InlineData(new[] { 0.001, 50 })]
    public void WithNoHistoryOrOtherScalesItBeatsSuccessiveHalving(double[] scales)
    {
        string[] histories =
        [
            .. scales.Select((scale, task) => Write($"{task}.csv", Histories.Curves(100, 5 + task, scale))),
        ];
        Output result = Tool([
            "backtest",
            .. histories,
            "--actual",
            Write("a.csv", Histories.Curves(200, 2)),
            "--minimize",
            "--candidates",
            "30",
            "--budget",
            "40",
            "--json",
        ]);
        Assert.InRange(result["regret"], 0, (double)result.Json["baselines"]!["successiveHalving"]!);
    }

    [Fact]
    public void AHugeLossDoesNotSwampTheRegret()
    {
        string curves =
            Histories.Curves(30, 2) + string.Concat(Enumerable.Range(1, 20).Select(step => $"wild,{step},1e12\n"));
        Output result = Tool(
            "backtest",
            "--actual",
            Write("a.csv", curves),
            "--minimize",
            "--candidates",
            "10",
            "--budget",
            "20",
            "--json"
        );
        Assert.All(result.Json["baselines"]!.AsObject(), baseline => Assert.InRange((double)baseline.Value!, 0, 2));
    }

    [Theory]
    [InlineData(0, true)]
    [InlineData(0.5, false)]
    public void AStudyIsLikeItsHistoryOnlyOnTheSameScale(double shift, bool isLike)
    {
        static double First(int trial) => trial * 0.618034 % 1;
        MarkovArm trials = Fitter.FitCurves(
            Enumerable
                .Range(0, 200)
                .SelectMany(trial => new[] { ($"{trial}", 1.0, First(trial)), ($"{trial}", 20, First(trial) / 2) }),
            MetricGoal.Minimize,
            40
        );
        Campaign campaign = new(
            Planner.Plan(
                new()
                {
                    Budget = 60,
                    Exploits = 1,
                    Arms = [trials],
                }
            )
        );
        Follow(campaign, (copy, _) => First(copy) + shift);
        Assert.Equal(isLike, campaign.Observed.Arms.Study!.IsLikeHistory);
    }

    [Theory]
    [InlineData(null)]
    [InlineData(40.0)]
    public void ThePrunerSpendsItsBudgetAndAlwaysLetsSomeTrialFinish(double? length) =>
        Assert.All(Enumerable.Range(0, 60), seed =>
        {
            // Flat or falling, noisy or not, and with no value for the first steps.
            var random = new Random(seed);
            double Value(int trial, int step) =>
                step <= seed % 5 ? double.NaN : Loss(trial, seed % 2 * step + 1) + (seed % 3 * random.NextDouble());
            List<double[]> study = Pruned(new(45 + (5 * seed), MetricGoal.Minimize) { Length = length }, 40, Value);
            Assert.Equal(45 + (5 * seed), study.Sum(curve => curve.Length));
            Assert.Contains(study, curve => curve.Length == 40);
        });

    [Fact]
    public void ThePrunerLearnsHowFarEarlyRanksCanBeTrusted()
    {
        double Rate(int trial) => Math.Pow(0.01, trial * 0.618034 % 1);
        List<double[]> Study(Func<int, int, double> value) =>
            Pruned(new(600, MetricGoal.Minimize) { Length = 50 }, 50, value);
        List<double[]> crossing = Study((trial, step) => Rate(trial) + (1 / (1 + (Rate(trial) * step))));
        List<double[]> parallel = Study((trial, step) => (10 * (1 - Rate(trial))) + (1.0 / step));
        Assert.InRange(crossing.Min(curve => curve.Min()), 0.26, 0.265);
        Assert.InRange(parallel.Count, 2 * crossing.Count, 600);
    }

    [Fact]
    public void SomeTrialsThatStartBehindRunOnUntilFirstRanksProveToHold()
    {
        // Every other trial starts far behind and stays flat. From its eighth step it leads, or never does.
        List<double[]> Study(double later) =>
            Pruned(new(1000, MetricGoal.Minimize) { Length = 50 }, 50, (trial, step) => (trial * 0.618034 % 1)
                + (
                    trial % 2 == 0 ? 0
                    : step < 8 ? 5
                    : later
                ));
        static int Scouts(List<double[]> study) => study.Count(curve => curve[0] >= 5 && curve.Length >= 8);
        Assert.InRange(Study(later: -5).Min(curve => curve.Min()), -5, -4);
        Assert.InRange(Scouts(Study(later: 5)), 1, Scouts(Study(later: -5)) / 3);
    }

    [Fact]
    public void AWarmUpIsGivenToEveryTrial() =>
        Assert.All(
            Pruned(new(300, MetricGoal.Minimize) { WarmUp = 6 }, 30, (trial, step) => Loss(trial, step))[..^1],
            curve => Assert.InRange(curve.Length, 7, 30)
        );

    [Fact]
    public void ARaceFindsOutThatFirstStepsMislead()
    {
        IEnumerable<string> rows =
            from trial in Enumerable.Range(0, 120)
            let rate = Math.Pow(0.01, trial * 0.618034 % 1)
            from step in Enumerable.Range(1, 50)
            select FormattableString.Invariant($"{trial},{step},{rate + (1 / (1 + (rate * step)))}\n");
        Output result = Tool(
            "backtest",
            "--actual",
            Write("a.csv", "trial,step,value\n" + string.Concat(rows)),
            "--minimize",
            "--budget",
            "300",
            "--json"
        );
        Assert.InRange(result["regret"], 0, (double)result.Json["baselines"]!["hyperband"]!);
    }

    [Theory]
    [InlineData(false, 0, false)]
    [InlineData(false, 5, true)]
    [InlineData(true, 0, true)]
    public void AHistorySavesTheProbeOnlyIfItsCurvesKeepTheirOrderAndAreLikeTonights(
        bool cross,
        double shift,
        bool probes
    )
    {
        double Value(int trial, double step) => (trial * 0.618034 % 1 * (cross && step > 1 ? -1 : 1)) + (1 / step);
        MarkovArm trials = Fitter.FitCurves(
            from trial in Enumerable.Range(0, 60)
            from step in Enumerable.Range(1, 20)
            select ($"{trial}", (double)step, Value(trial, step)),
            MetricGoal.Minimize,
            40
        );
        var model = new Model
        {
            Budget = 200,
            Exploits = 1,
            Arms = [trials],
        };
        ModelFile.Save(At("model.json"), model);
        Campaign campaign = new(Planner.Plan(ModelFile.Load(At("model.json"))));
        List<(int Copy, double Steps)> moves = Follow(campaign, (copy, steps) => Value(copy, steps) + shift);
        Assert.Equal(probes, moves[..40].DistinctBy(move => move.Copy).Count() < 40);
    }

    private static List<double[]> Pruned(Pruner pruner, int length, Func<int, int, double> value)
    {
        List<double[]> curves = [];
        while (pruner.Left > 0)
        {
            List<double> curve = [];
            do
            {
                curve.Add(value(curves.Count, curve.Count + 1));
                pruner.Report(curves.Count, curve.Count, curve[^1]);
            } while (!pruner.ShouldPrune(curves.Count) && curve.Count < length);
            curves.Add([.. curve]);
        }

        return curves;
    }

    private static double Loss(int copy, double steps) =>
        (copy * 0.618034 % 1) + Math.Pow(steps, -0.5 - (copy % 3 / 4.0));

    private static List<(int Copy, double Steps)> Follow(
        Campaign campaign,
        Func<int, double, double> loss,
        List<(int Copy, double Steps)>? moves = null
    )
    {
        moves ??= [];
        while (campaign.Next() is { Action: DecisionKind.Run } decision)
        {
            moves.Add((decision.Copy, decision.Limit));
            double steps = moves.Where(move => move.Copy == decision.Copy).Sum(move => move.Steps);
            campaign.Tell(decision.Id, new(RunStatus.Ok) { Metric = loss(decision.Copy, steps) });
        }

        return moves;
    }
}
