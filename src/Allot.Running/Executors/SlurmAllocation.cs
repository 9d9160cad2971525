using System.ComponentModel;
using System.Diagnostics;
using Allot.Data.Tables;

namespace Allot.Running.Executors;

/// <summary>
/// The Slurm allocation that this process runs in: its nodes, the tasks that each may hold, and its time.
/// </summary>
internal sealed record SlurmAllocation(string JobId, (string Name, int Tasks)[] Nodes, double SecondsLeft)
{
    private readonly long since = Stopwatch.GetTimestamp();

    /// <summary>The seconds that are left now.</summary>
    public double TimeLeft => SecondsLeft - Stopwatch.GetElapsedTime(since).TotalSeconds;

    public int Tasks => Nodes.Sum(node => node.Tasks);

    public static SlurmAllocation Current()
    {
        string Variable(string name) =>
            Environment.GetEnvironmentVariable(name)
            ?? throw new AllotException(
                $"--executor slurm runs inside an allocation, and {name} is not set; start it with salloc or sbatch"
            );
        string job = Variable("SLURM_JOB_ID");
        string[] names = Ask("scontrol", "show", "hostnames", Variable("SLURM_JOB_NODELIST"));

        // "2(x3),1" means two tasks on each of three nodes and one on the next.
        IEnumerable<int> tasks = Variable("SLURM_TASKS_PER_NODE")
            .Split(',')
            .Select(part => part.TrimEnd(')').Split("(x"))
            .SelectMany(part =>
                Enumerable.Repeat(
                    int.Parse(part[0], CultureInfo.InvariantCulture),
                    part.Length > 1 ? int.Parse(part[1], CultureInfo.InvariantCulture) : 1
                )
            );
        double left = Durations.Parse(Ask("squeue", "--noheader", "--jobs", job, "--format=%L").FirstOrDefault(""))
            ?? double.PositiveInfinity;

        // The margin leaves time to stop the steps and write the results before Slurm ends the allocation.
        return new(job, [.. names.Zip(tasks)], Math.Max(0, left - Math.Clamp(left / 50, 3, 60)));
    }

    /// <summary>The lines that a Slurm command prints.</summary>
    public static string[] Ask(string program, params string[] arguments)
    {
        try
        {
            using Process process = Process.Start(
                new ProcessStartInfo(program, arguments) { RedirectStandardOutput = true, RedirectStandardError = true }
            )!;
            Task<string> errors = process.StandardError.ReadToEndAsync();
            string output = process.StandardOutput.ReadToEnd();
            process.WaitForExit();
            return process.ExitCode == 0
                ? output.Split('\n', StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries)
                : throw new IOException($"{program} failed: {errors.Result.Trim()}");
        }
        catch (Win32Exception)
        {
            throw new AllotException($"--executor slurm needs '{program}' on the PATH");
        }
    }
}
