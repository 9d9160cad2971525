namespace Allot.Tests.Cli;

public class VerifyTests : Sandbox
{
    [Theory]
    [InlineData("jobs-cancel-0", "heuristic", "prices")]
    [InlineData("jobs-none-1", "heuristic", "prices")]
    [InlineData("jobs-restart-1", "greedy", "prices")]
    [InlineData("arms-slow-0", "heuristic", "prices")]
    [InlineData("exploit-tree-0", "heuristic", "prices")]
    [InlineData("jobs-pause-0", "exact", "exact")]
    public void AnHonestPlanPassesAndADoctoredOneFails(string name, string policy, string method)
    {
        Tool("plan", Repository.Fixture($"small/{name}.json"), "--policy", policy, "--out", At("plan.json"))
            .Succeeded();
        JsonNode honest = Tool("verify", At("plan.json"), "--json").Json;
        Assert.Equal((true, method), ((bool)honest["valid"]!, (string?)honest["method"]));
        Assert.Equal(1, (double)honest["bound"]! / (double)honest["claimed"]!, 1e-8);

        AssertRejected(plan => plan["bound"] = (double)plan["bound"]! * 0.97);
        AssertRejected(plan => plan["model"]!["budget"] = (double)plan["model"]!["budget"]! * 2);
        AssertRejected(plan => RaiseRewards(plan["model"]!));
    }

    [Fact]
    public void PricesThatCheatAreNotBelieved()
    {
        Tool("plan", Repository.Example("funnel.json"), "--out", At("plan.json")).Succeeded();
        AssertRejected(plan => plan["model"]!["workers"] = 2);
        AssertRejected(plan => plan["prices"] = null);
        AssertRejected(plan => plan["prices"]!["perTick"]![0] = -1000);
        AssertRejected(plan => plan["prices"]!["perTick"] = new JsonArray(1, 1));
        AssertRejected(plan => (plan["prices"]!["tick"], plan["prices"]!["perTick"]) = (100, new JsonArray(0, 0)));
    }

    [Fact]
    public void AnEditedClaimIsRefusedAndTheValueIsSaidToBeUnchecked()
    {
        Tool("plan", Repository.Fixture("small/jobs-cancel-0.json"), "--policy", "greedy", "--out", At("plan.json"))
            .Succeeded();
        Assert.Contains("is not checked", Tool("verify", At("plan.json")).Text, StringComparison.Ordinal);
        AssertRejected(plan => plan["optimal"] = true);
        AssertRejected(plan => (plan["runs"], plan["value"]) = (0, 2 * (double)plan["bound"]!));
    }

    private static void RaiseRewards(JsonNode node)
    {
        foreach (
            JsonNode? child in node is JsonArray list
                ? list.ToList()
                : (node as JsonObject)?.Select(pair => pair.Value).ToList() ?? []
        )
        {
            if (child is JsonValue && node is JsonObject && child.GetPropertyName() is "reward" or "exploitReward")
                child.ReplaceWith((double)child * 1.05);
            else
                RaiseRewards(child!);
        }
    }

    private void AssertRejected(Action<JsonNode> doctor)
    {
        JsonNode plan = JsonNode.Parse(File.ReadAllText(At("plan.json")))!;
        doctor(plan);
        Output output = Tool("verify", Write("doctored.json", plan.ToJsonString()), "--json");
        Assert.True(output.ExitCode == 1, output.Text + output.Errors);
        Assert.False((bool)JsonNode.Parse(output.Text)!["valid"]!);
    }
}
