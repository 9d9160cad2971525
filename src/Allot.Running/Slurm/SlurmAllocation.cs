using System.Diagnostics;
using System.Text.RegularExpressions;
using Allot.Data.Tables;
using Allot.Running.Executors;
using Allot.Running.Remote;

namespace Allot.Running.Slurm;

/// <summary>
/// The Slurm allocation that this process runs in: its nodes, the tasks that each may hold, and its time.
/// </summary>
internal sealed partial record SlurmAllocation(string JobId, (string Name, int Tasks)[] Nodes, double SecondsLeft)
{
    /// <summary>
    /// The margin leaves seconds to stop the jobs and write the results before Slurm ends the allocation.
    /// </summary>
    private const double MarginShare = 0.02;
    private const double LeastMargin = 3;
    private const double MostMargin = 60;

    private readonly long since = Stopwatch.GetTimestamp();

    /// <summary>The seconds that are left now.</summary>
    public double TimeLeft => SecondsLeft - Stopwatch.GetElapsedTime(since).TotalSeconds;

    /// <summary>Empty unless GPUs were asked for as a total, which Slurm then spreads as it likes.</summary>
    public Dictionary<string, int> GpusByNode { get; private init; } = [];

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
        double left = SecondsLeftOf(job, Ask("squeue", "--noheader", "--jobs", job, "--format=%A %L"));

        return new(
            job,
            [.. names.Zip(tasks)],
            Math.Max(0, left - Math.Clamp(left * MarginShare, LeastMargin, MostMargin))
        )
        {
            GpusByNode = Environment.GetEnvironmentVariable("SLURM_GPUS") is null ? [] : ReadGpus(job),
        };
    }

    /// <summary>One task of an array has the id of the whole array, for which squeue lists them all.</summary>
    public static double SecondsLeftOf(string job, IEnumerable<string> queue) =>
        queue.Select(line => line.Split(' ')).FirstOrDefault(fields => fields[0] == job) is [_, var left]
            ? Durations.Parse(left) ?? double.PositiveInfinity
            : throw new IOException($"squeue does not list job {job}, so the time that it has left is unknown");

    /// <summary>The details have lines such as "Nodes=n[1-2] CPU_IDs=0 Mem=100 GRES=gpu:a100:2(IDX:0-1)".</summary>
    private static Dictionary<string, int> ReadGpus(string job)
    {
        Dictionary<string, int> gpus = [];
        IEnumerable<string> details = Ask("scontrol", "--details", "show", "job", job)
            .SkipWhile(line => !line.StartsWith($"JobId={job} ", StringComparison.Ordinal))
            .TakeWhile((line, number) => number == 0 || !line.StartsWith("JobId=", StringComparison.Ordinal));
        foreach (string line in details.Where(line => line.StartsWith("Nodes=", StringComparison.Ordinal)))
        {
            int count = GpuCount()
                .Matches(line)
                .Sum(match => int.Parse(match.Groups[1].ValueSpan, CultureInfo.InvariantCulture));
            foreach (string node in Ask("scontrol", "show", "hostnames", line.Split('=', ' ')[1]))
                gpus[node] = count;
        }

        return gpus;
    }

    /// <summary>The lines that one of Slurm's programs prints, without its warnings.</summary>
    private static string[] Ask(params string[] arguments)
    {
        // A user's SQUEUE_PARTITION, SQUEUE_STATES and the like are filters, which could hide this very job.
        string filters = $"{arguments[0].ToUpperInvariant()}_";
        PipedCommand command = PipedCommand.Start(
            arguments,
            InheritedVariables.Read().Where(entry => !entry.StartsWith(filters, StringComparison.Ordinal))
        );
        command.Input.Dispose();
        using StreamReader output = command.Output;
        string[] lines = output
            .ReadToEnd()
            .Split('\n', StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries);
        return command.Process.Exit.Result is { Kind: ExitKind.Exited, Number: 0 }
            ? [.. lines.Where(line => !line.StartsWith($"{arguments[0]}:", StringComparison.Ordinal))]
            : throw new IOException($"{arguments[0]} failed: {string.Join('\n', lines)}");
    }

    [GeneratedRegex(@"\bgpu(?::[^:(,\s]+)?(?::|\(CNT:)(\d+)")]
    private static partial Regex GpuCount();
}
