using System.Collections.Concurrent;
using System.Runtime.InteropServices;
using Allot.Running.Executors;

namespace Allot.Running.Unix;

/// <summary>Waits for this process's children, and sees to it that nobody else takes their exit status.</summary>
internal static unsafe class Children
{
    private const int AnyChild = 0;
    private const int ByPid = 1;
    private const int NoHang = 1;
    private const int Exited = 4;

    /// <summary>Where a siginfo_t has si_code and, on Linux, si_pid, counted in ints.</summary>
    private const int CodeAt = 2;
    private const int PidAt = 4;

    private static readonly TimeSpan WhileStopped = TimeSpan.FromMilliseconds(10);
    private static readonly ConcurrentDictionary<int, bool> Awaited = new();
    private static PosixSignalRegistration? claim;

    private static int NoWait => OperatingSystem.IsLinux() ? 0x1000000 : 0x20;

    /// <summary>
    /// As process 1, or with SIGCHLD ignored, .NET reaps every child and drops its status. This takes the signal from
    /// it, after which System.Diagnostics.Process no longer works in this process.
    /// </summary>
    public static void Claim()
    {
        if (OperatingSystem.IsWindows())
            return;

        // .NET installs its handler whenever one is first needed, as for a terminal. This makes now that time.
        claim ??= PosixSignalRegistration.Create(PosixSignal.SIGCHLD, _ => { });
        Libc.signal(Libc.SIGCHLD, handler: 0);
    }

    public static void Expect(int pid) => Awaited[pid] = true;

    /// <summary>CLD_EXITED, CLD_KILLED and CLD_DUMPED. macOS also reports a child that has only stopped.</summary>
    public static bool MeansEnded(int code) => code is >= 1 and <= 3;

    /// <summary>
    /// Leaves the child unreaped, so that its id, and so its group's, cannot yet be given to another process.
    /// </summary>
    public static void AwaitExit(int pid)
    {
        byte* information = stackalloc byte[Libc.OpaqueBytes];
        while (
            Libc.waitid(ByPid, pid, information, Exited | NoWait) == 0
                ? !MeansEnded(((int*)information)[CodeAt])
                : Marshal.GetLastPInvokeError() == Libc.EINTR
        )
        {
            Thread.Sleep(WhileStopped);
        }
    }

    public static ProcessExit Reap(int pid)
    {
        bool isReaped = Libc.waitpid(pid, out int status, 0) == pid;
        Awaited.TryRemove(pid, out _);
        return !isReaped ? new(ExitKind.HostFault, Cause: "something else in this process took a job's exit status")
            : (status & 0x7F) == 0 ? new(ExitKind.Exited, (status >> 8) & 0xFF)
            : new(ExitKind.Signalled, status & 0x7F);
    }

    /// <summary>Process 1 inherits every orphan, which stays a zombie until it is reaped.</summary>
    public static void ReapOrphans()
    {
        byte* information = stackalloc byte[Libc.OpaqueBytes];
        while (Environment.ProcessId == 1 && Libc.waitid(AnyChild, 0, information, Exited | NoHang | NoWait) == 0)
        {
            int pid = ((int*)information)[PidAt];
            if (pid == 0 || Awaited.ContainsKey(pid))
                return;
            _ = Libc.waitpid(pid, out _, NoHang);
        }
    }
}
