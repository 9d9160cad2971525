using System.Diagnostics;
using Allot.Running.Unix;

namespace Allot.Tests.Running;

/// <summary>Real runs in everyday trouble: containers, terminals, signals, typing errors and disks.</summary>
[Collection(RealTime.Name)]
[Trait(Instrumentation.Trait, Instrumentation.Off)]
public class OvernightTests : RealJobs
{
    private const string OnATerminal = "python3 -c 'import pty, sys; pty.spawn(sys.argv[1:])'";

    [Needs("python3", "unshare")]
    public void NoExitStatusIsLostAsProcessOneOrWithChildrenIgnored()
    {
        WriteJobs(40);
        const string Run =
            "allot run m.json --workers 4 --record h.csv -- sh -c 'sleep 0.2 & sleep 0.02; [ $0 != j7 ]'";
        Shell($"{OnATerminal} env TERM=xterm unshare --map-root-user --pid --fork --mount-proc {Run}").Succeeded();
        Shell($"env --ignore-signal=CHLD {Run}").Succeeded();
        Assert.Equal((78, 2), (Rows("ok"), Rows("failed")));
    }

    [Needs]
    public void AMisspeltProgramInAScriptIsNamedAndRecordsNothing()
    {
        WriteJobs(30);
        Output output = Spawn(
            "run",
            "m.json",
            "--journal",
            "j",
            "--record",
            "h.csv",
            "--",
            "sh",
            "-c",
            "echo >> tried; no-such-solver"
        );
        Assert.Equal(1, output.ExitCode);
        Assert.Matches("no job could start .*no-such-solver", output.Errors);
        Assert.Equal(30, Lines("tried").Length);
        Assert.Single(Lines("h.csv"));
        Assert.Equal(30, Spawn("run", "m.json", "--journal", "j", "--json", "--", "true")["ok"]);
        Assert.Equal(
            2,
            Spawn("run", "h.csv", "--jobs", Write("jobs", "a\nb\n"), "--budget", "1m", "--json", "--", "true")["ok"]
        );
    }

    [Needs]
    public void OneProgramThatCannotBeExecutedFailsAlone()
    {
        Shell("for n in 1 2 3; do printf '#!/bin/sh\\n' > t$n; done; chmod +x t2 t3");
        Output output = Spawn(
                "run",
                Write("m.json", Batch(60, 5, "./t1", "./t2", "./t3")),
                "--record",
                "h.csv",
                "--",
                "{}"
            )
            .Succeeded();
        Assert.Contains("./t1 (cannot start './t1': Permission denied)", output.Text);
        Assert.Equal((2, 1), (Rows("ok"), Rows("failed")));
    }

    [Needs("unshare")]
    public void AFullDiskIsNoJobsFailure()
    {
        WriteJobs(9);
        Output output = Shell(
            "mkdir small; unshare --map-root-user --mount sh -c 'mount -t tmpfs -o size=64k none small; "
                + "allot run m.json --logs small --record h.csv -- sh -c \"head -c 20000 /dev/zero\"'"
        );
        Assert.Equal(1, output.ExitCode);
        Assert.Contains("is full", output.Errors);
        Assert.Equal((3, 0), (Rows("ok"), Rows("failed")));
    }

    [Needs]
    public void ARemovedLogFolderComesBackAndAKillLosesNoFinishedRow()
    {
        WriteJobs(4);
        using Process runner = Start(
            Executable,
            "run",
            "m.json",
            "--logs",
            "logs",
            "--record",
            "h.csv",
            "--",
            "sh",
            "-c",
            "rm -r logs; [ $0 != j3 ] || sleep 600"
        );
        Eventually(() => Survivors().Count == 1, "the last job start");
        runner.Kill();
        Survivors().ForEach(pid => Process.GetProcessById(pid).Kill());
        Assert.Equal(3, Rows("ok"));
    }

