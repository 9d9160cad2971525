using System.Diagnostics;
using Allot.Running.Slurm;
using Allot.Tests.Product;

namespace Allot.Tests.Running;

[Collection(RealTime.Name)]
[Trait(Instrumentation.Trait, Instrumentation.Off)]
public class SlurmTests : RealJobs
{
    private const string Job =
        "echo \"$SLURMD_NODENAME $0\" >> ran; case $0 in stuck*) trap '' TERM; sleep 600 & wait;; "
        + "*) sleep 600 & sleep 0.2;; esac";

    [Needs(NeedsAttribute.Time, "munged", "slurmctld", "slurmd", "salloc")]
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

    [Needs(NeedsAttribute.Time, "munged", "slurmctld", "slurmd", "salloc")]
    public void ARunSurvivesTheLossOfANode()
    {
        using SlurmCluster cluster = Cluster(needsRetries: true);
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
        Shell(
            "for agent in $(pgrep -f '[[]agent]$'); do "
                + "grep -qzxF SANDBOX=$SANDBOX /proc/$agent/environ && grep -qzx SLURMD_NODENAME=n2 /proc/$agent/environ "
                + "&& kill $agent; done; true"
        );
        Output output = Finish(run);
        Assert.Equal(12, output["reward"]);
        Assert.Contains("n2: its connection or step ended", output.Errors);
        Assert.Empty(Survivors());
    }

    [Needs(NeedsAttribute.Time, "munged", "slurmctld", "slurmd", "salloc")]
    public void JobsGetGpusOfTheirOwnHoweverTheyWereAskedFor()
    {
        using SlurmCluster cluster = Cluster();
        Write("m.json", Batch(100, 20, "a", "b", "c", "d"));
        Assert.All(["--gpus=4", "--gpus-per-task=1", "--gres=gpu:2"], gpus =>
        {
            const string Note = "echo $SLURMD_NODENAME $CUDA_VISIBLE_DEVICES >> gpus; sleep 0.5";
            Shell($"rm -f gpus; salloc -Q -t2 -N2 -n4 {gpus} allot run m.json --executor slurm -- sh -c '{Note}'")
                .Succeeded();
            Assert.Equal(["n1 0", "n1 1", "n2 0", "n2 1"], Lines("gpus").Order());
        });
    }

    [Needs(NeedsAttribute.Time, "munged", "slurmctld", "slurmd", "salloc")]
    public void AnInterruptionGivesGraceAStepIsStartedAgainAndSrunsErrorsAreShown()
    {
        using SlurmCluster cluster = Cluster(needsRetries: true);
        Write("m.json", Batch(100, 50, "job"));
        Write("job.sh", "trap 'sleep 0.3; touch saved; exit 1' TERM; touch began; sleep 600 & wait");
        Write(
            "interrupt.sh",
            "allot run m.json --executor slurm --grace 9 -- sh job.sh & until [ -e began ]; do sleep 0.1; done; kill $!; wait"
        );
        Shell("salloc -Q -t2 -n1 sh interrupt.sh").Succeeded();
        Assert.True(File.Exists(At("saved")));

        const string EndsItsAgentOnce = "[ -e once ] || { touch once; kill $PPID; sleep 600; }";
        Assert.Equal(
            1,
            Shell($"salloc -Q -t2 -n1 allot run m.json --executor slurm --json -- sh -c '{EndsItsAgentOnce}'")["ok"]
        );

        Output refused = Shell(
            "salloc -Q -t2 -n1 allot run m.json --executor slurm --srun-arg=--cpus-per-task=99 -- true"
        );
        Assert.Equal(1, refused.ExitCode);
        Assert.Contains("srun: error", refused.Errors);
        Assert.Contains("gets no more work", refused.Errors);
        Assert.Empty(Survivors());
    }

    [Needs(NeedsAttribute.Time, "munged", "slurmctld", "slurmd", "salloc")]
    public void AKilledStepIsReplacedAndTheUsersQueueFiltersHideNothing()
    {
        using SlurmCluster cluster = Cluster(needsRetries: true);
        Variables["SQUEUE_STATES"] = "PENDING";
        Write("jobs.txt", "a\nb\n");
        Write("job.sh", "if mkdir once; then kill -9 $(ps -o ppid= -p $PPID); sleep 5; fi");
        Output output = Shell(
            "salloc -Q -t2 -n1 --no-kill allot run --jobs jobs.txt --executor slurm --json -- sh job.sh"
        );
        Assert.Equal(2, output["ok"]);
        Assert.InRange(output["budget"], 100, 120);
    }

    [Fact]
    public void OutsideAnAllocationItSaysHowToGetOne()
    {
        Variables["SLURM_JOB_ID"] = null!;
        Spawn("run", Write("m.json", Batch(9, 1, "job")), "--executor", "slurm", "--", "true").Refused("salloc");
    }

    [Theory]
    [InlineData("0,1", 1, 2, null, "1")]
    [InlineData("0,1,2,3", 0, 2, null, "0,2")]
    [InlineData("0,1", 3, 4, null, "1")]
    [InlineData("2,3", 1, 2, 2, "2,3")]
    public void TasksShareOutTheGpusThatAllOfThemSee(string visible, int task, int tasks, int? perTask, string share) =>
        Assert.Equal(share, SlurmTask.ShareOf(visible, task, tasks, perTask));

    [Theory]
    [InlineData("gres/gpu=2", 2)]
    [InlineData("cpu=4,gres/gpu:a100=3", 3)]
    [InlineData("gres:gpu:4", 4)]
    [InlineData("cpu=4,gres/gpumem=8", null)]
    public void TheGpusOfATaskAreReadFromItsResources(string resources, int? gpus) =>
        Assert.Equal(gpus, SlurmTask.GpusIn(resources));

    [Fact]
    public void AnArraysLastTaskFindsItsOwnTime() =>
        Assert.Equal(90, SlurmAllocation.SecondsLeftOf("7", ["8 0:05", "7 1:30", "9 UNLIMITED"]));

    private SlurmCluster Cluster(bool needsRetries = false)
    {
        var cluster = new SlurmCluster(steps: needsRetries ? 100 : 2);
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
