using System.IO.Compression;
using System.Text;

namespace Allot.Tests.Data;

/// <summary>What other tools write.</summary>
public class ToolFormatTests : Inspections
{
    [Theory]
    [InlineData(
        "Seq\tHost\tStarttime\tJobRuntime\tSend\tReceive\tExitval\tSignal\tCommand | 1\t:\t1\t1\t0\t0\t10\t0\ta | 2"
            + "\t:\t1\t9\t0\t0\t124\t0\tb",
        "--status 10=ok",
        "a 1 ok; b 9 timeout"
    )]
    [InlineData(
        "JobName|State|Elapsed | sim|CANCELLED by 7|00:05:00 | batch|CANCELLED|00:05:01 | odd|FAILED|INVALID",
        "",
        "sim 300 timeout; odd 300 failed"
    )]
    [InlineData(
        "JobID JobName State   Elapsed | ----- ------- ------- -------- | 12_10 sweep   TIMEOUT 01:"
            + "00:00 | 12_1+ batch   FAILED  01:00:01",
        "",
        "sweep 3600 timeout"
    )]
    [InlineData(
        "{\"jobs\":[{\"account\":\"x\",\"job_id\":1,\"name\":\"sim\",\"state\":{\"current\":[\"FAILED\"]},\"time\":{\"el"
            + "apsed\":60}}]}",
        "",
        "sim 60 failed"
    )]
    [InlineData(
        "task_id\tname\tstatus\tduration\trealtime | 1\ta (x)\tCACHED\t5m\t2s | 2\tb\tFAILED\t9000\t1500 | 3\tc\t"
            + "ABORTED\t-\t-",
        "",
        "a (x) 2 ok; b 1.5 failed"
    )]
    [InlineData(
        "number,value,duration,state | 0,0.5,0 days 00:01:00,COMPLETE | 1,0.9,0 days 00:00:10,PRUNE"
            + "D | 2,,,WAITING",
        "",
        "0 60 ok; 1 10 timeout"
    )]
    [InlineData(
        "tool\tT\tT\tU\tU | run set\tr\tr\tr\tr | p/\tstatus\twalltime (s)\tstatus\twalltime (s) | a.c\tfalse(x)"
            + "\t2\tTIMEOUT\t60 | b.c\tERROR (1)\t1\t\t",
        "--methods method",
        "a.c 2 ok; a.c 60 timeout; b.c 1 failed"
    )]
    [InlineData("{\"results\":[{\"command\":\"a\",\"times\":[1,2],\"exit_codes\":[0,3]}]}", "", "a 1 ok; a 2 failed")]
    [InlineData("{\"t.py::a\":0.5,\"t.py::b[1]\":2}", "", "t.py::a 0.5 ok; t.py::b[1] 2 ok")]
    [InlineData(
        "Step,a - val_loss,a - val_loss__MIN,a - _step,b - c - val_loss | 0,1,0.9,0, | 1,0.5,0.4,1,2",
        "--minimize",
        "a 0 1; a 1 0.5; b - c 1 2"
    )]
    [InlineData(
        "<testsuite><testcase name='a' time='1'/><testcase name='a' time='2'><failure>\e[31m</failur"
            + "e></testcase></testsuite>",
        "",
        "a 3 failed"
    )]
    [InlineData(
        "<testsuite><testcase name='a' time='1'><failure/></testcase><testcase name='a' time='2'/><" + "/testsuite>",
        "",
        "a 1 failed; a 2 ok"
    )]
    [InlineData(
        "<testsuite><testcase name='a' time='NaN'/><testcase name='b' time='-1'/><testcase name='c'"
            + " time='1,234.5'/></testsuite>",
        "",
        "a 0 ok; b 0 ok; c 1234.5 ok"
    )]
    [InlineData(
        "<testsuites><testsuite name='x'><testcase classname='A' name='a' time='1'/></testsuite><te"
            + "stsuite name='y'><testcase classname='A' name='a' time='2'/></testsuite></testsuites>",
        "",
        "x › A.a 1 ok; y › A.a 2 ok"
    )]
    [InlineData(
        "<test-run><test-case fullname='A.a(1.5)' result='Passed' duration='1'/><test-case fullname"
            + "='A.b' result='Skipped'/></test-run>",
        "",
        "A.a(1.5) 1 ok"
    )]
    [InlineData(
        "<test-results><test-case name='A.a' executed='True' success='False' time='0,5'/><test-case"
            + " name='A.b' executed='False'/></test-results>",
        "",
        "A.a 0.5 failed"
    )]
    [InlineData(
        "<assemblies><assembly><test name='A.a' type='A' time='2' result='Fail'/><test name='A.b' r"
            + "esult='Skip'/></assembly></assemblies>",
        "",
        "A.a 2 failed"
    )]
    [InlineData(
        "# p [build failed] | {\"Action\":\"pass\",\"Package\":\"p\",\"Test\":\"A/x\",\"Elapsed\":1} | {\"Action\":"
            + "\"pass\",\"Package\":\"p\",\"Test\":\"A\",\"Elapsed\":1} | {\"Time\":\"2024-01-01T00:00:01Z\",\"Action\":\"ru"
            + "n\",\"Package\":\"p\",\"Test\":\"B\"} | {\"Action\":\"output\",\"Package\":\"p\",\"Output\":\"panic: test time"
            + "d out after 5s\"} | {\"Time\":\"2024-01-01T00:00:06Z\",\"Action\":\"fail\",\"Package\":\"p\"}",
        "",
        "p.A 1 ok; p.B 5 timeout"
    )]
    public void AFileIsReadByItsToolsHabitsAlsoInGzip(string lines, string flags, string rows)
    {
        Assert.Equal(rows, Rows(Inspect(lines, flags)));
        Pack("input.gz", File.ReadAllBytes(At("input")));
        Assert.Equal(rows, Rows(InspectPath("input.gz", flags)));
    }