    [Needs("python3")]
    public void AClosedTerminalEndsTheJobsAndKeepsTheRows()
    {
        WriteJobs(4);
        Write(
            "hang-up.py",
            """
            import os, pty, signal, time
            signal.signal(signal.SIGHUP, signal.SIG_DFL)  # The tests themselves may run under nohup.
            pid, master = pty.fork()
            if pid == 0:
                job = '[ $0 != j2 ] || { touch waits; sleep 600; }'
                os.execvp('allot', ['allot', 'run', 'm.json', '--record', 'h.csv', '--', 'sh', '-c', job])
            while not os.path.exists('waits'):
                time.sleep(0.05)
            os.close(master)
            os.waitpid(pid, 0)
            """
        );
        Shell("TERM=xterm python3 hang-up.py").Succeeded();
        Assert.Equal((2, 0), (Rows("ok"), Rows("failed")));
        Assert.Empty(Survivors());
    }

    [Needs]
    public void EverySignalThatWouldEndTheToolEndsItsJobsFirst()
    {
        WriteJobs(1);
        Assert.All(["QUIT", "USR1", "USR2", "ALRM", "XCPU", "PWR", "RTMAX"], signal =>
        {
            Process runner = Start(
                "env",
                "--default-signal",
                Executable,
                "run",
                "m.json",
                "--",
                "sh",
                "-c",
                "sleep 600"
            );
            Eventually(() => Survivors().Count == 1, "the job start");
            Shell($"kill -s {signal} {runner.Id}");
            Assert.Equal(130, Finish(runner).ExitCode);
            Assert.Empty(Survivors());
        });
    }

    [Needs]
    public void ATermThatReachesTheJobsTooIsAnInterruption()
    {
        WriteJobs(1);
        Process runner = Start(Executable, "run", "m.json", "--record", "h.csv", "--", "sh", "-c", "exec sleep 600");
        Eventually(() => Survivors().Count == 1, "the job start");
        Shell($"kill {Survivors()[0]} {runner.Id}");
        Assert.Equal(130, Finish(runner).ExitCode);
        Assert.Single(Lines("h.csv"));
    }

    [Needs]
    public void CtrlZStopsTheJobsWithTheTool()
    {
        WriteJobs(1);
        Process runner = Start(
            "env",
            "--default-signal",
            Executable,
            "run",
            "m.json",
            "--json",
            "--",
            "sh",
            "-c",
            "sleep 600; true"
        );
        Eventually(() => Survivors().Count == 1, "the job start");
        int job = Survivors()[0];
        bool IsStopped(int pid) => File.ReadAllText($"/proc/{pid}/stat").Contains(") T ", StringComparison.Ordinal);
        Shell($"kill -TSTP {runner.Id}");
        Eventually(() => IsStopped(job) && IsStopped(runner.Id), "both stop");
        Shell($"kill -CONT {runner.Id}");
        Eventually(() => !IsStopped(job), "the job continue");
        Shell($"kill {job}");
        Assert.Equal(1, Finish(runner)["ok"]);
    }

    [Needs("python3")]
    public void AJobThatReadsTheTerminalFails()
    {
        WriteJobs(1);
        Shell($"{OnATerminal} allot run m.json --record h.csv -- sh -c 'read answer < /dev/tty'").Succeeded();
        Assert.Equal(1, Rows("failed"));
    }

    [Needs]
    public void ANameIsOneWordHoweverItsPlaceIsQuoted()
    {
        const string Name = "a  'b' \"c\" $(touch pwned) *";
        string[] places =
        [
            "{}",
            "\"{}\"",
            "'{}'",
            "\"it's {}\"",
            "'say \"{}\"'",
            "\"$(printf %s '{}')\"",
            "\\'{}",
            "w{%}",
        ];
        Model batch = Batch(60, 5, Name);
        Job job = batch.Jobs[0] with { Command = $"printf '%s\\n' {string.Join(' ', places)} > seen" };
        Spawn("run", Write("m.json", batch with { Jobs = [job] })).Succeeded();
        Assert.Equal([Name, Name, Name, $"it's {Name}", $"say \"{Name}\"", Name, $"'{Name}", "w1"], Lines("seen"));
        Assert.False(File.Exists(At("pwned")));
    }

