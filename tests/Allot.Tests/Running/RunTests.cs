using System.Diagnostics;

namespace Allot.Tests.Running;

/// <summary>What only real processes can show. <see cref="RunnerTests"/> has the rules and their exact times.</summary>
[Collection(RealTime.Name)]
[Trait(Instrumentation.Trait, Instrumentation.Off)]
public class RunTests : RealJobs
{
    [Needs]
    public void JobsThatIgnoreTermAndLeaveChildrenEndWithTheBudget()
    {
        string model = Write(
            "m.json",
            new Model
            {
                Budget = 2,
                Workers = 2,
                Jobs = [new("stubborn", [new(0.5, 1, 1)]) { Count = 4 }],
            }
        );
        Output output = Spawn(
            "run",
            model,
            "--json",
            "--",
            "sh",
            "-c",
            "trap '' TERM; sleep 600 & setsid sleep 600 & touch started; wait"
        );
        Assert.True(File.Exists(At("started")));
        Assert.InRange(output["spent"], 1.9, 4);
        Assert.Equal(("budget", 2, 0), ((string?)output.Json["stopReason"], output["timeout"], output["reward"]));
        Assert.Empty(Survivors());
    }

    [Needs]
    public void ACutoffSendsTermFirstAndANormalExitLeavesNoChildren()
    {
        Output output = Spawn(
            "run",
            Write("m.json", Batch(60, 0.5, "slow", "quick")),
            "--grace",
            "5",
            "--json",
            "--",
            "sh",
            "-c",
            "trap 'touch saved; exit 0' TERM; sleep 600 & if [ $0 = slow ]; then wait; fi"
        );
        Assert.Equal(
            (1, 1, 1, "finished"),
            (output["reward"], output["ok"], output["timeout"], (string?)output.Json["stopReason"])
        );
        Assert.True(File.Exists(At("saved")));
        Assert.Empty(Survivors());
    }

    [Needs]
    public void NamesReachTheCommandIntactAndLogsStayInTheirFolder()
    {
        string[] names =
        [
            "a b",
            "it's \"quoted\"",
            "x; touch pwned",
            "$(touch pwned) $HOME",
            "two\nlines",
            "../x",
            "-rf",
            "{}",
            new('n', 400),
        ];
        Model batch = Batch(60, 5, names);
        Spawn(
                "run",
                Write("m.json", batch),
                "--logs",
                "deep/logs",
                "--",
                "sh",
                "-c",
                "printf '%s\\0' \"$1\" >> seen; echo hello",
                "sh",
                "{}"
            )
            .Succeeded();
        Spawn(
                "run",
                Write(
                    "own.json",
                    batch with
                    {
                        Jobs = [.. batch.Jobs.Select(job => job with { Command = "printf '%s\\0' {} >> seen" })],
                    }
                ),
                "--logs",
                "more"
            )
            .Succeeded();
        Assert.Equal(names.Concat(names).Order(), File.ReadAllText(At("seen")).TrimEnd('\0').Split('\0').Order());
        Assert.Equal(
            Enumerable.Repeat("hello\n", names.Length),
            Directory.GetFiles(At("deep/logs")).Select(File.ReadAllText)
        );
        Assert.Empty(Directory.GetFiles(At("deep")));
        Assert.False(File.Exists(At("pwned")));
    }

    [Needs]
    public void ExitCodesAndReportedRewardsCountAndAreRecorded()
    {
        Write(
            "jobs.csv",
            "job,command\nsat,exit 10\n=zero,sleep 1.1\nrich,echo 7 > $ALLOT_RESULT; "
                + "exit 20\nodd,echo passed > $ALLOT_RESULT; exit 10\nstuck,sleep 600\n"
        );
        Output output = Spawn(
            "run",
            "history.csv",
            "--jobs",
            "jobs.csv",
            "--budget",
            "8s",
            "--workers",
            "5",
            "--ok-codes",
            "10,20",
            "--record",
            "history.csv",
            "--json"
        );
        Assert.Equal((9, 3, 1, 1), (output["reward"], output["ok"], output["failed"], output["timeout"]));
        Assert.Contains("broad prior", output.Errors);
        Assert.Equal(
            ["'=zero failed ", "odd ok ", "rich ok 7", "sat ok ", "stuck timeout "],
            Lines("history.csv")
                .Skip(1)
                .Select(line => line.Split(','))
                .Select(cells => $"{cells[0]} {cells[3]} {cells[4]}")
                .Order(StringComparer.Ordinal)
        );
        Assert.Contains("5 runs of 5 jobs (1 failed, 1 timed out)", Tool("fit", At("history.csv")).Errors);
    }

