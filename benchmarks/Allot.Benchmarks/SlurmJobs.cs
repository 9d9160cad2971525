using Allot.Tests.Running;

namespace Allot.Benchmarks;

/// <summary>
/// What a job costs under Slurm, on the private two-node cluster of the tests. Whole allocations are timed.
/// </summary>
internal static class SlurmJobs
{
    private static readonly TimeSpan LongestStart = TimeSpan.FromSeconds(60);

    public static void Run(Bench bench)
    {
        if (bench.Run("sh", "-c", "command -v munged && command -v slurmctld && command -v slurmd").ExitCode != 0)
        {
            Console.WriteLine("Not measured: this section needs munged, slurmctld and slurmd on the PATH.");
            return;
        }

        int jobs = Bench.Size(500, 2);
        using var cluster = new SlurmCluster(steps: jobs + 1);
        Measured Slurm(params string[] command) =>
            bench.Run("env", [$"SLURM_CONF={cluster.Configuration}", .. command]);
        double Allocated(params string[] command) =>
            Slurm(["salloc", "--quiet", "--ntasks=1", .. command]) is { ExitCode: 0 } run
                ? run.Seconds
                : throw new InvalidOperationException($"{command[0]} failed under salloc");

        SpinWait.SpinUntil(
            () => Slurm("sinfo", "--noheader", "--states=idle", "--format=%D").Output.Trim() == "2",
            LongestStart
        );
        string model = bench.Save(new() { Budget = 10 * jobs, Jobs = [new("job", [new(1, 1, 1)]) { Count = jobs }] });
        double own = Allocated(
            Bench.Tool,
            "run",
            model,
            "--executor",
            "slurm",
            "--journal",
            "slurm.journal",
            "--",
            "true"
        );
        double plain = Allocated("sh", "-ec", $"for job in $(seq {jobs}); do srun true; done");
        Bench.Table("Cost of a job", "Allot, with a synced journal", "An `srun` for each", "Ratio");
        Bench.Row(
            $"{jobs:N0} runs of `true`",
            $"{own / jobs * 1000:0.0} ms",
            $"{plain / jobs * 1000:0.0} ms",
            $"{own / plain:0.00}"
        );
    }
}