    [Theory]
    [InlineData("PAR1 and so on", "Parquet")]
    [InlineData("```json\n[{\"job\": \"a\", \"duration\": 1}]\n```\n", "Markdown code block")]
    [InlineData("BZh91AY", "bzip2")]
    [InlineData("<testng-results/>", "JUnit")]
    [InlineData(
        "{\"total_count\":1,\"jobs\":[{\"id\":1,\"run_id\":2,\"name\":\"build\",\"conclusion\":\"success\",\"steps\":[]}]}",
        "JSON of another program"
    )]
    [InlineData("{\"compilerOptions\":{},\"include\":[]}", "JSON of another program")]
    [InlineData(
        "JobID JobName State   Elapsed | ----- ------- ------- -------- | 12_1+ solve   TIMEOUT 01:00:00",
        "--parsable2"
    )]
    public void AnythingElseIsNamedWithWhatToDo(string lines, string words)
    {
        Output output = Inspect(lines);
        output.Refused("input", words);
        Assert.DoesNotContain("did you mean", output.Errors);
    }

    [Fact]
    public void NamesThatSacctCutShortAreNoted() =>
        Assert.Contains(
            "--parsable2",
            Inspect("JobID JobName State  Elapsed | ----- ------- ------ -------- | 1     trainm+ FAILED 01:00:00")
                .Succeeded()
                .Errors
        );

    [Theory]
    [InlineData("a.csv: epoch,loss,val_loss | 0,9,1 && b.csv: epoch,loss,val_loss | 0,9,2", "a.csv 0 1; b.csv 0 2")]
    [InlineData(
        "v0/metrics.csv: epoch,step,train_loss,val_loss | 0,4,9, | 0,9,,1 && v0/hparams.yaml: lr: 1",
        "v0/metrics.csv 0 1"
    )]
    [InlineData(
        "t/progress.csv: loss,training_iteration,trial_id,time_total_s | 1,1,t,2 && t/result.json: "
            + "{\"loss\":1.0,\"training_iteration\":1,\"trial_id\":\"t\"} | {\"loss\":NaN,\"training_iteration\":2,\"t"
            + "rial_id\":\"t\"} && t/params.json: {\"epoch\":9,\"loss\":7}",
        "t 1 1; t 2 null"
    )]
    [InlineData(
        "r/checkpoint-1/trainer_state.json: {\"log_history\":[{\"epoch\":1,\"loss\":9},{\"epoch\":1,\"eval_l"
            + "oss\":2}]} && r/checkpoint-2/trainer_state.json: {\"best_metric\":NaN,\"log_history\":[{\"epoch\""
            + ":1,\"eval_loss\":2},{\"epoch\":2,\"eval_loss\":1}]} && r/all_results.json: {\"epoch\":2,\"eval_loss"
            + "\":1}",
        "r/trainer_state.json 1 2; r/trainer_state.json 2 1"
    )]
    [InlineData(
        "0/r/metrics/val/loss: 1700000000000 2 0 && 0/r/metrics/lr: 1700000000000 0.1 0 && 0/r/para" + "ms/lr: 0.1",
        "r 0 2"
    )]
    [InlineData(
        "run-a_train-tag-loss.csv: Wall time,Step,Value | 1700000000,1,9 && run-a_validation-tag-lo"
            + "ss.json: [[1700000000,1,2]]",
        "run-a 1 2"
    )]
    [InlineData("x.csv: trial,step,value | 1,1,5 && y.csv: trial,step,value | 1,2,4", "1 1 5; 1 2 4")]
    public void AFolderHasOneTrialForEachRun(string files, string rows)
    {
        foreach (string[] file in files.Split(" && ").Select(file => file.Split(": ", 2)))
            Put($"logs/{file[0]}", file[1]);
        Assert.Equal(rows, Rows(InspectPath("logs", "--minimize")));
    }