    [Needs]
    public void RecordingKeepsAHistorysOwnForm()
    {
        Write("h.csv", "Result;Elapsed (ms);Test\r\nok;1500,5;a", System.Text.Encoding.Unicode);
        Spawn("run", "h.csv", "--budget", "60", "--record", "h.csv", "--", "false").Succeeded();
        Assert.Matches(
            @"^Result;Elapsed \(ms\);Test\r\nok;1500,5;a\r\nfailed;""?\d+,\d+""?;a\r\n$",
            File.ReadAllText(At("h.csv"))
        );
        Spawn("run", "h.csv", "--budget", "60", "--record", Write("bare.csv", "job,duration\n"), "--", "touch", "ran")
            .Refused("status column");
        Assert.False(File.Exists(At("ran")));
    }

    [Needs]
    public void PausedJobsStopContinueAndAreKilledInTheEnd()
    {
        // Each job looks promising at first, so all get a short turn before any gets a long one.
        ImmutableArray<Outcome> outcomes = [new(0.15, 1, 0.6), new(2.5, 1, 0.3), new(Outcome.Never, 0, 0.1)];
        var model = new Model
        {
            Budget = 4,
            Interrupt = Interrupt.Pause,
            Jobs = [new("short", outcomes), new("endless", outcomes) { Count = 2 }],
        };
        const string Script =
            "echo $0 >> starts; if [ $0 = endless ]; then sleep 600; fi; for i in 1 2 3 4 5 6; do sleep 0.1; done";
        Output output = Spawn("run", Write("m.json", model), "--policy", "exact", "--json", "--", "sh", "-c", Script);
        Assert.Equal(1, output["reward"]);
        Assert.Equal(["short", "endless", "endless"], Lines("starts"));
        Assert.Empty(Survivors());
    }

    [Needs]
    public void ArmsReportTheirStateAndALargerBudgetGoesOn()
    {
        var lead = new MarkovArm(
            "lead",
            "cold",
            [
                new("cold") { Next = [new("cold", 0.5), new("warm", 0.5)] },
                new("warm") { Reward = 5, Next = [new("cold", 0.5), new("warm", 0.5)] },
            ]
        );
        string[] Command(int budget) =>
            [
                "run",
                Write("m.json", new Model { Budget = 2, Arms = [lead] }),
                "--budget",
                $"{budget}",
                "--journal",
                "j",
                "--json",
                "--",
                "sh",
                "-c",
                "echo $0 $ALLOT_STATE >> plays; echo warm > $ALLOT_RESULT",
            ];
        Assert.Equal((5, 2), (Spawn(Command(2))["reward"], Spawn(Command(2))["spent"]));
        Assert.Equal(15, Spawn(Command(4))["reward"]);
        Assert.Equal(["lead cold", "lead warm", "lead warm", "lead warm"], Lines("plays"));
        Spawn(Command(3)).Refused("not lower it");
    }

    [Needs]
    public void ATopUpRunsWhatWasLeftAndRepeatsNothing()
    {
        string model = Write(
            "m.json",
            new Model
            {
                Budget = 2.5,
                Jobs = [new("quick", [new(0.5, 1, 1)]) { Count = 2 }, new("long", [new(30, 1, 1)]) { Count = 2 }],
            }
        );
        string[] command =
        [
            "--journal",
            "j",
            "--record",
            "h.csv",
            "--json",
            "--",
            "sh",
            "-c",
            "echo $0 $ALLOT_COPY >> ran",
        ];
        Assert.Equal("not-worthwhile", (string?)Spawn(["run", model, .. command]).Json["stopReason"]);
        Assert.Equal(4, Spawn(["run", model, "--budget", "100", .. command])["reward"]);
        Assert.Equal(4, Spawn(["run", model, .. command])["reward"]);
        Assert.Equal(["quick 1", "quick 2", "long 1", "long 2"], Lines("ran"));
        Assert.Equal(5, Lines("h.csv").Length);
    }

