using Allot.Running.Executors;
using Allot.Running.Remote;

namespace Allot.Running.Slurm;

/// <summary>Starts one long-lived step on each node of an allocation, with an agent for each task.</summary>
/// <param name="allocation">The nodes and their tasks.</param>
/// <param name="workers">No node needs more tasks than these.</param>
/// <param name="agent">The command that makes this tool an <see cref="Agent"/>, after the user's own flags for srun.</param>
internal sealed class SlurmLauncher(SlurmAllocation allocation, int workers, string[] agent) : ILauncher
{
    /// <summary>These describe the whole allocation, and srun would ask for as much on its one node.</summary>
    private static readonly string[] WholeAllocation = ["SLURM_GPUS", "SLURM_NTASKS_PER_NODE", "SLURM_NTASKS_PER_GPU"];

    public (string Name, int Slots)[] Nodes =>
        Array.ConvertAll(allocation.Nodes, node => (node.Name, Math.Min(node.Tasks, workers)));

    public double TimeLeft => allocation.TimeLeft;

    /// <summary>
    /// Steps overlap since this process may itself run in one, and a lost step must not keep its CPUs.
    /// </summary>
    public AgentLink Launch(string node, int slots)
    {
        // Since Slurm 22.05, srun does not take this over from the allocation.
        string[] cpus = Environment.GetEnvironmentVariable("SLURM_CPUS_PER_TASK") is { } count
            ? [$"--cpus-per-task={count}"]
            : [];

        // A step would ask for all the GPUs of --gpus=N, which one node does not have.
        string[] gpus = allocation.GpusByNode.TryGetValue(node, out int own)
            ? [own > 0 ? $"--gpus={own}" : "--gres=none"]
            : [];
        string[] arguments =
        [
            "srun",
            "--nodes=1",
            $"--nodelist={node}",
            $"--ntasks={slots}",
            .. cpus,
            "--overlap",
            .. gpus,
            "--mpi=none",
            "--export=ALL",
            "--input=all",
            "--kill-on-bad-exit=1",
            "--quiet",
            "--job-name=allot",
            .. agent,
        ];
        IEnumerable<string> environment = InheritedVariables
            .Read()
            .Where(entry => !WholeAllocation.Contains(entry.Split('=')[0]));
        return new(PipedCommand.Start(arguments, environment), agents: slots);
    }
}
