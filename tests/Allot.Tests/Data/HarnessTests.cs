using System.IO.Compression;
using Allot.Data.Files;
using Microsoft.Data.Sqlite;

namespace Allot.Tests.Data;

/// <summary>What evaluation harnesses, experiment trackers and benchmark runners write.</summary>
public class HarnessTests : Inspections
{
    private const string Eval = """ "eval": {"task": "math", "model": "big"} """;
    private const string Samples = """
        [{"id": 7, "epoch": 2, "scores": {"match": {"value": "C"}}, "total_time": 4, "model_usage": {"big": {"total_tokens": 30}, "judge": {"total_tokens": 5}}},
         {"id": 7, "epoch": 1, "scores": {"match": {"value": "I"}}, "total_time": 3, "model_usage": {"big": {"total_tokens": 20}}},
         {"id": "b", "epoch": 1, "scores": {"match": {"value": 0.0}}, "limit": "token", "total_time": 9, "model_usage": {"big": {"total_tokens": 99}}},
         {"id": "c", "epoch": 1, "error": "overloaded", "total_time": 1, "model_usage": {}}]
        """;

    [Theory]
    [InlineData("benchmark,task_id,cost,resolved | he,he/0,1,true | he,he/1,2,false", "", "he/0 1 ok; he/1 2 failed")]
    [InlineData("task,id,cost,is_solved | he,he/0,1,1 | he,he/1,2,0", "", "he/0 1 ok; he/1 2 failed")]
    [InlineData(
        """{"test": "def f():\n  pass", "name": "a", "cost": 1} | {"test": "def g():\n  pass", "name": "b", "cost": 2}""",
        "",
        "a 1 ok; b 2 ok"
    )]
    [InlineData("id,name,time | 1,only,3 | 2,only,4", "", "only 3 ok; only 4 ok")]
    [InlineData("task_id,name,time | 1,a,3 | 2,b,4 | 3,a,5", "", "a 3 ok; b 4 ok; a 5 ok")]
    [InlineData("task,seconds,cost_usd,total_tokens,input_tokens | a,60,0.5,900,700", "", "a 60 ok")]
    [InlineData("task,seconds,cost_usd,total_tokens,input_tokens | a,60,0.5,900,700", "--budget $5", "a 0.5 ok")]
    [InlineData("task,seconds,cost_usd,total_tokens,input_tokens | a,60,0.5,900,700", "--budget 1e6tokens", "a 900 ok")]
    [InlineData(
        """{"task": "a", "usage": {"prompt_tokens": 7, "completion_tokens": 2}, "success": false} | {"task": "b", "usage": {"prompt_tokens": 1, "completion_tokens": 1}, "success": true}""",
        "",
        "a 9 failed; b 2 ok"
    )]
    [InlineData("""{"accuracy": 1, "episodes": [{"task": "a", "duration": 1, "passed": false}]}""", "", "a 1 failed")]
    [InlineData(
        """{"tasks": {"a": {"cost": 1, "resolved": true}, "b": {"cost": 2, "resolved": false}}}""",
        "",
        "a 1 ok; b 2 failed"
    )]
    [InlineData(
        """{"a": {"cost": 1, "resolved": true}, "b": {"cost": 2, "resolved": false}}""",
        "",
        "a 1 ok; b 2 failed"
    )]
    [InlineData(
        "tool\t\tT\tT | run set\t\tr\tr | p/\t\tstatus\twalltime (s) | a\tfalse(x)\tfalse\t1 | b\ttrue\tfalse(x)\t2 | c\tfalse(y)\tfalse(x)\t3",
        "",
        "a 1 ok; b 2 failed; c 3 failed"
    )]
    [InlineData(
        "tool\tT\tT\tT\tT | run set\tr\tr\tr\tr | p/\tstatus\twalltime (s)\tstatus\twalltime (s) | a\ttrue\t1\tTIMEOUT\t9",
        "--methods method",
        "a 1 ok; a 9 timeout"
    )]
    [InlineData(
        "task_id\tname\tstatus\texit\trealtime | 1\ta\tFAILED\t140\t1h | 2\tb\tFAILED\t1\t2s",
        "",
        "a 3600 timeout; b 2 failed"
    )]
    [InlineData(
        "hash,file,result,quick,never | 01ab,x.cnf,unknown,3.5,timeout | 02cd,y.cnf,unsat,99,timeout",
        "--wide --cutoff 50",
        "01ab 3.5 ok; 01ab 50 timeout; 02cd 50 timeout; 02cd 50 timeout"
    )]
    [InlineData("number,values_loss,values_size,duration,state | 0,1,2,0 days 00:00:02,COMPLETE", "", "0 2 ok")]
    [InlineData("key,value,run_uuid,step,is_nan | loss,2,r,0,0 | loss,0,r,1,1", "--minimize", "r 0 2; r 1 null")]
    public void RowsAreReadAsTheirToolMeantThem(string lines, string flags, string expected) =>
        Assert.Equal(expected, Rows(Inspect(lines, flags)));

