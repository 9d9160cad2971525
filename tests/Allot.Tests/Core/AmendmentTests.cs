using Allot.Campaigns;
using Allot.Data.Loading;

namespace Allot.Tests.Core;

/// <summary>Campaigns whose jobs and methods change.</summary>
public class AmendmentTests : Sandbox
{
    [Fact]
    public void AJournalTakesChangedJobsAndMethodsAndRepeatsNothing()
    {
        Assert.Equal(
            ["a old", "b old", "c old"],
            Night(Cold(100, "a b c", "old"), decision => decision.Name == "a").Order()
        );
        Assert.Equal(["b new", "d new"], Night(Cold(200, "a b d", "new"), decision => decision.Name == "d").Order());

        // What was tried is remembered across the night in which it was not listed.
        Assert.Equal(["c new"], Night(Cold(300, "a b c d", "old", "new"), _ => false));
        using var journal = Journal.Open(At("j"));
        Assert.Equal([("b", 1), ("c", 1)], new Tally(journal.Campaign!).Open);
        Assert.Throws<AllotException>(() => journal.Follow(Cold(400, "x y", "old")));
    }

    [Theory]
    [InlineData(0.01, 30, 40)]
    [InlineData(90, 0, 4)]
    public void NewJobsAreJudgedByWhatWasLearned(double duration, double least, double most)
    {
        string Names(int count) => string.Join(' ', Enumerable.Range(0, count).Select(job => $"j{job}"));
        using var journal = Journal.Open(At("j"));
        Campaign campaign = journal.Follow(Cold(2000, Names(20)));
        for (Decision next; (next = campaign.Next()).Action == DecisionKind.Run; )
        {
            RunStatus status = duration <= next.Limit ? RunStatus.Ok : RunStatus.Timeout;
            campaign.Tell(next.Id, new(status) { Duration = Math.Min(duration, next.Limit) });
        }

        campaign.Charge(Math.Max(0, campaign.Remaining - 20));
        journal.Follow(Cold(2000, Names(60)));
        Assert.InRange(campaign.Plan.Value, least, most);
    }

    [Theory]
    [InlineData(null)]
    [InlineData("$")]
    public void AttemptsThatAreRunningOutliveAnAddition(string? unit)
    {
        Job Sure(string name) => new(name, [new(4, 1, 1)]);
        Plan plan = Planner.Plan(
            new()
            {
                Budget = 100,
                Workers = 2,
                Unit = unit,
                Jobs = [Sure("a"), Sure("b"), Sure("c")],
            }
        );
        Decision running;
        using (var journal = Journal.Open(At("j")))
        {
            Campaign campaign = journal.Follow(plan);
            running = campaign.Next(0);
            campaign.Tell(campaign.Next(1).Id, new(RunStatus.Ok) { Duration = 3 });
            campaign.Add(Sure("d"), new("like the others", []));
            Assert.Equal((running.Id, running.Name), (campaign.Next(0).Id, campaign.Next(0).Name));
            Assert.Contains("'d'", Assert.Throws<AllotException>(() => campaign.Add(Sure("d"))).Message);
        }

        using var reopened = Journal.Open(At("j"));
        Campaign resumed = reopened.Follow(plan);
        resumed.Tell(running.Id, new(RunStatus.Ok) { Duration = 4 });
        Assert.Equal((2, unit is null ? 4 : 7), (resumed.Reward, resumed.Spent));
        for (Decision next; (next = resumed.Next()).Action == DecisionKind.Run; )
            resumed.Tell(next.Id, new(RunStatus.Ok));
        Assert.Equal(
            ["a", "b", "c", "d", "like the others"],
            resumed.Attempts.Select(run => run.Decision.Name).Order()
        );
    }

    [Fact]
    public async Task WorkCanAddJobsToItsOwnRun()
    {
        Campaign campaign = new(Planner.Plan(Cold(600, "a b c").Model with { Workers = 3 }));
        await campaign.RunAsync(
            (decision, _) =>
            {
                if (decision.Name.Length < 3)
                    campaign.Add(new Job(decision.Name + "+", []));
                return Task.FromResult(new RunResult(RunStatus.Ok));
            }
        );
        Assert.Equal((9, 9), (campaign.Reward, campaign.Attempts.Count));
    }

    private List<string> Night(Plan plan, Func<Decision, bool> solves)
    {
        using var journal = Journal.Open(At("j"));
        Campaign campaign = journal.Follow(plan);
        List<string> ran = [];
        for (Decision next; (next = campaign.Next()).Action == DecisionKind.Run; )
        {
            ran.Add($"{next.Name} {next.Method}");
            campaign.Tell(next.Id, new(solves(next) ? RunStatus.Ok : RunStatus.Failed) { Duration = 0.1 });
        }

        return ran;
    }

    private Plan Cold(double budget, string jobs, params string[] methods)
    {
        LoadOptions options = new()
        {
            Jobs = Write("jobs.txt", jobs.Replace(' ', '\n')),
            Budget = budget,
            MethodsWithoutHistory = methods,
        };
        return Planner.Plan(new ModelLoader(options).Load([]).Model);
    }
}
