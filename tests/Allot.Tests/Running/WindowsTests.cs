using System.Diagnostics;
using Allot.Running.Windows;

namespace Allot.Tests.Running;

/// <summary>The win-x64 build, under Wine.</summary>
[Collection(RealTime.Name)]
[Trait(Instrumentation.Trait, Instrumentation.Off)]
public class WindowsTests : RealJobs
{
    private const string Job = @"app\Allot.StandIn.exe";

    [Theory]
    [InlineData("plain-1.txt", "plain-1.txt")]
    [InlineData("", "\"\"")]
    [InlineData("a&b", "\"a&b\"")]
    [InlineData(@"c:\my dir\", @"""c:\my dir\\""")]
    [InlineData(@"say \""hi""", @"""say \\\""hi\""""")]
    public void AnArgumentIsQuotedAsTheCRuntimeReadsIt(string argument, string quoted) =>
        Assert.Equal(quoted, CommandLine.Join([argument]));

    /// <summary>One test, since building the tool and Wine's own folder takes most of the time.</summary>
    [Needs(NeedsAttribute.Time, "wine", "wineserver")]
    public void JobsEndWithTheirTreesKeepTheirNamesAndResume()
    {
        Variables["WINEPREFIX"] = At(".wine");
        Variables["WINEDEBUG"] = "-all";
        Variables["WINEDLLOVERRIDES"] = "mshtml=;winemenubuilder.exe=";
        try
        {
            Publish("src/Allot.Cli");
            Publish("tests/Allot.StandIn");

            // Wine's services outlive whatever starts them, and would hold that command's output open.
            Shell(
                    "exec > boot.log 2>&1; WINEDLLOVERRIDES='mscoree,mshtml=' wineboot --init; wineserver --wait; "
                        + "wineserver --persistent; wineboot"
                )
                .Succeeded();
            AHungJobAndItsChildEndAtTheCutoff();
            AllEndWhenTheToolDiesAndTheJournalResumes();
            NamesStaySingleArguments();
            ABatchFileIsFoundAsAShellFindsIt();
            AJobThatBalloonsIsEndedAlone();
        }
        finally
        {
            Shell("wineserver --kill; wineserver --wait; rm -rf .wine");
        }
    }

    private void AHungJobAndItsChildEndAtTheCutoff()
    {
        Write("m.json", Batch(200, 8, "hang", "fail", "fine"));
        Output output = Finish(Wine("run", "m.json", "--results", "r.csv", "--json", "--", Job));
        Assert.Equal((1, 1, 1), (output["ok"], output["failed"], output["timeout"]));
        Assert.Contains("child", Seen());
        Assert.Contains("fail (exit code 3)", output.Errors);
        string log = ((string)output.Json["failures"]![0]!["log"]!).Replace('\\', '/');
        Assert.Equal(["worker 1"], Lines(log).Distinct());
        Eventually(() => JobProcesses == 0, "the job and its child end");
    }

    private void AllEndWhenTheToolDiesAndTheJournalResumes()
    {
        File.Delete(At("hung"));
        File.Delete(At("seen"));
        Write("m.json", Batch(900, 200, "first", "hang-once"));
        string[] command = ["run", "m.json", "--journal", "j", "--json", "--", Job];
        using Process runner = Wine(command);
        Eventually(() => Seen().Contains("child") && JobProcesses == 2, "the job and its child start");
        Assert.True((bool)Finish(Wine("status", "j", "--json")).Json["inUse"]!);
        Finish(Wine(command)).Refused("in use by another");
        runner.Kill();
        Eventually(() => JobProcesses == 0, "the job and its child end");

        Assert.Equal(2, Finish(Wine(command))["ok"]);
        Assert.Equal(["first", "hang-once", "child", "hang-once"], Seen());
    }

    private void NamesStaySingleArguments()
    {
        File.Delete(At("seen"));
        string[] harmless = ["a b", "x & echo pwned > pwned", "ünï ^ (code)"];
        string[] names = [.. harmless, "it's \"quoted\"", @"ends in \", "%PATH%"];
        Write("m.json", Batch(900, 100, names));
        Finish(Wine("run", "m.json", "--", Job, "{}", "{%}")).Succeeded();
        Assert.Equal(names.Select(name => name + "|1"), Seen());

        static Model ThroughCmd(string[] jobs)
        {
            Model batch = Batch(900, 100, jobs);
            return batch with { Jobs = [.. batch.Jobs.Select(job => job with { Command = Job + " {} \"in {}\"" })] };
        }

        File.Delete(At("seen"));
        Write("m.json", ThroughCmd(harmless));
        Finish(Wine("run", "m.json")).Succeeded();
        Assert.Equal(harmless.Select(name => $"{name}|in {name}"), Seen());
        Write("m.json", ThroughCmd(names));
        Finish(Wine("run", "m.json")).Refused("cmd cannot take");
        Finish(Wine("run", "m.json", "--interrupt", "pause")).Refused("cannot pause");
    }

    private void ABatchFileIsFoundAsAShellFindsIt()
    {
        File.Delete(At("seen"));
        string[] names = ["a b", "x & echo pwned"];
        Write("m.json", Batch(900, 100, names));
        Write("my tools/npm.cmd", $"@{Job} %*\r\n");
        Variables["WINEPATH"] = "Z:" + At("my tools").Replace('/', '\\');
        Finish(Wine("run", "m.json", "--", "npm", "test", "{}")).Succeeded();
        Assert.Equal(names.Select(name => $"test|{name}"), Seen());
    }

    private void AJobThatBalloonsIsEndedAlone()
    {
        Write("m.json", Batch(900, 60, "balloon", "fine"));
        Output output = Finish(Wine("run", "m.json", "--memory", "300M", "--json", "--", Job));
        Assert.Equal((1, 1), (output["ok"], output["failed"]));
        Assert.Contains("balloon (out of memory)", output.Errors);
    }

    /// <summary>Linux keeps the first fifteen letters of a program's name.</summary>
    private int JobProcesses => Survivors("Allot.StandIn.exe"[..15]).Count;

    private string[] Seen() => File.Exists(At("seen")) ? File.ReadAllText(At("seen")).TrimEnd('\0').Split('\0') : [];

    private Process Wine(params string[] arguments) => Start("wine", ["app/allot.exe", .. arguments]);

    private void Publish(string project) =>
        Finish(
                Start(
                    "dotnet",
                    [
                        "publish",
                        Path.Combine(Repository.Root, project),
                        "-r",
                        "win-x64",
                        "--self-contained",
                        "-o",
                        At("app"),
                        "--artifacts-path",
                        At("built"),
                        "-nodeReuse:false",
                        "-p:PublishReadyToRun=false",
                        "-p:RunAnalyzers=false",
                        "-p:EnforceCodeStyleInBuild=false",
                    ]
                )
            )
            .Succeeded();
}