    [Theory]
    [InlineData("# runs | - task: a |   cost: 1", "", "YAML")]
    [InlineData("budget: 10 | jobs: |   - name: a", "", "YAML")]
    [InlineData("task,passed | a,true", "", "no times or costs")]
    [InlineData("task,cost | a,1 | b,2m", "", "line 3, column 'cost': '2m' cannot be read; write an amount")]
    [InlineData("job,quick | a,1 | b,2 | c,soon", "--wide", "line 4, column 'quick'")]
    [InlineData(
        """{"ImportPath":"p","Action":"build-fail"} | {"Action":"fail","Package":"p","FailedBuild":"p"}""",
        "",
        "the Go build failed"
    )]
    [InlineData("# p | ./a.go:1:1: expected 'package' | FAIL\tp [build failed]", "", "the Go build failed")]
    [InlineData(
        """{"a": [{"task": "x", "cost": 1}], "b": [{"task": "x", "cost": 2}]}""",
        "",
        "--rows a (1) or --rows b (1)"
    )]
    public void WhatCannotBeReadIsCalledWhatItIs(string lines, string flags, string words) =>
        Inspect(lines, flags).Refused(words);

    [Fact]
    public void AnInspectLogReadsTheSameAsJsonAndAsAnArchive()
    {
        Write("log.json", $$"""{"version": 2, "status": "success", {{Eval}}, "samples": {{Samples}}}""");
        Write("parts/header.json", $"{{{Eval}}}");
        Write("parts/summaries.json", Samples);
        ZipFile.CreateFromDirectory(At("parts"), At("log.eval"));
        Assert.All(["log.json", "log.eval"], log =>
        {
            Assert.Equal("7 3 failed; b 9 timeout; c 1 failed; 7 4 ok", Rows(InspectPath(log)));
            Assert.Equal(
                "7 20 failed; b 99 timeout; c 20 failed; 7 35 ok",
                Rows(InspectPath(log, "--budget 500tokens"))
            );
        });
    }

    [Fact]
    public void AnInspectRetryReplacesTheSamplesThatItLoggedAgain()
    {
        const string Heading = """ "version": 2, "eval": {"task": "math", "task_id": "t", "model": "big"} """;
        const string Done = """{"id": "a", "epoch": 1, "scores": {"match": {"value": "I"}}, "total_time": 3}""";
        Write(
            "logs/1.json",
            $$"""{{{Heading}}, "samples": [{{Done}}, {"id": "b", "epoch": 1, "error": "busy", "total_time": 1}]}"""
        );
        Write(
            "logs/2.json",
            $$$"""{{{{Heading}}}, "samples": [{{{Done}}}, {"id": "b", "epoch": 1, "scores": {"match": {"value": true}}, "total_time": 5}]}"""
        );
        Assert.Equal("a 3 failed; b 5 ok", Rows(InspectPath("logs")));
    }