    [Needs]
    public void AResumeEndsLeftoversAndKeepsOthersOut()
    {
        string[] command =
        [
            "run",
            Write("m.json", Batch(100, 50, "job")),
            "--journal",
            "j",
            "--json",
            "--",
            "sh",
            "-c",
            "if [ ! -e once ]; then touch once; setsid sleep 600 & sleep 600; fi",
        ];
        using Process runner = Start(Executable, command);
        Eventually(() => Survivors().Count == 2, "the job start");
        Spawn(command).Refused("in use by another");
        runner.Kill();
        runner.WaitForExit();

        Assert.Equal(2, Survivors().Count);

        Output output = Spawn(command);
        Assert.Equal(1, output["reward"]);
        Assert.Empty(Survivors());
    }

    [Needs]
    public void AProcessThatMerelyHasARecordedIdIsLeftAlone()
    {
        using Process bystander = Start("setsid", "sleep", "600");
        Eventually(() => Survivors().Count == 1, "the bystander start");
        string[] command = ["run", Write("m.json", Batch(100, 50, "job")), "--journal", "j", "--", "true"];
        Spawn(command).Succeeded();
        using (var journal = Journal.Open(At("j")))
            journal.NoteProcess(Survivors()[0], "another boot/1");
        Spawn(command).Succeeded();
        Assert.Single(Survivors());
        bystander.Kill();
    }

    [Needs(NeedsAttribute.Time)]
    public void ARunnerKilledAtFiftyMomentsLosesNoResultAndRepeatsNoFinishedJob()
    {
        Tool(
                "plan",
                Write(
                    "m.json",
                    new Model
                    {
                        Budget = 5000,
                        Workers = 2,
                        Jobs = [new("job", [new(5, 1, 1)]) { Count = 600 }],
                    }
                ),
                "--policy",
                "greedy",
                "--out",
                At("plan.json")
            )
            .Succeeded();
        string[] command =
        [
            "run",
            "plan.json",
            "--journal",
            "j",
            "--json",
            "--",
            "sh",
            "-c",
            "echo $ALLOT_COPY >> ran; sleep 0.01",
        ];
        var random = new Random(7);
        string kept = "";
        for (int moment = 0; moment < 50; moment++)
        {
            int started = Lines("ran").Length;
            HashSet<string> finished = Finished();
            using Process runner = Start(Executable, command);
            Eventually(() => Lines("ran").Length > started || runner.HasExited, "a job start");
            Thread.Sleep(random.Next(40));
            runner.Kill();
            runner.WaitForExit();
            Assert.DoesNotContain(Lines("ran").Skip(started), finished.Contains);
            string journal = ReadJournal();
            Assert.StartsWith(kept, journal);
            kept = journal[..(journal.LastIndexOf('\n') + 1)];
        }

        Assert.Equal(600, Spawn(command)["reward"]);
        Assert.Equal(600, Finished().Count);
        Assert.InRange(Lines("ran").Length, 600, 700);
    }

    [Needs]
    public void AnInterruptedRunStopsItsJobsSaysWhyAndResumes()
    {
        string[] command =
        [
            "run",
            Write("m.json", Batch(100, 50, "job")),
            "--journal",
            "j",
            "--",
            "sh",
            "-c",
            "if [ ! -e once ]; then touch once; sleep 600; fi",
        ];
        Process runner = Start(Executable, command);
        Eventually(() => Survivors().Count == 1, "the job start");
        Shell($"kill -TERM {runner.Id}");
        Output output = Finish(runner);
        Assert.Equal(130, output.ExitCode);
        Assert.Contains("because it was interrupted", output.Text);
        Assert.Empty(Survivors());
        Assert.Contains("\nEarned 1 ", Spawn(command).Text);
    }

    [Needs]
    public void ACommandThatDoesNotExistIsBadInput() =>
        Spawn("run", Write("m.json", Batch(9, 1, "job")), "--", "./no-such-solver")
            .Refused("cannot start './no-such-solver'");

    /// <summary>
    /// A child that was being started shares the dead runner's lock for an instant, so this does not take it.
    /// </summary>
    private string ReadJournal() => Shell("cat j 2>/dev/null || true").Text;

    private HashSet<string> Finished()
    {
        List<JsonNode> records = [.. ReadJournal().Split('\n').SkipLast(1).Select(line => JsonNode.Parse(line[17..])!)];
        Dictionary<int, int> unitOfId = records
            .Where(record => (string?)record["type"] == "run")
            .ToDictionary(record => (int)record["id"]!, record => (int)record["unit"]!);
        return
        [
            .. records
                .Where(record => (string?)record["type"] == "result")
                .Select(record => $"{unitOfId[(int)record["id"]!] + 1}"),
        ];
    }
}
