namespace Allot.Tests.Core;

public class CampaignTests : Sandbox
{
    private static readonly Model Jobs = new()
    {
        Budget = 4,
        Interrupt = Interrupt.Restart,
        Jobs = [new("job", [new(2, 1, 0.5), new(8, 1, 0.5)]) { Count = 3 }],
    };

    [Fact]
    public void ATopUpKeepsIdsAndNamesAndRemembersWhatWasSeen()
    {
        Campaign campaign = new(Planner.Plan(Jobs));
        campaign.Tell(campaign.Next().Id, new(RunStatus.Ok) { Duration = 2 });
        campaign.Tell(campaign.Next().Id, new(RunStatus.Timeout));
        Assert.Equal(DecisionKind.Done, campaign.Next().Action);
        Assert.Throws<AllotException>(() => campaign.TopUp(3));

        Assert.True(campaign.TopUp(12));
        Assert.Equal(
            [
                [8],
                [2, 8],
            ],
            campaign.Plan.Model.Jobs.Select(job => job.Outcomes.Select(outcome => outcome.Duration))
        );
        Decision next = campaign.Next();
        Assert.Equal((3, "job", 8), (next.Id, next.Name, campaign.Remaining));
        Assert.InRange(next.Copy, 2, 3);
        campaign.Tell(1, new(RunStatus.Ok));
        Assert.Throws<AllotException>(() => campaign.Tell(2, new(RunStatus.Ok)));
        Assert.Equal(1, campaign.Reward);
    }

    [Fact]
    public void AJournalKeepsIdleTimeAndTopUpsAndRefusesOtherWork()
    {
        using (var journal = Journal.Open(At("j")))
        {
            Assert.Null(journal.Campaign);
            journal.Follow(Planner.Plan(Jobs)).Charge(2.5);
            Assert.Equal(DecisionKind.Done, journal.Campaign!.Next().Action);
        }

        using (var journal = Journal.Open(At("j")))
        {
            Assert.Throws<AllotException>(() =>
                journal.Follow(Planner.Plan(Jobs with { Jobs = [Jobs.Jobs[0] with { Name = "other" }] }))
            );
            Assert.Equal(1, journal.Follow(Planner.Plan(Jobs with { Budget = 10 })).Next().Id);
        }

        using var again = Journal.Open(At("j"));
        Assert.Equal((10, 2.5, 1), (again.Campaign!.Budget, again.Campaign.Spent, again.Campaign.Next().Id));
    }

    [Fact]
    public void AJobThatCannotBeStoppedGetsNoOtherMethodUntilATopUp()
    {
        var model = new Model
        {
            Budget = 3,
            Workers = 2,
            Interrupt = Interrupt.None,
            Cases =
            [
                new(
                    "only",
                    [new("slow", [new(1, 10, 0.5), new(Outcome.Never, 0, 0.5)]), new("instant", [new(0, 1, 1)])]
                ),
            ],
            Jobs = [new("job", []) { Cases = [new("only", 1)] }],
        };
        Campaign campaign = new(Planner.Plan(model, new() { Policy = PolicyKind.Exact }));
        campaign.Tell(campaign.Next().Id, new(RunStatus.Timeout));
        Assert.Equal(DecisionKind.Done, campaign.Next(1).Action);
        Assert.True(campaign.TopUp(4));
        Assert.Equal("instant", campaign.Next().Method);
    }
}
