namespace Allot.Tests.Data;

/// <summary>A refusal ends with flags that can be pasted. <see cref="Advice.Check"/> follows those that other tests meet.</summary>
public class AdviceTests : Inspections
{
    /// <summary>Each piece of advice, taken by itself, gives the reading that stands at its place.</summary>
    [Theory]
    [InlineData("job,seconds,green | a,1,true | b,2,false", "", "a 1 ok; b 2 failed", "a 1 ok; b 2 ok")]
    [InlineData("job,seconds,my check | a,1,yes | b,2,no", "", "a 1 ok; b 2 failed", "a 1 ok; b 2 ok")]
    [InlineData("job,seconds,grade | a,1,0.5 | b,2,0", "", "a 1 ok; b 2 ok", "a 1 ok; b 2 ok")]
    [InlineData("job,seconds,fixed | a,1,1 | b,2,0", "", "a 1 ok; b 2 failed", "a 1 ok; b 2 ok")]
    [InlineData("job,seconds,label | a,1,correct | b,2,incorrect", "", "a 1 ok; b 2 failed", "a 1 ok; b 2 ok")]
    [InlineData(
        "job,seconds,judge | a,1,AC | b,2,WA | c,3,AC | d,4,WA",
        "",
        "a 1 ok; b 2 failed; c 3 ok; d 4 failed",
        "a 1 ok; b 2 ok; c 3 ok; d 4 ok"
    )]
    [InlineData("job;seconds | a;1,5 | b;2.5", "", "a 1.5 ok; b 2.5 ok", "a 1.5 ok; b 2.5 ok")]
    [InlineData("job,cost,currency | a,5,CHF", "--budget $5", "a 5 ok")]
    [InlineData(
        "id,solver,puzzle,seconds | r1,x,a,1 | r2,y,a,2 | r3,x,b,3 | r4,y,b,4 | r5,x,c,5 | r6,x,d,6 | r7,y,c,7 | r8,y,d,8",
        "--methods solver",
        "a 1 ok; a 2 ok; b 3 ok; b 4 ok; c 5 ok; d 6 ok; c 7 ok; d 8 ok",
        "r1 1 ok; r2 2 ok; r3 3 ok; r4 4 ok; r5 5 ok; r6 6 ok; r7 7 ok; r8 8 ok"
    )]
    [InlineData(
        """{"stats": {"start": "2026-01-01T10:00:00", "end": "2026-01-01T10:00:03"}, "suites": [{"title": "s", "duration": 3000, "tests": [{"title": "a", "duration": 1000, "state": "passed"}], "suites": [{"title": "t", "duration": 2000, "tests": [{"title": "b", "duration": 1500, "state": "failed"}, {"title": "c", "duration": 500, "state": "failed"}]}]}]}""",
        "",
        "a 1 ok; b 1.5 failed; c 0.5 failed",
        "s 3 ok; t 2 ok"
    )]
    [InlineData("job,seconds,found,valid | a,1,1,0 | b,2,0,0", "", "a 1 ok; b 2 failed", "a 1 ok; b 2 ok")]
    [InlineData("job,seconds,status | a,1,1 | b,2,0", "", "a 1 ok; b 2 failed", "a 1 failed; b 2 ok")]
    [InlineData("job,seconds,status | a,1,ok | b,2,odd one", "", "a 1 ok; b 2 failed")]
    [InlineData("job,seconds,status | a,1,ok | b,2,", "", "a 1 ok; b 2 ok")]
    [InlineData("job,seconds | a,1", "--budget $5", "a 1 ok")]
    [InlineData("job,total_tokens | a,100", "--budget $5", "a 100 ok")]
    [InlineData("job,cost_usd | a,2", "--budget 1h", "a 2 ok")]
    [InlineData("job;seconds | a;1,234", "", "a 1.234 ok", "a 1234 ok")]
    [InlineData(
        """{"eval": {"task": "t", "model": "m"}, "version": 2, "samples": [{"id": "a", "epoch": 1, "total_time": 2, "scores": {"s": {"value": {"built": 1, "right": 0}}}}]}""",
        "",
        "a 2 ok"
    )]
    [InlineData(
        """{"eval": {"task": "t", "model": "m"}, "version": 2, "samples": [{"id": "a", "epoch": 1, "total_time": 2, "scores": {"s": {"value": 7}}}]}""",
        "",
        "a 2 ok"
    )]
    [InlineData("job,cost,paid in | a,5,JPY | b,7,JPY", "--budget $5", "a 5 ok; b 7 ok")]
    [InlineData(
        "job,duration_s,start,end | a,1500,2026-01-01 10:00:00,2026-01-01 10:00:01.5",
        "",
        "a 1500 ok",
        "a 1.5 ok"
    )]
    [InlineData("job,duration,start,end | a,10,2026-01-01 10:00:00,2026-01-01 10:01:10", "", "a 10 ok", "a 70 ok")]
    [InlineData(
        """[{"name": "s", "duration": 3, "tests": [{"name": "a", "duration": 1, "status": "passed"}, {"name": "b", "duration": 2, "status": "failed"}]}]""",
        "",
        "a 1 ok; b 2 failed",
        "s 3 ok"
    )]
    [InlineData(
        """{"name": "s", "duration": 1, "tests": []} | {"name": "t", "duration": 3, "tests": [{"name": "a", "duration": 2, "status": "failed"}]}""",
        "",
        "s 1 ok; t 3 ok",
        "a 2 failed"
    )]
    [InlineData(
        "job,seconds,merged | a,1, | b,2,x | c,3,x | d,4,",
        "",
        "a 1 failed; b 2 ok; c 3 ok; d 4 failed",
        "a 1 ok; b 2 ok; c 3 ok; d 4 ok"
    )]
    [InlineData(
        "job,seconds,merged | a,1, | b,2,yes | c,3,yes | d,4,",
        "",
        "a 1 failed; b 2 ok; c 3 ok; d 4 failed",
        "a 1 ok; b 2 ok; c 3 ok; d 4 ok"
    )]
    [InlineData(
        "job,seconds,trouble | a,1, | b,2,crashed | c,3,crashed | d,4,",
        "",
        "a 1 ok; b 2 failed; c 3 failed; d 4 ok",
        "a 1 ok; b 2 ok; c 3 ok; d 4 ok"
    )]
    [InlineData("job,cost | a,\"CHF 1'400\" | b,CHF 2", "--budget $5", "a 1400 ok; b 2 ok")]
    [InlineData("job,cost,in | a,5,CHF", "--budget $5", "a 5 ok")]
    [InlineData(
        "job,seconds,exit,fixed | a,1,0,yes | b,2,0,no | c,3,1,no",
        "",
        "a 1 ok; b 2 failed; c 3 failed",
        "a 1 ok; b 2 ok; c 3 failed"
    )]
    [InlineData(
        """{"totalTests": 28, "passed": 1, "runs": [{"name": "a", "duration": 1, "status": "passed"}]}""",
        "",
        "a 1 ok"
    )]
    [InlineData("""{"passed": 4, "failures": [{"name": "a", "duration": 1, "status": "failed"}]}""", "", "a 1 failed")]
    [InlineData(
        "job,solver,puzzle,seconds,status | 1,x,a,1,ok | 2,y,a,2,ok | 3,x,b,3,ok | 4,y,b,4,ok",
        "--methods solver",
        "a 1 ok; a 2 ok; b 3 ok; b 4 ok",
        "1 1 ok; 2 2 ok; 3 3 ok; 4 4 ok"
    )]
    public void FollowingARefusalsAdviceReadsTheFile(string lines, string flags, params string[] readings)
    {
        Output refusal = Inspect(lines, flags);
        refusal.Refused();
        IEnumerable<string> followed = Advice
            .In(refusal)
            .Select(words => Rows(Tool(["inspect", At("input"), "--json", .. words])));
        Assert.Equal(readings, followed);
    }

