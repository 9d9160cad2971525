namespace Allot.Tests.Data;

/// <summary>A default fills a gap only when nothing unused in the file could fill it.</summary>
public class ReadingRuleTests : Inspections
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
    [InlineData("job,duration,start,end | a,3,2026-01-01 10:00,2026-01-01 10:02:30", "", "a 180 ok")]
    [InlineData("job,duration,start,end | a,367,2026-01-01 10:00:00,2026-01-01 10:00:01", "", "a 0.367 ok")]
    [InlineData(
        "job,duration,start,end | a,90,2026-01-01,2026-01-02 | b,5,2026-01-02,2026-01-02",
        "",
        "a 90 ok; b 5 ok"
    )]
    [InlineData("job,duration,start,end | a,9,1000,2500017 | b,5,2500017,4000003", "", "a 9 ok; b 5 ok")]
    [InlineData("""[{"name": "s", "tests": [{"name": "a", "duration": 1, "status": "failed"}]}]""", "", "a 1 failed")]
    [InlineData(
        """{"model": {"name": "m"}, "runs": [{"name": "a", "duration": 1, "status": "failed"}]}""",
        "",
        "a 1 failed"
    )]
    [InlineData("""{"jobs": [{"name": "a", "duration": 1, "status": "failed"}]}""", "", "a 1 failed")]
    [InlineData("name,agent,cost | x__a,x,1 | y__a,y,2 | x__b,x,3", "--methods agent", "a 1 ok; a 2 ok; b 3 ok")]
    [InlineData("name,agent,cost | xa-x,x,1 | xa-y,y,2", "--methods agent", "xa 1 ok; xa 2 ok")]
    [InlineData("variant,trials,successes | a,100,5 | b,90,6 | (not set),3,0", "", "a 5 100; b 6 90")]
    [InlineData("job,seconds,error | a,1, | b,2,no such key | c,3,timed out", "", "a 1 ok; b 2 failed; c 3 timeout")]
    [InlineData("job,seconds,error | a,1, | b,2,0.25", "", "a 1 ok; b 2 ok")]
    [InlineData("job,seconds,error,resolved | a,1,,false | b,2,too many turns,true", "", "a 1 failed; b 2 ok")]
    [InlineData("job,seconds,note | a,1, | b,2,run at night", "", "a 1 ok; b 2 ok")]
    [InlineData(
        "job,duration,start,end | a,1,1750000000,1750000000 | b,2,1750000000,1750000000 | c,900,1750000000,1750000001",
        "",
        "a 0.001 ok; b 0.002 ok; c 0.9 ok"
    )]
    public void WhatTheFileSaysIsUsed(string lines, string flags, string expected) =>
        Assert.Equal(expected, Rows(Inspect(lines, flags)));

    [Fact]
    public void AnOutcomeByWhichTheFileIsSortedIsSeen()
    {
        IEnumerable<string> rows = Enumerable.Range(0, 3000).Select(job => $"j{job},{job + 1},{job < 2999}");
        Inspect($"job,seconds,fixed | {string.Join(" | ", rows)}").Refused("--column status=fixed");
        rows = Enumerable.Range(0, 5000).Select(job => $"j{job},{job + 1},node{job / 1000}");
        Inspect($"job,seconds,host | {string.Join(" | ", rows)}").Succeeded();
    }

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
}
