namespace Allot.Tests.Core;

public class EpisodeTests
{
    private static readonly Model Jobs = new()
    {
        Budget = 10,
        Jobs = [new("solve", [new(2, 3, 0.7), new(Outcome.Never, 0, 0.3)]) { Count = 4 }],
    };

    [Fact]
    public void AskingTwiceAnswersTheSameAndTellingTwiceIsHarmless()
    {
        Episode episode = Planner.Plan(Jobs).Start();
        Decision decision = episode.Next();
        Assert.Same(decision, episode.Next());
        Assert.Equal(
            (DecisionKind.Run, 1, "solve", 2.0),
            (decision.Action, decision.Id, decision.Name, decision.Limit)
        );
        Assert.NotEmpty(decision.Reason);
        episode.Tell(1, new(RunStatus.Ok) { Duration = 1.5 });
        episode.Tell(1, new(RunStatus.Ok) { Duration = 1.5 });
        Assert.Equal((3, 8.5), (episode.Reward, episode.Remaining));
    }

    [Fact]
    public void AContradictionOrAnUnknownIdIsRefusedAndChangesNothing()
    {
        Episode episode = Planner.Plan(Jobs).Start();
        episode.Tell(episode.Next().Id, new(RunStatus.Timeout));
        Assert.Contains(
            "already told",
            Assert.Throws<AllotException>(() => episode.Tell(1, new(RunStatus.Ok))).Message
        );
        Assert.Contains(
            "already told",
            Assert.Throws<AllotException>(() => episode.Tell(1, new(RunStatus.Timeout) { Duration = 1 })).Message
        );
        Assert.Contains(
            "never given out",
            Assert.Throws<AllotException>(() => episode.Tell(2, new(RunStatus.Ok))).Message
        );
        Assert.Throws<AllotException>(() => episode.Tell(episode.Next().Id, new(RunStatus.Ok) { Duration = -1 }));
        Assert.Equal((0, 8, 2), (episode.Reward, episode.Remaining, episode.Next().Id));
    }

    [Theory]
    [InlineData(PolicyKind.Exact)]
    [InlineData(PolicyKind.Heuristic)]
    public void DurationsThatTheModelRuledOutAreTakenInStride(PolicyKind kind) =>
        Assert.All(Enum.GetValues<Interrupt>(), interrupt =>
        {
            Episode episode = Planner.Plan(Jobs with { Interrupt = interrupt }, new() { Policy = kind }).Start();
            episode.Tell(episode.Next().Id, new(RunStatus.Ok) { Duration = 0.123 });
            episode.Tell(episode.Next().Id, new(RunStatus.Timeout) { Duration = 0.7 });
            episode.Tell(episode.Next().Id, new(RunStatus.Ok) { Duration = 50 });
            Assert.Equal((3, 0, DecisionKind.Done), (episode.Reward, episode.Remaining, episode.Next().Action));
        });

    [Theory]
    [InlineData(PolicyKind.Exact)]
    [InlineData(PolicyKind.Heuristic)]
    public void AnArmMayMoveToAStateThatItCouldNotReach(PolicyKind kind)
    {
        var arm = new MarkovArm(
            "lead",
            "cold",
            [
                new("cold") { Next = [new("cold", 0.5), new("warm", 0.5)] },
                new("warm") { Reward = 1 },
                new("signed") { Reward = 9 },
            ]
        );
        Episode episode = Planner.Plan(new() { Budget = 3, Arms = [arm] }, new() { Policy = kind }).Start();
        Assert.Contains(
            "cold, warm",
            Assert.Throws<AllotException>(() => episode.Tell(episode.Next().Id, new(RunStatus.Ok))).Message
        );
        Assert.Contains(
            "did you mean 'signed'",
            Assert.Throws<AllotException>(() => episode.Tell(1, new(RunStatus.Ok) { State = "singed" })).Message
        );
        episode.Tell(1, new(RunStatus.Ok) { State = "signed" });
        Assert.Equal("signed", episode.Next().State);
        episode.Tell(2, new(RunStatus.Ok));
        Assert.Equal(9, episode.Reward);
    }

    [Theory]
    [InlineData(2, 0)]
    [InlineData(3, 0)]
    [InlineData(3, 1)]
    public void BernoulliPlaysThatAreQuickerThanTheModelsDoNotBreakAPolicy(int count, int exploits) =>
        Assert.All([PolicyKind.Exact, PolicyKind.Heuristic], kind =>
        {
            Episode episode = Planner
                .Plan(
                    new()
                    {
                        Budget = 4,
                        Exploits = exploits,
                        Arms = [new BernoulliArm("arm", 1, 1) { Count = count }],
                    },
                    new() { Policy = kind }
                )
                .Start();
            int plays = 0;
            for (Decision next = episode.Next(); next.Action != DecisionKind.Done; next = episode.Next(), plays++)
                episode.Tell(next.Id, new(plays % 3 == 0 ? RunStatus.Failed : RunStatus.Ok) { Duration = 0.1 });
            Assert.InRange(plays, 4, 41);
        });

    [Fact]
    public void AWorkerWaitsWhileAnothersResultIsDue()
    {
        Episode episode = Planner.Plan(Jobs with { Workers = 2, Jobs = [Jobs.Jobs[0] with { Count = 1 }] }).Start();
        Assert.Equal((DecisionKind.Run, DecisionKind.Wait), (episode.Next(0).Action, episode.Next(1).Action));
        episode.Tell(1, new(RunStatus.Failed));
        Assert.Equal(
            (DecisionKind.Done, "no work is left", 0),
            (episode.Next(1).Action, episode.Next(1).Reason, episode.Reward)
        );
    }

    [Fact]
    public void ValidationListsEveryFaultWithItsPlace()
    {
        var lead = new MarkovArm(
            "lead",
            "cold",
            [new("cold") { Next = [new("wram", 0.5), new("cold", 0.2)] }, new("warm") { Reward = -1 }]
        );
        Assert.Equal(
            [
                "arm 'lead', state 'cold': next names the unknown state 'wram'; did you mean 'warm'?",
                "arm 'lead', state 'cold': the probabilities in next sum to 0.7; make them sum to 1",
                "arm 'lead', state 'warm': reward -1 must be from 0 to 1e18",
                "arm 'banner', bernoulli: beta 0 must be a number above 0",
            ],
            new Model { Budget = 5, Arms = [lead, new BernoulliArm("banner", 1, 0)] }.Validate()
        );
    }
}
