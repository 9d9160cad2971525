using Allot.Tests.Running;

namespace Allot.Benchmarks;

/// <summary>What a job costs over SSH, on the private server of the tests. Whole processes are timed.</summary>
internal static class SshJobs
{
    public static void Run(Bench bench)
    {
        if (OperatingSystem.IsWindows() || !File.Exists("/usr/sbin/sshd"))
        {
            Console.WriteLine("Not measured: this section needs sshd and parallel.");
            return;
        }

        using var server = new SshServer(Bench.Tool);
        double Milliseconds(int jobs, params string[] command)
        {
            File.WriteAllLines(bench.At("names"), Enumerable.Range(0, jobs).Select(job => $"job{job}"));
            Measured run = bench.Run(
                "env",
                [$"PATH={server.Commands}:{Environment.GetEnvironmentVariable("PATH")}", .. command]
            );
            return run.ExitCode == 0
                ? 1000 * run.Seconds / jobs
                : throw new InvalidOperationException($"{command[0]} failed");
        }

        // Parallel logs in once for each job, so fewer show its cost.
        double own = Milliseconds(
            Bench.Size(500, 2),
            Bench.Tool,
            "run",
            "--jobs",
            "names",
            "--budget",
            "1h",
            "--journal",
            "ssh.journal",
            "--ssh",
            "1/host",
            "--",
            "true"
        );
        double peer = Milliseconds(Bench.Size(20, 1), "parallel", "--will-cite", "-S", "1/host", "-a", "names", "true");
        Bench.Table("Cost of a job", "Allot, with a synced journal", "`parallel -S`", "Ratio");
        Bench.Row("Runs of `true`", $"{own:0.0} ms", $"{peer:0.0} ms", $"{own / peer:0.000}");
    }
}
