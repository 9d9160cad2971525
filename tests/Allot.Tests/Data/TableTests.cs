using Allot.Data.Tables;

namespace Allot.Tests.Data;

public class TableTests : Sandbox
{
    [Theory]
    [InlineData("90", 90.0)]
    [InlineData("1h30m", 5400.0)]
    [InlineData("1 h 30 min", 5400.0)]
    [InlineData("250ms", 0.25)]
    [InlineData("01:30:00", 5400.0)]
    [InlineData("1:30.5", 90.5)]
    [InlineData("2-03:00:00", 183_600.0)]
    [InlineData("1.00:00:01", 86_401.0)]
    [InlineData("1 day, 0:00:01", 86_401.0)]
    [InlineData("PT1M30S", 90.0)]
    [InlineData("1h30", null)]
    [InlineData("1:2:3:4", null)]
    [InlineData("P1M", null)]
    [InlineData("", null)]
    public void DurationsAreParsed(string text, double? seconds) => Assert.Equal(seconds, Durations.Parse(text));

    [Theory]
    [InlineData(0.0123, "12.3ms")]
    [InlineData(59.99, "1m")]
    [InlineData(61, "1m01s")]
    [InlineData(7500, "2h05m")]
    [InlineData(259_200, "3d")]
    public void DurationsAreShownInHumanUnits(double seconds, string text) =>
        Assert.Equal(text, Durations.Format(seconds));

    [Theory]
    [InlineData("dirname", "sat/easy")]
    [InlineData("Host", "n1")]
    [InlineData("^(\\w+)/", "sat")]
    public void JobsAreFilteredAndGrouped(string rule, string group)
    {
        Output output = Tool(
            "fit",
            Write("h.csv", "job,host,algorithm,duration\nsat/easy/a,n1,clasp,1\nsat/easy/b,n2,other,2\n"),
            "--where",
            "algorithm=clasp",
            "--group-by",
            rule
        );
        Assert.Equal(group, (string?)Assert.Single(output.Json["jobs"]!.AsArray())!["group"]);
        Assert.Contains("rows left out by --where: 1", output.Errors);
    }

    [Fact]
    public void FlagsSettleWhatIsAmbiguous()
    {
        string Fit(string text, params string[] flags) =>
            Tool(["fit", Write("h.csv", text), .. flags]).Succeeded().Text;
        string clean = Fit("job,duration,status\na,1234,failed\nb,2000,ok\n");
        Assert.Equal(
            clean,
            Fit(
                "Id;Name;Took;Verdict\n1;a;1,234;1\n2;b;2,000;0\n",
                "--decimal",
                "point",
                "--status",
                "1=failed",
                "--column",
                "duration=Took"
            )
        );
        Assert.Equal(Fit("job,duration\na,1.234\nb,0.5\n"), Fit("job;duration\na;1,234\nb;0,5\n"));
    }

    [Fact]
    public void ALegacyCodePageCanBeNamed()
    {
        File.WriteAllBytes(At("h.csv"), [.. "job,duration\n"u8, 0xE4, 0xE0, .. ",1\n"u8]);
        Assert.Equal("да", (string?)Tool("fit", At("h.csv"), "--encoding", "windows-1251").Json["jobs"]![0]!["name"]);
        Assert.Contains("windows-1252 (a guess", Tool("fit", At("h.csv")).Errors);
        File.WriteAllBytes(
            At("h.csv"),
            System.Text.Encoding.GetEncoding("shift_jis").GetBytes("job,duration\nテスト名前,1\n")
        );
        Assert.Equal("テスト名前", (string?)Tool("fit", At("h.csv")).Json["jobs"]![0]!["name"]);
    }

    [Theory]
    [InlineData("vstest.trx", "TRX")]
    [InlineData("node-junit.xml", "JUnit XML")]
    public void ReportsOfRealTestRunnersAreRead(string name, string format) =>
        Assert.Matches(
            $"as {format}: 3 runs of 3 jobs \\(1 failed, 0 timed out\\).*skipped or unfinished runs left out: 1",
            Tool("fit", Repository.Fixture(name)).Succeeded().Errors
        );

    [Needs("parallel")]
    public void ARealJobLogIsRead()
    {
        Variables["PARALLEL_HOME"] = Folder;
        Shell(
            "parallel --will-cite --joblog log ::: 'true' 'exit 3' 'kill -TERM $$' 'echo \"a\tb\"' > /dev/null || true"
        );
        Assert.Contains(
            "GNU parallel job log: 4 runs of 4 jobs (1 failed, 1 timed out)",
            Tool("fit", At("log")).Succeeded().Errors
        );
    }

