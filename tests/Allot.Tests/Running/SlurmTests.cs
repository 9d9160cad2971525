using System.Diagnostics;
using Allot.Tests.Product;

namespace Allot.Tests.Running;

[Collection(RealTime.Name)]
public class SlurmTests : RealJobs
{
    private const string Job =
        "echo \"$SLURMD_NODENAME $0\" >> ran; case $0 in stuck*) trap '' TERM; sleep 600 & wait;; "
        + "*) sleep 600 & sleep 0.2;; esac";

    [Needs("munged", "slurmctld", "slurmd", "salloc")]
    public void ABatchRunsOnTwoNodesWithItsCutoffsAndTheAllocationsSize()
    {
        using SlurmCluster cluster = Cluster();
        Model batch = Batch(double.NaN, 1.5, "stuck1", "stuck2", "a b;$x", "b", "c", "d");
        Output output = Finish(
            Allocate("run", Write("m.json", batch), "--executor", "slurm", "--json", "--", "sh", "-c", Job)
        );
        Assert.Equal((4, 2, "finished"), (output["reward"], output["timeout"], (string?)output.Json["stopReason"]));
        Assert.InRange(output["budget"], 100, 120);
        Assert.Equal(batch.Jobs.Select(job => job.Name).Order(), Lines("ran").Select(line => line[3..]).Order());
        Assert.Equal(["n1", "n2"], Lines("ran").Select(line => line[..2]).Distinct().Order());
        Assert.Empty(Survivors());

        Assert.All(Manual.Scripts(script => script.Contains("salloc", StringComparison.Ordinal)), script =>
            Shell(script).Succeeded()
        );
    }

    [Needs("munged", "slurmctld", "slurmd", "salloc")]
    public void ARunSurvivesTheLossOfASlurmd()
    {
        using SlurmCluster cluster = Cluster();
        Process run = Allocate(
            "run",
            Write("m.json", Batch(100, 2, [.. Enumerable.Range(0, 12).Select(i => $"job{i}")])),
            "--executor",
            "slurm",
            "--json",
            "--",
            "sh",
            "-c",
            Job
        );
        Eventually(
            () => Lines("ran").Any(line => line.StartsWith("n2", StringComparison.Ordinal)),
            "a job on the second node"
        );
        cluster.Stop("n2");
        Output output = Finish(run);
        Assert.Equal(12, output["reward"]);
        Assert.Contains("node n2 does not answer", output.Errors);
        Assert.Empty(Survivors());
    }

    [Fact]
    public void OutsideAnAllocationItSaysHowToGetOne()
    {
        Variables["SLURM_JOB_ID"] = null!;
        Spawn("run", Write("m.json", Batch(9, 1, "job")), "--executor", "slurm", "--", "true")
            .Refused(OperatingSystem.IsWindows() ? "WSL" : "salloc");
    }

    private SlurmCluster Cluster()
    {
        var cluster = new SlurmCluster();
        Variables["SLURM_CONF"] = cluster.Configuration;
        try
        {
            Eventually(
                () => Shell("sleep 0.2; sinfo --noheader --states=idle --format=%D || true").Text.Trim() == "2",
                "both nodes come up"
            );
            return cluster;
        }
        catch
        {
            cluster.Dispose();
            throw;
        }
    }

    private Process Allocate(params string[] arguments) =>
        Start("salloc", ["--quiet", "--nodes=2", "--ntasks=2", "--time=2", "--no-kill", Executable, .. arguments]);
}
