using System.Text.RegularExpressions;

namespace Allot.Tests.Data;

/// <summary>A default fills a gap only when nothing unused in the file could fill it.</summary>
public partial class ReadingRuleTests : Inspections
{
    [Theory]
    [InlineData("job,seconds,found | a,1,true | b,2,false", "", "a 1 ok; b 2 failed")]
    [InlineData("job,seconds,score | a,1,1 | b,2,0", "", "a 1 ok; b 2 failed")]
    [InlineData("job,seconds,cached | a,1,true | b,2,false", "", "a 1 ok; b 2 ok")]
    [InlineData("job,seconds,seed | a,1,0 | b,2,1", "", "a 1 ok; b 2 ok")]
    [InlineData(
        """{"id": "a", "time": 1, "report": {"resolved": true}} | {"id": "b", "time": 2, "report": {"resolved": false}}""",
        "",
        "a 1 ok; b 2 failed"
    )]
    [InlineData(
        """{"id": "a", "cost": 1, "passed": true} | {"id": "b", "cost": 3, "passed": false} | {"id": "c", "cost": null, "passed": false}""",
        "",
        "a 1 ok; b 3 failed; c 3 failed"
    )]
    [InlineData(
        """{"small": {"a": {"cost": 1, "resolved": false}, "b": {"cost": 2, "resolved": true}}, "large": {"a": {"cost": 4, "resolved": true}, "b": {"cost": 5, "resolved": true}}}""",
        "--methods method",
        "a 1 failed; b 2 ok; a 4 ok; b 5 ok"
    )]
    [InlineData("job,start,end | a,2025-01-01T10:00:00,2025-01-01T10:01:30", "", "a 90 ok")]
    [InlineData(
        "job,von,bis | a,2025-01-01T10:00:00,2025-01-01T10:01:30",
        "--column start=von --column end=bis",
        "a 90 ok"
    )]
    [InlineData("job,cost | a,$500 | b,\"$1,400\" | c,\"USD 1,400.50\"", "", "a 500 ok; b 1400 ok; c 1400.5 ok")]
    [InlineData("job,seconds,whatever | a,1,PASS | b,2,FAIL", "", "a 1 ok; b 2 failed")]
    [InlineData(
        """[{"name": "a", "time": {"start": 1750000000000, "stop": 1750000000367, "duration": 367}, "status": "passed"}]""",
        "",
        "a 0.367 ok"
    )]
    [InlineData(
        """{"reportFormat": "CTRF", "results": {"summary": {"tests": 2, "start": 1750000000000, "stop": 1750000002000}, "tests": [{"name": "a", "status": "passed", "duration": 801}, {"name": "b", "status": "failed", "duration": 1100}]}}""",
        "",
        "a 0.801 ok; b 1.1 failed"
    )]
    [InlineData(
        """{"stats": {"passes": 0}, "tests": [], "pending": [{"fullTitle": "a", "duration": 1}], "passes": [], "failures": [{"fullTitle": "hook", "duration": 5}]}""",
        "",
        "hook 0.005 failed"
    )]
    [InlineData(
        """{"numTotalTests": 0, "testResults": [{"name": "a.js", "status": "failed", "assertionResults": []}]}""",
        "",
        "a.js 0 failed"
    )]
    [InlineData(
        """{"eval": {"task": "t", "model": "m"}, "samples": [{"id": "a", "total_time": 2, "error": {"message": "TimeoutError()", "traceback": "CancelledError"}}, {"id": "b", "total_time": 2, "error": {"message": "Cancelled()"}}, {"id": "c", "total_time": 2, "scores": {"s": {"value": "C"}}, "invalidation": {"author": "x"}}]}""",
        "",
        "a 2 failed"
    )]
    [InlineData("job,duration,unit | a,1500,ms | b,2,min", "", "a 1.5 ok; b 120 ok")]
    [InlineData(
        """{"numTotalTests": 2, "testResults": [{"name": "/x/a.test.js", "assertionResults": [{"fullName": "adds", "status": "passed", "duration": 20}, {"fullName": "later", "status": "pending", "duration": null}]}]}""",
        "",
        "adds 0.02 ok"
    )]
    [InlineData("task_id\tname\tstatus\texit\trealtime | 1\ta\tCACHED\t0\t2s | 2\tb\tABORTED\t-\t-", "", "a 2 ok")]
    public void WhatTheFileSaysIsUsed(string lines, string flags, string expected) =>
        Assert.Equal(expected, Rows(Inspect(lines, flags)));