    /// <summary>The same for tables whose rows are no runs, and for advice that only has to be accepted.</summary>
    [Theory]
    [InlineData("job,start,end | a,01/02/2026 10:00,02/02/2026 10:00 | b,03/04/2026 10:00,04/04/2026 11:00", "", 2)]
    [InlineData("job,x,y | a,1,timeout | b,2,3", "--wide", 1)]
    [InlineData("lead,stage,date | a,new,01/02/2026 | a,won,02/01/2026 | b,new,03/04/2026", "--won won", 2)]
    [InlineData("lead,stage | a,new | a,won | b,new", "--budget 1h", 1)]
    [InlineData(
        "date,variant,trials,successes | 2026-01-01,a,100,5 | 2026-01-01,b,100,6 | 2026-01-02,a,200,11 | 2026-01-02,b,200,12 | 2026-01-03,a,300,15 | 2026-01-03,b,300,19",
        "",
        2
    )]
    [InlineData(
        "date,variant,trials,successes | 2026-01-01,a,100,5 | 2026-01-01,b,100,6 | 2026-01-02,a,90,4 | 2026-01-02,b,200,12",
        "--totals running",
        1
    )]
    [InlineData("experiment,variant,trials,successes | e,a,100,5 | e,b,100,6 | f,a,90,4 | f,b,200,12", "", 1)]
    [InlineData("trial,step,metric,value | a,1,foo,3 | a,1,bar,2 | b,1,foo,4 | b,1,bar,5", "--minimize", 1)]
    [InlineData("job,spent on it,size | a,1,5 | b,2,6 | c,3,7 | d,4,8", "", 3)]
    [InlineData("puzzle,seconds | a,1 | a,2", "--column status=none", 1)]
    [InlineData("job,duration,took | a,2026-01-01T10:00:00,5", "", 1)]
    [InlineData(
        """{"id": "a", "cost": null, "effort": 5, "passed": true} | {"id": "b", "cost": null, "effort": 6, "passed": false}""",
        "",
        1
    )]
    [InlineData("job,von,bis | a,2025-01-01T10:00:00,2025-01-01T10:01:30", "--column start=von", 1)]
    [InlineData("job,von,bis | a,2025-01-01T10:00:00,2025-01-01T10:01:30", "", 1)]
    [InlineData("job,judge cost | a,5", "", 1)]
    [InlineData("job,api cost,gpu cost | a,5,6", "", 1)]
    [InlineData("job,seconds,status,result | a,1,ok,it's odd | b,2,failed,failed", "", 2)]
    [InlineData("variant,shown,successes | a,100,5 | b,100,6", "--split --batch 10", 1)]
    [InlineData("trial,round no,loss | a,1,3 | a,2,2", "--minimize", 1)]
    [InlineData("trial,step,my f1,my auc | a,1,3,4 | a,2,2,5", "--maximize", 1)]
    [InlineData("trial,step,metric,value | a,1,my f1,3 | a,1,my auc,2", "--maximize", 1)]
    [InlineData("lead,stage,effort | a,new,1 | a,won,2 | b,new,3", "--budget 1h", 2)]
    [InlineData("lead,stage,call date,due date | a,new,2026-01-01,2026-02-01 | a,won,2026-01-02,2026-02-02", "", 1)]
    [InlineData(
        """{"eval": {"task": "t", "model": "m"}, "samples": [{"id": "a", "total_time": 2, "scores": {"s": {"value": {"built": 1, "right": 0.5}}}}]}""",
        "--keep best",
        1
    )]
    public void EachPieceOfAdviceIsAccepted(string lines, string flags, int pieces)
    {
        Put("input", lines);
        AssertAccepted(["inspect", At("input"), .. flags.Split(' ', StringSplitOptions.RemoveEmptyEntries)], pieces);
    }

