namespace Allot.Tests.Cli;

public class MethodCommandTests : Sandbox
{
    private const string Costs =
        "job,agent,cost,status\na,small,$0.10,ok\na,large,$1.00,ok\nb,small,$0.10,failed\nb,large,$1.20,ok\n";
    private static readonly string Methods = Repository.Example("methods.json");

    [Theory]
    [InlineData(
        "\"search\": [{ \"duration\": \"never\", \"probability\": 1 }],",
        "",
        "case 'deep': lacks the method 'search'",
        "add it"
    )]
    [InlineData(
        "\"deep\": 0.2",
        "\"dep\": 0.2",
        "job 'lemma': cases names the unknown case 'dep'",
        "did you mean 'deep'"
    )]
    [InlineData("\"deep\": 0.2", "\"deep\": 0.1", "job 'lemma': the weights in cases sum to 0.9", "make them sum to 1")]
    public void AFaultyModelNamesThePlaceAndTheCure(string text, string instead, string place, string cure) =>
        Tool("plan", Write("m.json", File.ReadAllText(Methods).Replace(text, instead, StringComparison.Ordinal)))
            .Refused("m.json", place, cure);

    [Fact]
    public void APlanSaysWhatToTryFirstAndWhatNextAndCanBeFollowed()
    {
        Assert.Matches(
            @"lemma +4 +[\d.]+ +search for 1 \(\d+%\)\ntheorem .* induction for 5 \(\d+%\)\n",
            Tool("plan", Methods, "--out", At("p.json")).Succeeded().Text
        );
        Assert.True((bool)Tool("verify", At("p.json"), "--json").Json["valid"]!);
        Assert.Contains(
            (string?)Tool("next", At("p.json"), "--journal", At("j"), "--json").Json["method"],
            (string[])["search", "induction"]
        );
        Assert.Equal(2, Tool("fit", Methods)["version"]);
        Assert.Equal(Tool("fit", Methods).Text, Tool("fit", At("p.json")).Text);
        Tool("plan", Methods, "--policy", "stock-cancel").Refused("has methods", "--policy heuristic");
    }

    [Fact]
    public void CostsAreMoneyAndPooledMethodsAreNoted()
    {
        string[] history = [Write("h.csv", Costs), "--column", "duration=cost"];
        Assert.Matches(
            @"^With \$1.50, .*\n(.*\n)+.* +[\d.]+ +small for \$0\.\d\d",
            Tool(["plan", .. history, "--methods", "agent", "--budget", "$1.5"]).Succeeded().Text
        );
        Assert.Contains("--methods agent", Tool(["fit", .. history]).Errors);
        Tool(["plan", .. history, "--budget", "2h"]).Refused("h.csv", "the budget is a time");
    }

    [Fact]
    public void ATopUpRemembersWhichMethodsAreUsedUp()
    {
        Model model = Repository.ReadModel(Methods) with { Budget = 2, Interrupt = Interrupt.Cancel };
        Plan plan = Planner.Plan(model with { Jobs = [model.Jobs[0] with { Count = 1 }] });
        using (var journal = Journal.Open(At("j")))
        {
            Campaign campaign = journal.Follow(plan);
            campaign.Tell(campaign.Next().Id, new(RunStatus.Timeout) { Duration = 2 });
            campaign.TopUp(20);
        }

        using var reopened = Journal.Open(At("j"));
        Assert.Equal(0.7, reopened.Campaign!.Plan.Value, 9);
        Assert.Equal(("lemma", "induction"), (reopened.Campaign.Next().Name, reopened.Campaign.Next().Method));
    }

    [Needs]
    public void MethodsReachCommandsWhichReportWhatTheySpentAndAreRecorded()
    {
        // Each job is solved by one method alone, so both are needed whichever goes first.
        const string Small =
            "echo {method} {} $ALLOT_METHOD >> ran; echo '{\"spent\": 0.05}' > $ALLOT_RESULT; [ {} = a ]";
        const string Large = "echo $0 $1 >> ran; echo '{\"spent\": 0.5}' > $ALLOT_RESULT; [ $1 = b ]";
        string[] run =
        [
            "run",
            Write("h.csv", Costs),
            "--methods",
            "agent",
            "--column",
            "duration=cost",
            "--budget",
            "$5",
            "--workers",
            "2",
        ];
        Output output = Spawn([
            .. run,
            "--record",
            "new.csv",
            "--json",
            "--method",
            $"small={Small}",
            "--",
            "sh",
            "-c",
            Large,
            "{method}",
            "{}",
        ]);
        string[] ran = File.ReadAllLines(At("ran"));
        Assert.Superset(new HashSet<string> { "small a small", "large b" }, ran.ToHashSet());
        Assert.Equal(2, output["reward"]);
        Assert.Equal(ran.Sum(line => line.StartsWith('l') ? 0.5 : 0.05), output["spent"], 9);
        Assert.Contains("b,,large,0.500000,ok,", File.ReadAllLines(At("new.csv")));
        Assert.Contains("did you mean 'small'", Spawn([.. run, "--method", "smal=true", "--", "true"]).Errors);
    }
}
