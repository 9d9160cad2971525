using System.Diagnostics;

namespace Allot.Tests.Running;

/// <summary>Work that changes from one run to the next, and what a run says of itself.</summary>
[Collection(RealTime.Name)]
[Trait(Instrumentation.Trait, Instrumentation.Off)]
public class SecondNightTests : RealJobs
{
    private const string History =
        "job,solver,duration,status\np,old,0.1,ok\nq,old,0.1,failed\np,older,0.2,failed\nq,older,0.2,ok\n";

    [Needs(NeedsAttribute.Time, "minisat", "picosat", "cadical")]
    public void RealSolversGoThroughThreeNightsAndLoseAndRepeatNothing()
    {
        // The solver notes a success only once it has reported it, as the journal is bound to keep those.
        Write(
            "solve",
            """
            echo "$1" >> begun; "$2" "$1" > /dev/null; code=$?
            case $code in 10|20) echo '{"status": "ok"}' > $ALLOT_RESULT; echo "$1" >> solved;; esac
            [ "$1" = cnf/b2 ] && mkdir killed && kill -9 $PPID
            exit $code
            """
        );
        Process Night(string budget, params string[] solvers) =>
            Start(
                Executable,
                [
                    .. $"run h.csv --record h.csv --jobs cnf --journal j --interrupt restart --ok-codes 10,20 --budget {budget}".Split(
                        ' '
                    ),
                    .. solvers.SelectMany(solver => (string[])["--method", $"{solver}=exec sh solve {{}} {solver}"]),
                ]
            );

        Instances("a");
        Write("cnf/hard", Pigeonhole(14));
        Finish(Night("5s", "minisat", "picosat")).Succeeded();
        Instances("b");
        Output killed = Finish(Night("20s", "minisat", "picosat", "cadical"));
        Assert.Equal(137, killed.ExitCode);
        Assert.Contains("Added 4 jobs: cnf/b0", killed.Errors);
        Assert.Contains("Added 1 method: cadical", killed.Errors);

        Instances("c");
        Output last = Finish(Night("20s", "picosat", "cadical")).Succeeded();
        Assert.Contains("Dropped 1 method: minisat", last.Errors);
        Assert.StartsWith("Solved 12 of 13 jobs. Still open: cnf/hard.\n", last.Text);
        Assert.Equal("cnf/hard\n", Spawn("status", "j", "--open").Text);
        Assert.Equal(12, Lines("solved").Length);
        Assert.Equal(12, Lines("solved").Distinct().Count());
    }

    [Needs]
    public void ANewMethodGetsItsChanceAndOnlyAJobsLastFailureIsNamed()
    {
        string jobs = Write("t.txt", string.Join('\n', Enumerable.Range(0, 12)));
        string[] input =
        [
            Write("h.csv", History),
            "--methods",
            "solver",
            "--jobs",
            jobs,
            "--budget",
            "60s",
            "--method",
            "fresh",
        ];
        Assert.Matches(@"\nfresh +\d", Tool(["plan", .. input]).Succeeded().Text);

        Output output = Spawn([
            "run",
            .. input,
            "--",
            "sh",
            "-c",
            "sleep 0.05; [ $0 = fresh ] && [ $1 != 7 ] || echo failed > $ALLOT_RESULT",
            "{method}",
            "{}",
        ]);
        Assert.Matches(@"^Solved 11 of 12 jobs\. Still open: 7\.\n(.*\n)+fresh .* 12 +11 +1 +0 ", output.Text);
        Assert.Matches(@"\n1 failed job:\n  7 with ", output.Text);
        Assert.Single(output.Errors.Split('\n'), line => line.StartsWith("Failed:", StringComparison.Ordinal));
    }

    [Theory]
    [InlineData("--where", "solver!=old")]
    [InlineData("--without", "old")]
    public void AMethodCanBeLeftOut(string flag, string value)
    {
        string model = Tool("fit", Write("h.csv", History), "--methods", "solver", flag, value).Succeeded().Text;
        Assert.Contains("\"older\"", model);
        Assert.DoesNotContain("\"old\"", model);
    }

    [Fact]
    public void OtherComparisonsAreRefusedAndUnusedColumnsNamed()
    {
        Tool("fit", Write("h.csv", History), "--where", "duration>=1").Refused("only with = or !=");
        Assert.Contains(
            "not used: 'cores'",
            Tool("fit", At("h.csv"), "--jobs", Write("t.csv", "job,cores\np,4\n")).Errors
        );
    }

    [Needs]
    public void JobsThatTheHistoryHasFinishedAreSkipped()
    {
        Write("in/a", "");
        Write("in/deep/b", "");
        const string Run =
            "allot run h.csv --record h.csv --jobs in --skip-done --budget 60s --json -- sh -c 'echo $0 >> ran; [ -s $0 ]'";
        Shell($"echo 1 > in/a; {Run}; echo 1 > in/deep/b; {Run}").Succeeded();
        Assert.Equal(0, Shell(Run)["ok"]);
        Assert.Equal(["in/a", "in/deep/b", "in/deep/b"], Lines("ran").Order());
    }

    [Needs]
    public void EachMethodCanHaveItsOwnCodesOfSuccess()
    {
        Output output = Shell(
            "seq 4 > t.txt; allot run --jobs t.txt --budget 60s --method 'picky=exit 0' --method 'plain=exit 0' "
                + "--ok-codes picky=10,20 --json"
        );
        Assert.Equal(
            ("plain", 4, 4),
            ((string?)output.Json["methods"]![0]!["name"], (int)output.Json["methods"]![0]!["solved"]!, output["ok"])
        );
        Assert.DoesNotContain(output.Json["methods"]!.AsArray(), method =>
            (string?)method!["name"] == "picky" && (int)method["solved"]! > 0
        );
    }

    [Needs("python3")]
    public void AJobThatBalloonsIsEndedAloneAndNamed()
    {
        Write("job.py", "import sys, time\nheld = b'x' * (int(sys.argv[1]) << 20)\ntime.sleep(1)");
        Write("m.json", Batch(100, 50, "10", "400") with { Workers = 2 });
        Output output = Shell("allot run m.json --memory 100M --json -- sh -c 'python3 job.py $0; true'");
        Assert.Equal((1, 1), (output["ok"], output["failed"]));
        Assert.Contains("400 (out of memory)", output.Errors);
    }

    [Needs]
    public void ABudgetThatStartsNothingSaysSo() =>
        Assert.Contains(
            "too small to start anything",
            Spawn("run", Write("m.json", Batch(0.01, 1, "a")), "--", "true").Text
        );

    /// <summary>One more pigeon than holes, which no solver refutes soon once there are over a dozen.</summary>
    private static string Pigeonhole(int holes)
    {
        IEnumerable<int> pigeons = Enumerable.Range(0, holes + 1);
        string[] clauses =
        [
            .. pigeons.Select(pigeon => string.Join(' ', Enumerable.Range((pigeon * holes) + 1, holes))),
            .. from hole in Enumerable.Range(1, holes)
            from one in pigeons
            from other in pigeons
            where one < other
            select $"-{(one * holes) + hole} -{(other * holes) + hole}",
        ];
        return $"p cnf {holes * (holes + 1)} {clauses.Length}\n{string.Join(" 0\n", clauses)} 0\n";
    }

    private void Instances(string prefix)
    {
        for (int size = 0; size < 4; size++)
            Write($"cnf/{prefix}{size}", Pigeonhole(3 + size));
    }
}