    [Theory]
    [InlineData("stage", Limits.Stages)]
    [InlineData("action", Limits.Actions)]
    [InlineData("group", Limits.LeadGroups)]
    public void AColumnOfALogWithTooManyValuesCanBeSetAside(string role, int limit)
    {
        string[] stages = ["new", "new", "new", "won"];
        IEnumerable<string> rows =
            from lead in Enumerable.Range(0, limit + 1)
            from stage in stages.Take(lead == 0 ? 2 : stages.Length)
            select $"l{lead},{stage},v{lead}";
        Put("input", $"lead,{(role == "stage" ? "so far" : "stage")},{role} | {string.Join(" | ", rows)}");
        AssertAccepted(["fit", At("input"), "--won", "won", "--budget", "9calls"], 1);
    }

    [Fact]
    public void AReplayOfLogsWithAndWithoutCostsCanCountCalls()
    {
        Put("timed", "lead,stage,seconds | a,new,0 | a,new,60 | a,won,90 | b,new,0");
        Put("untimed", "lead,stage | c,new | c,new | c,won | d,new");
        AssertAccepted(["backtest", At("timed"), "--actual", At("untimed"), "--won", "won", "--budget", "9"], 1);
    }

    [Fact]
    public void VariantsWithNoCountsAreBoundedWithAUsualRate()
    {
        Put("input", "variant,trials,successes | a,0,0 | b,0,0");
        AssertAccepted(["bound", At("input"), "--budget", "100"], 1);
    }

    [Fact]
    public void ALogWithABudgetInCallsIsAskedForItsWinningStage()
    {
        Put("input", "record id,stage | 1,new | 1,new | 1,won | 2,new");
        AssertAccepted(["plan", At("input"), "--budget", "9calls", "--batch", "1"], 1);
    }

    [Fact]
    public void TextThatSeemsToBeNoneCanBeReadInItsEncoding()
    {
        Write("input", "\u8AB2\u984C,seconds\n\u4E00,1\n", new System.Text.UnicodeEncoding(false, false));
        AssertAccepted(["inspect", At("input"), "--column", "job=1"], 1);
    }

    [Fact]
    public void AFolderOfWorkInPlaceOfAHistoryPointsToJobs()
    {
        Put("cnf/a.cnf", "p cnf 1 1 | 1 0");
        Put("cnf/b.cnf", "p cnf 1 1 | -1 0");
        Tool("plan", At("cnf"), "--budget", "9").Refused($"--jobs {At("cnf")}");
        Tool("plan", At("cnf/a.cnf"), At("cnf/b.cnf"), "--budget", "9").Refused($"--jobs {At("cnf")}");
    }

    private static void AssertAccepted(string[] command, int pieces)
    {
        Output refusal = Tool(command);
        refusal.Refused();
        string[][] advice = Advice.In(refusal);
        Assert.True(advice.Length == pieces, refusal.Errors);
        Assert.All(advice, words => Tool(Advice.Taken(command, words)).Succeeded());
    }
}
