using System.Runtime.InteropServices;
using Allot.Running.Executors;
using Microsoft.Win32.SafeHandles;

namespace Allot.Running.Unix;

/// <summary>
/// Runs commands on this machine, each as a process group. It notes them in the journal, so that a later run can end
/// what a crash left behind.
/// </summary>
internal sealed class UnixHost(Journal? journal) : IProcessHost
{
    private readonly string token = Guid.NewGuid().ToString("N")[..16];
    private readonly string[] inherited = InheritedVariables.Read();
    private readonly Dictionary<int, ProcessGroup> groupOfLaunch = [];
    private int launches;

    /// <summary>
    /// Ends what a crashed runner left behind, touching only processes that are provably its own. Returns how many
    /// there were.
    /// </summary>
    public static int EndLeftovers(Journal journal)
    {
        if (OperatingSystem.IsWindows() || journal.LastRunner is not var (earlier, processes))
            return 0;
        List<ProcessId> alive =
        [
            .. processes
                .Select(noted => new ProcessId(noted.Pid, noted.Birth))
                .Where(process => process.IsStillTheSame),
        ];
        alive.ForEach(process => ProcessGroup.Signal(process.Pid, Libc.SIGKILL));
        return Math.Max(alive.Count, OrphanProcesses.KillAll(earlier));
    }

    public IProcessTree Start(ProcessLaunch launch)
    {
        if (launches++ == 0)
            journal?.NoteRunner(token);
        string mark = OrphanProcesses.Mark(token, launches);
        int error;
        int pid;
        try
        {
            using SafeFileHandle log = Descriptors.OpenToAppend(launch.Log);
            error = Spawner.Spawn(
                launch.Arguments,
                [.. inherited, $"{OrphanProcesses.Variable}={mark}", .. launch.Environment],
                input: null,
                log,
                out pid
            );
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException)
        {
            return EndedTree.ByHostFault($"{launch.Log}: cannot be written: {failure.Message.Split(" : ")[0]}");
        }

        if (error != 0)
        {
            return EndedTree.Unstarted(
                launch.Arguments[0],
                Marshal.GetPInvokeErrorMessage(error),
                !Spawner.IsShortage(error)
            );
        }
        ProcessGroup group = groupOfLaunch[launches] = new(pid);
        journal?.NoteProcess(group.Id.Pid, group.Id.Birth);
        if (launch.Memory is not { } limit)
            return group;

        SessionMemory.OfferToKernel(pid);
        return new MemoryGuard(group, () => SessionMemory.Exceeds(pid, mark, limit));
    }

    public void Tidy()
    {
        foreach ((int launch, ProcessGroup group) in groupOfLaunch)
        {
            if (group.Exit.IsCompleted)
                groupOfLaunch.Remove(launch);
        }

        OrphanProcesses.Kill(token, groupOfLaunch.Keys.ToHashSet());
        Children.ReapOrphans();
    }

    public void Close()
    {
        foreach (ProcessGroup group in groupOfLaunch.Values)
            group.Send(TreeOrder.Kill);
        OrphanProcesses.KillAll(token);
    }
}
