namespace Allot.Tests.Running;

/// <summary>What real commands report under a pot, and what is made of it.</summary>
public class AccountTests : RealJobs
{
    [Needs]
    public void AReportMayHaveMoreKeysAndGiveItsCostAsText()
    {
        Output output = Run("""echo '{"spent": "$0.05", "tokens": 912}' > $ALLOT_RESULT""", "--json");
        Assert.Equal((2, 0.1), (output["ok"], Math.Round(output["spent"], 9)));
    }

    [Needs]
    public void AReportOutlivesTheCrashOfItsCommand()
    {
        Output output = Run("""echo '{"status": "ok", "spent": 0.05}' > $ALLOT_RESULT; kill -9 $$""", "--json");
        Assert.Equal((2, 0.1), (output["ok"], Math.Round(output["spent"], 9)));
    }

    [Needs]
    public void OverspendingIsNamedAndTheSuccessIsKept()
    {
        Output output = Run("""echo '{"spent": 5}' > $ALLOT_RESULT""");
        Assert.Contains("Overspent: a took $5", output.Errors);
        Assert.Contains("overdrawn by $3", output.Text);
        Assert.Contains("Earned 1 ", output.Text);
    }

    [Needs]
    public void OnlyCostsThatWereReportedAreRecordedAndTheyStayMoney()
    {
        Run("""[ $0 = b ] || echo '{"spent": 0.05}' > $ALLOT_RESULT""", "--record", "h.csv").Succeeded();
        Assert.StartsWith("a,", Assert.Single(Lines("h.csv").Skip(1)));
        Assert.StartsWith("With $1,", Tool("plan", At("h.csv"), "--budget", "$1").Text);
        Tool("plan", At("h.csv"), "--budget", "2h").Refused("the budget is a time");
    }

    [Needs]
    public void AnExitCodeCanAskForARetry()
    {
        const string Limited = """echo '{"spent": 0.01}' > $ALLOT_RESULT; [ -e seen ] || { touch seen; exit 75; }""";
        Output output = Run(Limited, "--retry-codes", "75", "--record", "h.csv", "--json");
        Assert.Equal((2, 0, 0.03), (output["ok"], output["failed"], Math.Round(output["spent"], 9)));
        Assert.Equal(3, Lines("h.csv").Length);
    }

    [Fact]
    public void TellTakesWhatWasSpentAndNoTimeForMoney()
    {
        Tool("plan", "--jobs", Write("t.txt", "a\nb\n"), "--budget", "$200", "--out", At("p.json")).Succeeded();
        Tool("next", At("p.json"), "--journal", At("j")).Succeeded();
        string[] tell = ["tell", "--journal", At("j"), "--id", "1", "--status", "ok", "--json"];
        Assert.Equal(2, Tool([.. tell, "--duration", "2m"]).ExitCode);
        Assert.Equal(198.5, Tool([.. tell, "--spent", "$1.50", "--duration", "2m"])["remaining"]);
    }

    private Output Run(string script, params string[] flags) =>
        Spawn(["run", "--jobs", Write("t.txt", "a\nb\n"), "--budget", "$2", .. flags, "--", "sh", "-c", script, "{}"]);
}