    [Fact]
    public void AnInspectArchiveMayBePackedWithZstandard()
    {
        using var packer = new ZstdSharp.Compressor();
        (string Name, byte[] Text)[] parts =
        [
            ("header.json", Bytes($"{{{Eval}}}")),
            ("summaries.json", Bytes(Samples)),
        ];
        using (ZipArchive archive = ZipFile.Open(At("log.eval"), ZipArchiveMode.Create))
        {
            foreach ((string name, byte[] text) in parts)
            {
                using Stream entry = archive.CreateEntry(name, CompressionLevel.NoCompression).Open();
                entry.Write(packer.Wrap(text));
            }
        }

        // .NET cannot write such an archive, so the method and the unpacked size are set in each central header.
        byte[] bytes = File.ReadAllBytes(At("log.eval"));
        foreach ((string name, byte[] text) in parts)
        {
            int header = bytes.AsSpan().LastIndexOf(Bytes(name)) - 46;
            bytes[header + 10] = 93;
            BitConverter.GetBytes(text.Length).CopyTo(bytes, header + 24);
        }

        File.WriteAllBytes(At("log.eval"), bytes);
        Assert.Equal("7 3 failed; b 9 timeout; c 1 failed; 7 4 ok", Rows(InspectPath("log.eval")));
        static byte[] Bytes(string text) => System.Text.Encoding.UTF8.GetBytes(text);
    }

    [Fact]
    public void MlflowsDatabaseKeepsItsDivergedRunsAndNotItsDeletedOnes()
    {
        using (var database = new SqliteConnection($"Data Source={At("mlflow.db")};Pooling=false"))
        {
            database.Open();
            using SqliteCommand fill = database.CreateCommand();
            fill.CommandText = """
                CREATE TABLE experiments(experiment_id, name, lifecycle_stage); INSERT INTO experiments VALUES (1, 'e', 'active');
                CREATE TABLE runs(run_uuid, name, experiment_id, lifecycle_stage);
                INSERT INTO runs VALUES ('kept', 'x', 1, 'active'), ('gone', 'y', 1, 'deleted');
                CREATE TABLE metrics(key, value, run_uuid, step, is_nan);
                INSERT INTO metrics VALUES ('loss', 1.234, 'kept', 0, 0), ('loss', 0, 'kept', 1, 1), ('loss', 0.1, 'gone', 0, 0);
                """;
            fill.ExecuteNonQuery();
        }

        Assert.Equal("kept 0 1.234; kept 1 null", Rows(InspectPath("mlflow.db", "--minimize")));
    }

    [Fact]
    public void MlflowsFoldersCountEachLivingRunOnce()
    {
        Put("mlruns/1/kept/metrics/loss", "1767225600000 2 0");
        Put("mlruns/1/models/m-1/metrics/loss", "1767225600000 2 0 kept");
        Put("mlruns/1/gone/metrics/loss", "1767225600000 1 0");
        Put("mlruns/1/gone/meta.yaml", "end_time: 1 | lifecycle_stage: deleted");
        Assert.Equal("kept 0 2", Rows(InspectPath("mlruns", "--minimize")));
    }

    [Fact]
    public void SettingsBesideACurveAreNoRuns()
    {
        Put("trials/a/config.json", """{"name": "a", "runtime": 60}""");
        Put("trials/a/log.csv", "step,loss | 1,2");
        Assert.Equal("a/log.csv 1 2", Rows(InspectPath("trials", "--minimize")));
    }

    [Theory]
    [InlineData("", "a,1\n")]
    [InlineData("[", """{"a":"}\"{"},""")]
    public void TooManyRowsAreRefusedAsTheyGoBy(string start, string row)
    {
        var counter = new RowCounter("big");
        counter.Add(System.Text.Encoding.UTF8.GetBytes(start + row));
        byte[] tenth = System.Text.Encoding.UTF8.GetBytes(string.Concat(Enumerable.Repeat(row, FileLimits.Rows / 10)));
        for (int part = 0; part < 10; part++)
            counter.Add(tenth);
        Assert.Contains("10,000,000 rows", Assert.Throws<AllotException>(() => counter.Add(tenth)).Message);
    }
}