    [Fact]
    public void SnakemakesJobsAreNamedByTheirFiles()
    {
        Put("benchmarks/align/a.tsv", "s\th:m:s\tcpu_time | 12.5\t0:00:12\t48");
        Assert.Equal("align/a 12.5 ok", Rows(InspectPath("benchmarks")));
    }

    [Needs("/usr/bin/python3")]
    public void OptunasOwnStoragesAreReadAndLeftAsTheyAre()
    {
        Write(
            "study.py",
            """
            import optuna
            journal = optuna.storages.JournalStorage(optuna.storages.JournalFileStorage('journal'))
            for storage in 'sqlite:///db', journal:
                for name, values in ('one', [0.5, float('nan')]), ('two', [0.75]), ('one', []), ('bare', []):
                    study = optuna.create_study(storage=storage, study_name=name, direction='maximize', load_if_exists=True)
                    trial = study.ask()
                    for step, value in enumerate(values):
                        trial.report(value, step)
                    study.tell(trial, state=optuna.trial.TrialState.PRUNED)
            for direction in 'minimize', 'maximize':
                optuna.create_study(storage='sqlite:///both', study_name=f'to {direction}', direction=direction).ask().report(1, 0)
            """
        );
        Shell("/usr/bin/python3 study.py; gzip -k db").Succeeded();
        byte[] before = File.ReadAllBytes(At("db"));
        Assert.All(["db", "db.gz", "journal"], storage =>
        {
            Assert.Equal("0 0 0.5; 0 1 null", Rows(InspectPath(storage, "--where study=one")));
            Assert.Matches(@"^bare/0 \S+ timeout$", Rows(InspectPath(storage, "--where study=bare")));
            Assert.Contains("2 experiments", InspectPath(storage).Succeeded().Errors);
            InspectPath(storage, "--minimize").Refused("--maximize");
        });
        InspectPath("both").Refused("--where 'study=to minimize'");
        Assert.Equal(before, File.ReadAllBytes(At("db")));
    }

    [Fact]
    public void GzipThatIsCutShortOrUnpacksPastTheLimitIsRefused()
    {
        byte[] packed = Pack(
            "h.gz",
            Encoding.UTF8.GetBytes(
                "job,duration\n" + string.Concat(Enumerable.Range(0, 999).Select(job => $"j{job},1\n"))
            )
        );
        Tool("run", At("h.gz"), "--budget", "1", "--record", At("h.gz"), "--", "true").Refused("plain CSV");
        File.WriteAllBytes(At("h.gz"), packed[..^200]);
        InspectPath("h.gz").Refused("cut short");

        byte[] megabyte = Pack("bomb.gz", new byte[1_000_000]);
        File.WriteAllBytes(At("bomb.gz"), [.. Enumerable.Repeat(megabyte, 1001).SelectMany(bytes => bytes)]);
        InspectPath("bomb.gz").Refused("unpacked", "limit of 1000 MB");
    }

    private byte[] Pack(string name, byte[] content)
    {
        using (var packer = new GZipStream(File.Create(At(name)), CompressionLevel.Optimal))
            packer.Write(content);
        return File.ReadAllBytes(At(name));
    }
}
