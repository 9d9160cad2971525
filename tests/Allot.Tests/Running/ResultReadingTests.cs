using Allot.Running.Executors;

namespace Allot.Tests.Running;

/// <summary>What cannot be understood is never a pass, and no output replaces a file of another kind.</summary>
public class ResultReadingTests : Sandbox
{
    private static readonly Decision Attempt = new(DecisionKind.Run, "") { Name = "a", Job = new("a", []) };

    [Theory]
    [InlineData("""{"passed": false}""", RunStatus.Failed)]
    [InlineData("""{"passed": true, "tokens": 9}""", RunStatus.Ok)]
    [InlineData("""{"status": "error"}""", RunStatus.Failed)]
    [InlineData("""{"status": "failed", "score": NaN}""", RunStatus.Failed)]
    [InlineData("""{"success": false}""", RunStatus.Failed)]
    [InlineData("""{"error": "no answer"}""", RunStatus.Failed)]
    [InlineData("""{"passed": false, "stopped": true}""", RunStatus.Timeout)]
    [InlineData("""{"status": "ok", "spent": NaN}""", RunStatus.Ok)]
    [InlineData("""{"spent": 1}""", null)]
    [InlineData("failed", RunStatus.Failed)]
    public void PlainFormsAreUnderstood(string text, RunStatus? status)
    {
        Report report = new ReportReader(_ => { }).Read(Attempt, text);
        Assert.Equal((status, null), (report.Status, report.Fault));
    }

    [Theory]
    [InlineData("""{"status": "banana", "spent": 2}""")]
    [InlineData("""{"passed": 0.4, "spent": 2}""")]
    [InlineData("""{"passed": true, "status": "failed", "spent": 2}""")]
    [InlineData("""{"pased": false, "spent": 2}""")]
    [InlineData("""{"reward": -1, "spent": 2}""")]
    public void OtherFormsKeepOnlyTheirCost(string text)
    {
        Report report = new ReportReader(_ => { }).Read(Attempt, text);
        Assert.Equal((null, 2, true), (report.Status, report.Figures.Spent, report.Fault is not null));
    }

    [Fact]
    public void AnOutputReplacesItsOwnKindAndNoOther()
    {
        string model = Write(
            "model.json",
            """{"version": 1, "budget": 5, "jobs": [{"name": "a", "outcomes": [{"duration": 1, "reward": 1, "probability": 1}]}]}"""
        );
        string history = Write("history.csv", "job,duration,status\na,1,ok\n");
        Tool("next", model, "--journal", At("journal")).Succeeded();
        Func<string, string[]>[] writers =
        [
            path => ["plan", model, "--out", path],
            path => ["plan", model, "--report", path],
            path => ["fit", history, "--budget", "5s", "--out", path],
            path => ["bound", model, "--export", path],
            path => ["status", At("journal"), "--results", path],
        ];
        foreach ((int own, Func<string, string[]> writer) in writers.Index())
        {
            Tool(writer(At($"{own}"))).Succeeded();
            Tool(writer(At($"{own}"))).Succeeded();
        }

        File.Copy(At("journal"), At($"{writers.Length}"));
        foreach ((int own, Func<string, string[]> writer) in writers.Index())
        {
            foreach (
                string other in Enumerable.Range(0, writers.Length + 1).Except([own]).Select(kind => At($"{kind}"))
            )
            {
                byte[] before = File.ReadAllBytes(other);
                Tool(writer(other)).Refused("left as it is");
                Assert.Equal(before, File.ReadAllBytes(other));
            }
        }
    }
}
