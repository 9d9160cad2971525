using Allot.Running.Executors;

namespace Allot.Running.Unix;

/// <summary>A child that leads a process group, and a thread that waits for it.</summary>
internal sealed class ProcessGroup : IProcessTree
{
    private const int StackBytes = 256 << 10;

    /// <summary>
    /// A shutdown or a scheduler sends TERM to the jobs and to this process at once. The end of a job that got it from
    /// elsewhere is reported this much later, so that it is seen as part of the interruption and not as a failure.
    /// </summary>
    private static readonly TimeSpan SharedSignalLag = TimeSpan.FromMilliseconds(100);

    private readonly Lock gate = new();
    private readonly TaskCompletionSource<ProcessExit> exit = new();
    private bool isReaped;
    private bool wasStopped;

    public ProcessGroup(int leader)
    {
        Id = ProcessId.Of(leader);
        Children.Expect(leader);
        new Thread(() => exit.SetResult(Wait()), StackBytes) { IsBackground = true }.Start();
    }

    public ProcessId Id { get; }

    public Task<ProcessExit> Exit => exit.Task;

    public static void Signal(int leader, int signal) => _ = leader > 1 ? Libc.kill(-leader, signal) : 0;

    public void Send(TreeOrder order)
    {
        // A stopped process acts on TERM only once it continues.
        int[] signals = order switch
        {
            TreeOrder.Stop => [Libc.SIGTERM, Libc.SIGCONT],
            TreeOrder.Kill => [Libc.SIGKILL],
            TreeOrder.Pause => [Libc.SIGSTOP],
            _ => [Libc.SIGCONT],
        };
        lock (gate)
        {
            wasStopped |= order == TreeOrder.Stop;

            // Once it is reaped, its id could belong to someone else.
            foreach (int signal in isReaped ? [] : signals)
                Signal(Id.Pid, signal);
        }
    }

    private ProcessExit Wait()
    {
        Children.AwaitExit(Id.Pid);
        ProcessExit ended;
        lock (gate)
        {
            Signal(Id.Pid, Libc.SIGKILL);
            isReaped = true;
            ended = Children.Reap(Id.Pid);
        }

        if (!wasStopped && ended is { Kind: ExitKind.Signalled, Number: Libc.SIGTERM })
            Thread.Sleep(SharedSignalLag);
        return ended;
    }
}
