using System.Runtime.Versioning;

namespace Allot.Tests.Running;

/// <summary>Jobs on other hosts, through a real sshd, and the habits that users of GNU parallel bring.</summary>
[UnsupportedOSPlatform("windows")]
public class SshTests : RealJobs
{
    private const string Sshd = "sshd";

    [Needs(Sshd)]
    public void ReportsAndLogsComeBackAndAStoppedJobEnds()
    {
        const string Script =
            """echo "$1 by $SSH_CONNECTION"; echo 2 >> "$ALLOT_RESULT"; [ "$1" != stuck ] || exec sleep 99""";
        using SshServer server = Server();
        Output run = Run(
            "it's $(touch x) y\nb\nstuck\n",
            "2/first,1/second",
            "--keep",
            "best",
            "--timeout",
            "3s",
            "--logs",
            "logs",
            "--",
            "sh",
            "-c",
            Script,
            "sh",
            "{}"
        );
        Assert.Equal(6, run["reward"]);
        Assert.Contains(Directory.GetFiles(At("logs")), log =>
            File.ReadAllText(log).StartsWith("it's $(touch x) y by 127.0.0.1", StringComparison.Ordinal)
        );
        Assert.Empty(Survivors());
    }

    [Needs(Sshd)]
    public void AHostThatLosesItsConnectionEndsItsJobsAndTheyRunAgain()
    {
        const string Script =
            """mkdir once 2> /dev/null || exit 0; kill -9 $(awk '{ print $4 }' /proc/$PPID/stat); exec sleep 99""";
        using SshServer server = Server();
        Output run = Run("a\nb\n", "1/first", "--", "sh", "-c", Script);
        Assert.Equal((2, 0), (run["reward"], run["failed"]));
        Eventually(() => Survivors().Count == 0, "the job end");
    }

    [Needs(Sshd)]
    public void AHostThatCannotRunJobsIsNamedAtTheStart()
    {
        using SshServer server = Server();
        Run("a\n", "stranger", "--", "true").Refused("stranger cannot run jobs", "Host key verification failed");
        File.Delete(Path.Combine(server.Commands, "allot"));
        Run("a\n", "bare", "--", "true").Refused("bare cannot run jobs", "not found", "PATH");
        File.WriteAllText(
            Path.Combine(server.Commands, "allot"),
            "#!/bin/sh\necho '{\"Task\":0,\"Version\":\"9.0.0\"}'; cat\n"
        );
        File.SetUnixFileMode(Path.Combine(server.Commands, "allot"), UnixFileMode.UserRead | UnixFileMode.UserExecute);
        Run("a\n", "newer", "--", "true").Refused("newer: it has Allot 9.0.0");
    }

    [Needs(Sshd)]
    public void TheManualsExampleRuns()
    {
        using SshServer server = Server();
        Assert.Contains(
            "Solved 8 of 8",
            Shell(Product.Manual.Scripts(script => script.Contains("--ssh", StringComparison.Ordinal))[0])
                .Succeeded()
                .Text
        );
    }

    [Needs]
    public void ParallelsPlaceholdersAreFilledInOrRefused()
    {
        Write("in/a b.x.cnf", "p cnf 1 1");
        Write("in/c.cnf", "p cnf 1 1");
        Shell(
                """allot run --jobs in/*.cnf --budget 1m -- touch {.}.one {//}/{/.}.two; allot run --jobs in/*.cnf --budget 1m --method 'm=echo {limit} > {/}'"""
            )
            .Succeeded();
        Assert.Equal(
            "a b.x.cnf|a b.x.one|a b.x.two|c.cnf|c.one|c.two",
            string.Join('|', Directory.GetFiles(At("in")).Select(Path.GetFileName).Order(StringComparer.Ordinal))
        );
        Assert.InRange(double.Parse(File.ReadAllText(At("a b.x.cnf")), CultureInfo.InvariantCulture), 1, 60);
        Assert.All("{#} {1} {1/.} {..} {=s/a/b/=}".Split(' '), foreign =>
            Spawn("run", "--jobs", "in", "--budget", "1m", "--", "touch", $"out{foreign}").Refused(foreign)
        );
        Spawn(
                "run",
                "--jobs",
                "in",
                "--budget",
                "1m",
                "--",
                "sh",
                "-c",
                "test ${1} = '[0-9]{3}'",
                "[0-9]{3}",
                "[0-9]{3}"
            )
            .Succeeded();
    }

    private SshServer Server()
    {
        var server = new SshServer(Executable, Folder);
        Variables["PATH"] = $"{server.Commands}:{Environment.GetEnvironmentVariable("PATH")}";
        return server;
    }

    private Output Run(string jobs, string hosts, params string[] more) =>
        Spawn(["run", "--jobs", Write("jobs.txt", jobs), "--budget", "5m", "--json", "--ssh", hosts, .. more]);
}
