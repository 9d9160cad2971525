using System.ComponentModel;
using Allot.Running.Executors;
using Microsoft.Win32.SafeHandles;
using static Allot.Running.Windows.Kernel32;

namespace Allot.Running.Windows;

/// <summary>
/// A process in a Job Object of its own, which none of its descendants can leave. Windows ends them all when the last
/// handle closes, and so also when this process dies.
/// </summary>
internal sealed class JobObject : IProcessTree
{
    private const int ProcessIdList = 3;
    private const int ExtendedLimitInformation = 9;
    private const int QueryLimitedInformation = 0x1000;

    /// <summary>The memory of any further processes of one job is not counted.</summary>
    private const int MostListed = 1024;

    /// <summary>The second keeps a crashed job from waiting for someone to close a dialog.</summary>
    private const int KillOnCloseAndDieOnException = 0x2000 | 0x400;

    /// <summary>ERROR_PROCESS_ABORTED: what a job that is ended from here exits with.</summary>
    private const int Aborted = 1067;
    private const int StackBytes = 256 << 10;

    private readonly Lock gate = new();
    private readonly TaskCompletionSource<ProcessExit> exit = new();
    private readonly SafeWaitHandle job = CreateJobObjectW(0, 0);

    /// <summary>Takes over a process that was created suspended, and lets it run.</summary>
    /// <exception cref="Win32Exception">It could not be put in a job, and has been ended.</exception>
    public unsafe JobObject(ProcessInformation created)
    {
        var limits = new ExtendedLimits { LimitFlags = KillOnCloseAndDieOnException };
        if (
            job.IsInvalid
            || !SetInformationJobObject(job, ExtendedLimitInformation, limits, sizeof(ExtendedLimits))
            || !AssignProcessToJobObject(job, created.Process)
        )
        {
            var failure = new Win32Exception();
            _ = TerminateProcess(created.Process, Aborted) | CloseHandle(created.Process) | CloseHandle(created.Thread);
            job.Dispose();
            throw failure;
        }

        _ = ResumeThread(created.Thread) | CloseHandle(created.Thread);
        new Thread(() => exit.SetResult(Wait(created.Process)), StackBytes) { IsBackground = true }.Start();
    }

    public Task<ProcessExit> Exit => exit.Task;

    /// <summary>The working sets of its processes together.</summary>
    public unsafe long ResidentBytes()
    {
        // The list begins with two 32-bit counts: the processes in the job, and those listed.
        long* list = stackalloc long[1 + MostListed];
        lock (gate)
        {
            if (
                job.IsClosed || !QueryInformationJobObject(job, ProcessIdList, list, sizeof(long) * (1 + MostListed), 0)
            )
            {
                return 0;
            }
        }

        long bytes = 0;
        foreach (long pid in new Span<long>(list + 1, ((int*)list)[1]))
        {
            nint process = OpenProcess(QueryLimitedInformation, inherits: false, (int)pid);
            bytes += K32GetProcessMemoryInfo(process, out MemoryCounters counters, sizeof(MemoryCounters))
                ? counters.WorkingSet
                : 0;
            _ = CloseHandle(process);
        }

        return bytes;
    }

    /// <summary>Windows has no request to end that every program understands, so to stop is to kill.</summary>
    public void Send(TreeOrder order)
    {
        if (order is TreeOrder.Pause or TreeOrder.Resume)
            throw new NotSupportedException("Windows cannot pause a job.");
        lock (gate)
        {
            if (!job.IsClosed)
                _ = TerminateJobObject(job, Aborted);
        }
    }

    private ProcessExit Wait(nint process)
    {
        _ = WaitForSingleObject(process, Timeout.Infinite);
        ProcessExit ended = GetExitCodeProcess(process, out int code)
            ? new(ExitKind.Exited, code)
            : new(ExitKind.HostFault, Cause: $"a job's exit code cannot be read: {new Win32Exception().Message}");
        _ = CloseHandle(process);
        Send(TreeOrder.Kill);
        lock (gate)
            job.Dispose();
        return ended;
    }
}
