namespace Allot.Tests.Product;

/// <summary>The library does what the tool does, and gives the same answers.</summary>
public class LibraryTests : Sandbox
{
    private static readonly Model Three = new()
    {
        Budget = 600,
        Workers = 2,
        Jobs = [new("job", [new(0.2, 1, 0.9), new(Outcome.Never, 0, 0.1)]) { Count = 3 }],
    };

    [Fact]
    public void ATableIsLoadedPlannedSavedAndVerifiedAsByTheTool()
    {
        string history = Write("h.csv", Histories.Csv(Histories.Lognormal(40, 2, seed: 1)));
        List<string> notes = [];
        Plan plan = Planner.Plan(ModelFile.Load(history, new() { Budget = 20, Note = notes.Add }));
        Output tool = Tool("plan", history, "--budget", "20", "--json", "--out", At("tool.json"));
        Assert.Equal(tool.Errors.TrimEnd(), Assert.Single(notes));
        Assert.Equal(
            tool.Json["order"]!.AsArray().Select(row => ((string)row!["name"]!, (double?)row["timeout"])),
            plan.Order.Select(run => (run.Job.Name, run.Cutoff))
        );

        PlanFile.Save(At("plan.json"), plan);
        Assert.Equal(File.ReadAllText(At("tool.json")), File.ReadAllText(At("plan.json")));
        Assert.True(PlanFile.Load(At("plan.json")).Verify());
        JsonNode doctored = JsonNode.Parse(File.ReadAllText(At("plan.json")))!;
        doctored["bound"] = 0.9 * plan.Bound.Value;
        Assert.False(PlanFile.Load(Write("doctored.json", doctored.ToJsonString())).Verify());
    }

    [Fact]
    public void FailuresAndCurvesAreFittedAsByTheTool()
    {
        List<PastRun> runs =
        [
            .. Histories
                .Lognormal(20, 3, seed: 1)
                .Select((run, i) => run with { Status = i % 7 == 0 ? RunStatus.Failed : RunStatus.Ok }),
        ];
        Model tests = ModelFile.Load(
            Write("h.csv", Histories.Csv(runs)),
            new() { Budget = 5, Reward = RunStatus.Failed }
        );
        Assert.True(tests.RewardsFailure);
        Assert.Equal(
            tests.Jobs.SelectMany(job => job.Outcomes),
            Fitter.FitFailures(runs).SelectMany(job => job.Outcomes)
        );

        string table = Histories.Curves(40, 1);
        var points = table
            .Split('\n')[1..^1]
            .Select(line => line.Split(','))
            .Select(cells =>
                (
                    cells[0],
                    double.Parse(cells[1], CultureInfo.InvariantCulture),
                    double.Parse(cells[2], CultureInfo.InvariantCulture)
                )
            );
        ModelFile.Save(
            At("m.json"),
            new()
            {
                Budget = 9,
                Exploits = 1,
                Arms = [Fitter.FitCurves(points, MetricGoal.Minimize, 5)],
            }
        );
        Assert.Equal(
            Tool("fit", Write("c.csv", table), "--minimize", "--candidates", "5", "--budget", "9").Text,
            File.ReadAllText(At("m.json"))
        );
    }

    [Fact]
    public void APlanOfThePaperThatTheToolSavedCanBeFollowed()
    {
        Tool("plan", Repository.Example("jobs.json"), "--policy", "stock-cancel", "--out", At("p.json")).Succeeded();
        Plan plan = PlanFile.Load(At("p.json"));
        Assert.True(plan.Verify());
        Assert.Contains(Enumerable.Range(0, 100), seed => plan.Start(seed).Next().Action == DecisionKind.Run);
    }

    [Fact]
    public async Task AFunctionIsCancelledAtItsCutoff()
    {
        Campaign campaign = new(Planner.Plan(Three));
        int cancelled = 0;
        await campaign.RunAsync(
            async (_, cutoff) =>
            {
                await Task.Delay(Timeout.Infinite, cutoff).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
                Interlocked.Increment(ref cancelled);
                return new(RunStatus.Ok);
            }
        );
        Assert.All(campaign.Attempts, attempt => Assert.Equal(0.2, attempt.Decision.Limit, 1e-9));
        Assert.Equal((3, 0), (cancelled, campaign.Reward));
    }

    [Fact]
    public async Task AnExceptionEndsTheRunAndASecondRunGoesOn()
    {
        Model patient = Three with { Jobs = [new("job", [new(100, 1, 1)]) { Count = 3 }] };
        Campaign campaign = new(Planner.Plan(patient));
        await Assert.ThrowsAsync<FormatException>(() => campaign.RunAsync((_, _) => throw new FormatException()));
        await campaign.RunAsync((_, _) => Task.FromResult(new RunResult(RunStatus.Ok)));
        Assert.Equal(3, campaign.Reward);

        Campaign pausing = new(Planner.Plan(patient with { Interrupt = Interrupt.Pause }));
        await Assert.ThrowsAsync<AllotException>(() => pausing.RunAsync((_, _) => throw new FormatException()));
    }

    [Needs]
    public void OneThreadMeansOneThreadWhileFitting()
    {
        // The model is larger than a pipe holds, so the tool is still there, with its threads, after fitting.
        string history = Write("h.csv", Histories.Csv(Histories.Lognormal(2000, 2, seed: 1)));
        bool UsesThePool(string threads)
        {
            using System.Diagnostics.Process fit = Start(Executable, "fit", history, "--threads", threads);
            fit.StandardOutput.Read();
            bool found = HasPoolThread(fit);
            fit.Kill();
            return found;
        }

        Assert.Equal((false, true), (UsesThePool("1"), UsesThePool("2")));
    }
}