    [Fact]
    public void AJobListSetsCountsAndWeightsOrIsJustNames()
    {
        string history = Write("h.csv", "job,duration\na,1\nb,2\n");
        JsonNode job = Assert.Single(
            Tool("fit", history, "--jobs", Write("jobs.csv", "job,count,weight\na,3,2.5\n")).Json["jobs"]!.AsArray()
        )!;
        Assert.Equal((3, 2.5), ((int)job["count"]!, (double)job["outcomes"]![0]!["reward"]!));
        Assert.Equal(
            ["b", "new one"],
            Tool("fit", history, "--jobs", Write("jobs.txt", "b\nnew one\n")).Json["jobs"]!
                .AsArray()
                .Select(each => (string?)each!["name"])
        );
        Tool("fit", history, "--jobs", Write("twice.csv", "job\na\na\n")).Refused("line 3", "already on line 2");
    }

    [Fact]
    public void CountsBecomeBernoulliArms()
    {
        JsonNode arm = Tool(
            "fit",
            Write("ab.csv", "Variant,Conversions,Visitors\nA,10,\"1,200\"\nB,3,90\nA,5,300\n"),
            "--batch",
            "100"
        ).Json["arms"]![0]!;

        // A's 15 of 1,500 lie on a prior of about ten successes, at a level between its own 1% and B's 3.3%.
        JsonNode belief = arm["bernoulli"]!;
        double successes = (double)belief["alpha"]! - 15;
        Assert.Equal(10, successes, 0.5);
        Assert.InRange(successes / (successes + (double)belief["beta"]! - 1485), 0.01, 0.02);
        Assert.Equal(100, (int)belief["batch"]!);
    }

    [Fact]
    public void TransitionsBecomeMarkovArms()
    {
        JsonNode arm = Tool(
            "fit",
            Write(
                "t.csv",
                "arm,from,to,count,reward\nlead,cold,warm,30,0\nlead,cold,lost,10,0\n"
                    + "lead,warm,won,1,100\nlead,warm,lost,3,0\n"
            ),
            "--candidates",
            "7"
        ).Json["arms"]![0]!;
        Assert.Equal(
            "{\"name\":\"lead\",\"count\":7,\"start\":\"cold\","
                + "\"states\":{\"cold\":{\"next\":{\"warm\":0.75,\"lost\":0.25}},"
                + "\"warm\":{\"reward\":25,\"next\":{\"won\":0.25,\"lost\":0.75}},\"lost\":{},\"won\":{}}}",
            arm.ToJsonString()
        );
    }

    [Needs(NeedsAttribute.Time)]
    [Trait(Instrumentation.Trait, Instrumentation.Off)]
    public void LearningCurvesBeatSuccessiveHalvingOnATightBudgetWhicheverWayIsUp()
    {
        Output Backtest(double sign, string goal) =>
            Tool(
                "backtest",
                Write("h.csv", Histories.Curves(300, 1, sign)),
                "--actual",
                Write("a.csv", Histories.Curves(200, 2, sign)),
                goal,
                "--candidates",
                "30",
                "--budget",
                "50",
                "--json"
            );
        Output result = Backtest(1, "--minimize");
        Assert.All(result.Json["baselines"]!.AsObject(), baseline =>
            Assert.InRange(result["regret"], 0, (double)baseline.Value!)
        );
        Assert.Equal(result["regret"], Backtest(-1, "--maximize")["regret"], 1e-9);
    }

    [Fact]
    public void TellTakesACurvesRawValueAndTheBestOneIsPicked()
    {
        Tool(
                "plan",
                Write("h.csv", Histories.Curves(200, 1)),
                "--minimize",
                "--candidates",
                "4",
                "--budget",
                "12",
                "--out",
                At("plan.json")
            )
            .Succeeded();
        JsonNode next;
        while ((string?)(next = Tool("next", At("plan.json"), "--journal", At("j"), "--json").Json)["action"] == "run")
        {
            Tool("tell", "--journal", At("j"), "--id", $"{next["id"]}", "--status", "ok").Refused("best value");
            Tool(
                    "tell",
                    "--journal",
                    At("j"),
                    "--id",
                    $"{next["id"]}",
                    "--status",
                    "ok",
                    "--value",
                    (int)next["copy"]! switch
                    {
                        1 => "NaN",
                        2 => "0.3",
                        _ => "1.7",
                    }
                )
                .Succeeded();
        }

        Assert.Equal(("exploit", 2), ((string?)next["action"], (int)next["copy"]!));
    }
}