    [Fact]
    public void TwoKeyColumnsKeepJobsApart() =>
        Assert.Equal(
            4,
            Inspect("dataset,task_id,seconds | x,1,1 | x,2,2 | y,1,3 | y,2,4").Json["runs"]!
                .AsArray()
                .DistinctBy(run => (string?)run!["job"])
                .Count()
        );

    [Theory]
    [InlineData("api | docs | lint | test | web", "api docs lint test web")]
    [InlineData("one, two | three", "one, two three")]
    [InlineData("``` | a | b | ```", "a b")]
    public void AListOfNamesIsAListOfNames(string lines, string names)
    {
        Put("jobs.txt", lines);
        JsonArray jobs = Tool("fit", "--jobs", At("jobs.txt"), "--budget", "9").Json["jobs"]!.AsArray();
        Assert.Equal(names, string.Join(' ', jobs.Select(job => (string?)job!["name"])));
    }

    [Fact]
    public void ThePartOfParallelsCommandsThatVariesIsTheJob()
    {
        Put("jobs.txt", "a.cnf | b.cnf | c.cnf");
        Put(
            "log",
            "Seq\tHost\tStarttime\tJobRuntime\tSend\tReceive\tExitval\tSignal\tCommand | "
                + "1\t:\t1\t2\t0\t0\t0\t0\tsolver -q a.cnf | 2\t:\t1\t3\t0\t0\t0\t0\tsolver -q b.cnf"
        );
        JsonNode model = Tool("fit", At("log"), "--jobs", At("jobs.txt"), "--skip-done", "--budget", "9").Json;
        Assert.Equal("c.cnf", (string?)Assert.Single(model["jobs"]!.AsArray())!["name"]);
    }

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
    public void FollowingARefusalsAdviceReadsTheFile(string lines, string flags, params string[] readings)
    {
        Output refusal = Inspect(lines, flags);
        refusal.Refused();
        IEnumerable<string> followed = Advice()
            .Matches(refusal.Errors)
            .Select(advice => advice.Groups["word"].Captures.Select(word => word.Value.Trim('\'', '"')))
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
    public void EachPieceOfAdviceIsAccepted(string lines, string flags, int pieces)
    {
        Output refusal = Inspect(lines, flags);
        refusal.Refused();
        string[][] advice =
        [
            .. Advice()
                .Matches(refusal.Errors)
                .Select(match => match.Groups["word"].Captures.Select(word => word.Value.Trim('\'', '"')).ToArray())
                .Where(words => !words[^1].EndsWith("=NAME", StringComparison.Ordinal)),
        ];
        Assert.Equal(pieces, advice.Length);
        Assert.All(advice, words =>
        {
            // Advice on a flag that was given takes its place.
            string[] kept = flags.Contains(words[0], StringComparison.Ordinal)
                ? []
                : flags.Split(' ', StringSplitOptions.RemoveEmptyEntries);
            Tool(["inspect", At("input"), .. kept, .. words]).Succeeded();
        });
    }

    [Theory]
    [InlineData(9, false)]
    [InlineData(4, true)]
    public void ManyRunsAtTheLargestCostSuggestALimitUnlessItIsAPrice(int otherCost, bool suggests)
    {
        IEnumerable<string> rows = Enumerable
            .Range(0, 20)
            .Select(job => $"j{job},small,1,ok | j{job},large,{(job % 2 == 0 ? 9 : otherCost)},ok");
        Put("input", $"job,model,cost,status | {string.Join(" | ", rows)}");
        Output read = Tool("inspect", At("input"), "--methods", "model").Succeeded();
        Assert.Equal(suggests, (read.Text + read.Errors).Contains("--cutoff", StringComparison.Ordinal));
    }

    [Fact]
    public void AFolderOfWorkInPlaceOfAHistoryPointsToJobs()
    {
        Put("cnf/a.cnf", "p cnf 1 1 | 1 0");
        Put("cnf/b.cnf", "p cnf 1 1 | -1 0");
        Tool("plan", At("cnf"), "--budget", "9").Refused($"--jobs {At("cnf")}");
        Tool("plan", At("cnf/a.cnf"), At("cnf/b.cnf"), "--budget", "9").Refused($"--jobs {At("cnf")}");
    }

    /// <summary>Flags with their values, one after another, as a shell would split them.</summary>
    [GeneratedRegex("""(?:(?<word>--[a-z]+) (?<word>'[^']+'|"[^"]+"|[^\s,;]+) ?)+""")]
    private static partial Regex Advice();
}