    [Needs]
    public void EachAttemptHasItsExitItsWorkerAndItsLog()
    {
        const string Job =
            "sleep 1.1; case $0 in =code) echo oops $1 $ALLOT_WORKER; exit 3;; killed) kill -9 $$;; esac";
        string[] command =
        [
            "run",
            Write("m.json", Batch(60, 5, "fine", "=code", "killed")),
            "--journal",
            "j",
            "--results",
            "r.csv",
        ];
        Output output = Spawn([.. command, "--halt", "1", "--exit-code", "--", "sh", "-c", Job, "{}", "{%}"]);
        Assert.Equal(1, output.ExitCode);
        Assert.All([output.Text, output.Errors], text => Assert.Contains("=code (exit code 3); see ", text));
        Assert.Equal(3, Lines("r.csv").Length);

        Assert.Contains("killed (signal 9, KILL)", Spawn([.. command, "--", "sh", "-c", Job]).Succeeded().Text);
        string[][] rows = [.. Lines("r.csv").Select(line => line.Split(','))];
        Assert.Equal(
            ["job worker status exit_code signal", "fine 1 ok 0 ", "'=code 1 failed 3 ", "killed 1 failed  9"],
            rows.Select(row => $"{row[1]} {row[4]} {row[8]} {row[10]} {row[11]}")
        );
        Assert.Equal(["oops 1 1"], Lines(rows[2][12]));
        Assert.Equal(2, Directory.GetFiles(At("j.logs")).Length);
        Assert.Contains("3 runs of 3 jobs (2 failed, 0 timed out)", Tool("fit", At("j")).Succeeded().Errors);
    }

    [Needs]
    public void StatusAndTheJournalAsAHistoryWorkWhileTheRunIsGoing()
    {
        WriteJobs(3);
        Process runner = Start(
            Executable,
            "run",
            "m.json",
            "--journal",
            "j",
            "--",
            "sh",
            "-c",
            "[ $0 != j2 ] || sleep 600; timeout 1.1 tail -f /dev/null; [ $0 = j0 ]"
        );
        Eventually(() => Survivors().Count == 1, "the last job start");
        Output status = Tool("status", At("j"), "--json");
        Assert.Equal(
            (2, 1, true, "j2"),
            (
                status["attempts"],
                status["reward"],
                (bool)status.Json["inUse"]!,
                (string?)status.Json["running"]![0]!["name"]
            )
        );
        Assert.Matches(@"(?s)The run is going.*j1 \(exit code 1\).*Running:\s+j2", Tool("status", At("j")).Text);
        Assert.Contains("2 runs of 2 jobs", Tool("fit", At("j")).Succeeded().Errors);
        Shell($"kill {runner.Id}");
        Finish(runner);
        Assert.Contains("No run is going", Tool("status", At("j")).Text);
    }

    [Needs]
    public void TheLogsOfManyJobsAreSpreadOverFolders()
    {
        WriteJobs(1001);
        Spawn("run", "m.json", "--policy", "greedy", "--logs", "logs", "--halt", "20", "--", "false").Succeeded();
        Assert.Empty(Directory.GetFiles(At("logs")));
        Assert.Equal(20, Directory.GetFiles(At("logs"), "*.log", SearchOption.AllDirectories).Length);
    }

    [Theory]
    [InlineData(1, true)]
    [InlineData(2, true)]
    [InlineData(3, true)]
    [InlineData(5, false)]
    [InlineData(6, false)]
    public void AChildThatStoppedOrContinuedHasNotEnded(int code, bool hasEnded) =>
        Assert.Equal(hasEnded, Children.MeansEnded(code));

    private void WriteJobs(int count) =>
        Write("m.json", Batch(1e6, 100, [.. Enumerable.Range(0, count).Select(job => $"j{job}")]));

    private int Rows(string status) =>
        Lines("h.csv").Count(line => line.Contains($",{status},", StringComparison.Ordinal));
}
