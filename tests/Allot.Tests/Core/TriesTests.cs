using Allot.Data.Json;

namespace Allot.Tests.Core;

public class TriesTests : Sandbox
{
    private static readonly Model Coin = new()
    {
        Budget = 2,
        Tries = 3,
        Jobs = [new("job", [new(1, 1, 0.5), new(1, 0, 0.5)])],
    };

    [Fact]
    public void ATopUpKeepsTheCountOfTries()
    {
        using (var journal = Journal.Open(At("j")))
        {
            Campaign campaign = journal.Follow(Planner.Plan(Coin));
            Assert.Equal(0.75, campaign.Predicted!.Value, 1e-12);
            while (campaign.Next() is { Id: > 0 } next)
                campaign.Tell(next.Id, new(RunStatus.Failed));
            Assert.True(campaign.TopUp(10));
        }

        using var again = Journal.Open(At("j"));
        Decision last = again.Campaign!.Next();
        Assert.Equal((3, 0.5), (last.Try, again.Campaign.Predicted));
        again.Campaign.Tell(last.Id, new(RunStatus.Failed));
        Assert.Equal(DecisionKind.Done, again.Campaign.Next().Action);
    }

    [Fact]
    public void AModelWithTriesIsWrittenAsVersionThreeAndReadBackTheSame() =>
        TinyModels
            .Resumed(1)
            .ForAll(60, model =>
            {
                string text = Repository.Json(writer => ModelWriter.Write(writer, model));
                Model read = ModelFile.Load(Write("model.json", text));
                Assert.Equal(text, Repository.Json(writer => ModelWriter.Write(writer, read)));
                Assert.Equal(model.HasTries, (int)JsonNode.Parse(text)!["version"]! == 3);
                Assert.Equal(model.Jobs[0].Tried.AsEnumerable(), read.Jobs[0].Tried);
            });

    [Theory]
    [InlineData("\"tries\": 2, \"interrupt\": \"pause\"", "", "needs the interrupt cancel or none")]
    [InlineData("\"tries\": {\"quick\": 2}", "", "unknown method 'quick'")]
    [InlineData("\"tries\": 0", "", "must be from 1")]
    [InlineData(
        "\"tries\": 1",
        ", \"tried\": {\"a\": {\"duration\": 1}}",
        "job 'j', tried 'a': a job with outcomes has no methods"
    )]
    [InlineData("\"tries\": 1", ", \"tried\": [{\"duration\": 1}, {\"duration\": 1}]", "lists 2 tries")]
    public void FaultyTriesAreNamed(string setting, string ofJob, string fault)
    {
        string job = $$"""{"name": "j", "outcomes": [{"duration": 2, "reward": 1, "probability": 1}]{{ofJob}}}""";
        Output output = Tool("plan", Write("model.json", $$"""{"budget": 3, {{setting}}, "jobs": [{{job}}]}"""));
        Assert.Equal(2, output.ExitCode);
        Assert.Contains(fault, output.Errors, StringComparison.Ordinal);
    }

    [Fact]
    public void ManyTriesAreBoundedWithoutWritingThemOut()
    {
        ImmutableArray<Outcome> Passing(double chance) => [new(1, 1, chance), new(1, 0, 1 - chance)];
        var model = new Model
        {
            Budget = 1000,
            Tries = 100,
            Cases =
            [
                new("fair", [new("a", Passing(0.01)), new("b", Passing(0.02))]),
                new("hopeless", [new("a", Passing(0)), new("b", Passing(0))]),
            ],
            Jobs = [new("job", []) { Cases = [new("fair", 0.5), new("hopeless", 0.5)], Count = 5 }],
        };
        double all = 5 * 0.5 * (1 - Math.Pow(0.99 * 0.98, 100));
        Plan plan = Planner.Plan(model, new() { IsSketch = true });
        Assert.InRange(plan.Bound.Value, all, 1.001 * all);
        Assert.Equal(all, plan.Value, 5 * plan.StandardError);
        Assert.True(plan.Verify());
    }
}
