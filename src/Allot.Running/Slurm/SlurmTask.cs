using System.Text.RegularExpressions;

namespace Allot.Running.Slurm;

/// <summary>What a task of a step learns from its environment.</summary>
internal static partial class SlurmTask
{
    /// <summary>
    /// Slurm sets those of the node's vendor, or all. Only the first is narrowed, since on AMD's cards CUDA's numbers count
    /// among those that ROCR's have left.
    /// </summary>
    private static readonly string[] GpuVariables =
    [
        "CUDA_VISIBLE_DEVICES",
        "ROCR_VISIBLE_DEVICES",
        "ZE_AFFINITY_MASK",
    ];

    /// <summary>Narrows this process to its share of the GPUs, and returns the task's number.</summary>
    public static int Enter()
    {
        static int? Number(string variable) =>
            int.TryParse(Environment.GetEnvironmentVariable(variable)?.Split(':')[^1], out int number) ? number : null;
        int task = Number("SLURM_PROCID") ?? 0;
        if (Array.Find(GpuVariables, name => Environment.GetEnvironmentVariable(name) is not null) is { } gpus)
        {
            int? perTask = Number("SLURM_GPUS_PER_TASK")
                ?? GpusIn(Environment.GetEnvironmentVariable("SLURM_TRES_PER_TASK") ?? "");
            Environment.SetEnvironmentVariable(
                gpus,
                ShareOf(Environment.GetEnvironmentVariable(gpus)!, task, Number("SLURM_NTASKS") ?? 1, perTask)
            );
        }

        return task;
    }

    /// <summary>Since 23.11, what each task has is listed as in "cpu=4,gres/gpu:a100=2".</summary>
    public static int? GpusIn(string resources) =>
        GpuCount().Matches(resources) is { Count: > 0 } found
            ? found.Max(match => int.Parse(match.Groups[1].ValueSpan, CultureInfo.InvariantCulture))
            : null;

    /// <summary>Slurm gives each task GPUs of its own only with --gpus-per-task. Otherwise all see the node's, and share them out.</summary>
    public static string ShareOf(string visible, int task, int tasks, int? perTask)
    {
        string[] devices = visible.Split(',');
        return devices.Length <= perTask ? visible
            : devices.Length < tasks ? devices[task % devices.Length]
            : string.Join(',', devices.Where((_, device) => device % tasks == task));
    }

    [GeneratedRegex(@"\bgpu(?::[^:=,]+)?[=:](\d+)(?=,|$)")]
    private static partial Regex GpuCount();
}
