namespace Allot.Tests.Data;

public class BadInputTests : Sandbox
{
    [Theory]
    [InlineData("job,size\na,1\n", "no 'duration' column", "--column duration=")]
    [InlineData("job,duration\na,1\n\nb,-2\n", "line 4, column 'duration'", "negative")]
    [InlineData("job,duration\n\"two\nlines\",1\nb,soon\n", "line 4", "'soon'")]
    [InlineData("job,duration\na,\n", "line 2", "empty")]
    [InlineData("job,duration\na,NaN\n", "line 2", "'NaN'")]
    [InlineData("job,duration\n,1\n", "line 2, column 'job'", "empty")]
    [InlineData("job,duration\n", "history is empty", "add at least one row")]
    [InlineData("", "empty", "job,duration")]
    [InlineData("job,duration\na,1,5\n", "line 2", "more cells")]
    [InlineData("job,duration\n\"a,1\nb,2\n", "line 2", "quote")]
    [InlineData("job,duration\na,\"1,234\"\n", "1.234 or 1234", "--decimal")]
    [InlineData("job;duration\na;1.234\n", "1.234 or 1234", "--decimal")]
    [InlineData("job,duration,status\na,1,0\n", "success or failure", "--status 0=ok")]
    [InlineData("job,duration,status\na,1,flaky\n", "'flaky'", "--status")]
    [InlineData("{\"job\":\"a\",\"duration\":1}\n{\"job\":", "line 2", "JSON is broken")]
    [InlineData("<testsuite><testcase name='a'></testsuite>", "line 1", "XML is broken")]
    [InlineData("<html/>", "<html>", "JUnit")]
    [InlineData("PK\u0003\u0004 and no more", "spreadsheet", "save it again")]
    [InlineData("trial,step,value\na,1,0.5\n", "learning curves", "--minimize")]
    [InlineData("variant,successes,trials\na,12,10\n", "line 2", "more than the 10 trials")]
    [InlineData("arm,from,to,probability\nlead,cold,warm,0.6\n", "arm 'lead', state 'cold'", "sum to 0.6")]
    [InlineData(
        "{\"budget\":5,\"jobs\":[{\"name\":\"a\",\"outcomes\":[{\"duration\":1,\"probability\":0.9}]}]}",
        "job 'a'",
        "sum to 0.9"
    )]
    [InlineData(
        "{\"budget\":5,\"jobs\":[{\"name\":\"a\",\"outcomes\":[{\"duration\":-1,\"probabilty\":1}]}]}",
        "outcome 1: unknown key 'probabilty'; did you mean 'probability'?",
        "duration -1"
    )]
    [InlineData("{\"budget\":5,\"jbos\":[]}", "unknown key 'jbos'", "'jobs'")]
    [InlineData("{\"budget\":5,\n\"jobs\":[}", "line 2", "JSON is broken")]
    [InlineData("{\"version\":6,\"jobs\":[]}", "version 6", "upgrade")]
    [InlineData(
        "{\"arms\":[{\"name\":\"a\",\"start\":\"x\",\"states\":{\"s\":{\"next\":{\"t\":1}}}}]}",
        "start names the unknown state 'x'",
        "arm 'a', state 's': next names the unknown state 't'"
    )]
    [InlineData(
        "{\"arms\":[{\"name\":\"a\",\"bernoulli\":{\"alpha\":0,\"beta\":\"1\"}}]}",
        "arm 'a', bernoulli: alpha 0",
        "beta must be a finite number"
    )]
    public void AFaultNamesTheFileThePlaceAndTheCure(string content, string place, string cure) =>
        Tool("plan", Write("input.txt", content), "--budget", "10", "--json").Refused("input.txt", place, cure);

    [Theory]
    [InlineData("plan missing.csv --budget 1", "missing.csv: no such file")]
    [InlineData("plan HISTORY", "--budget 2h")]
    [InlineData("plan --budget 1", "needs an INPUT")]
    [InlineData("plan HISTORY --budget soon", "1h30m")]
    [InlineData("plan HISTORY --budget -5", "from 0 up")]
    [InlineData("plan HISTORY --budgte 1", "did you mean '--budget'")]
    [InlineData("plan HISTORY --budget", "--budget")]
    [InlineData("plan HISTORY --budget 1 --policy bets", "must be one of")]
    [InlineData("plan HISTORY --budget 1 --workers 0", "--workers '0'")]
    [InlineData("plan HISTORY --budget 1 --exploits 1", "--exploits does not apply")]
    [InlineData("plan HISTORY --budget 1 --policy thompson", "Bernoulli")]
    [InlineData("plan HISTORY --budget 1 --column duration=Runtime", "names no column")]
    [InlineData("plan HISTORY --budget 1 --where job=z", "--where")]
    [InlineData("plan HISTORY --budget 1 --group-by (", "pattern")]
    [InlineData("plan HISTORY --budget 1 --out HISTORY", "overwritten")]
    [InlineData("plan HISTORY --budget 1 --out nowhere/plan.json", "folder does not exist")]
    [InlineData("plan HISTORY --target 5", "out of reach")]
    [InlineData("verify HISTORY", "history.csv")]
    [InlineData("tell --journal missing.journal --id 1 --status ok", "no such journal")]
    [InlineData("run HISTORY --budget 1", "command after --")]
    [InlineData("paln", "did you mean 'plan'")]
    [InlineData("example funel", "did you mean 'funnel'")]
    public void BadUsageIsExplained(string command, string words)
    {
        string history = Write("history.csv", "job,duration\na,1\n");
        Tool([.. command.Split(' ').Select(word => word == "HISTORY" ? history : word)]).Refused(words);
        Assert.Equal("job,duration\na,1\n", File.ReadAllText(history));
    }

    [Fact]
    public void XmlLoadsNoEntity()
    {
        string secret = Write("secret.txt", "hidden");
        Output output = Tool(
            "fit",
            Write(
                "report.xml",
                $"<!DOCTYPE t [<!ENTITY x SYSTEM \"file://{secret}\">]><testsuite><testcase name=\"a\" "
                    + $"time=\"1\">&x;</testcase></testsuite>"
            )
        );
        output.Refused("report.xml", "entity 'x'");
        Assert.DoesNotContain("hidden", output.Errors);
    }

    [Fact]
    public void LimitsAreRefusedByName()
    {
        using (FileStream sparse = File.Create(At("huge.csv")))
            sparse.SetLength(1_000_000_001);
        Tool("fit", At("huge.csv")).Refused("limit of 1000 MB");
        Tool("fit", Write("deep.json", "{\"jobs\":" + new string('[', 5000))).Refused("deep.json", "depth");
        Tool("fit", Write("deep.xml", string.Concat(Enumerable.Repeat("<testsuite>", 5000))))
            .Refused("deep.xml", "limit of 64");
        Tool("plan", Repository.Example("funnel.json"), "--budget", "1e9").Refused("plays, over the limit");
        Tool(
                "plan",
                Write(
                    "many.json",
                    new Model { Budget = 1e9, Jobs = [new("a", [new(1, 1, 1)]) { Count = 1_000_000_000 }] }
                )
            )
            .Refused("copies");
    }
}
