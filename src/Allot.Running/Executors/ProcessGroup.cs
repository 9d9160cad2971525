namespace Allot.Running.Executors;

/// <summary>A job's process and everything that it starts. When the first process exits, the rest are killed.</summary>
internal sealed class ProcessGroup
{
    private readonly Lock gate = new();
    private readonly TaskCompletionSource<int> exit = new();
    private bool reaped;

    public ProcessGroup(IReadOnlyList<string> arguments, IReadOnlyList<string> environment, string log)
    {
        File.OpenHandle(log, FileMode.OpenOrCreate, FileAccess.Write, FileShare.ReadWrite).Dispose();
        int output = Posix.OpenToAppend(log);
        try
        {
            Id = ProcessId.Of(Posix.Spawn(arguments, environment, output));
        }
        finally
        {
            Posix.Close(output);
        }

        new Thread(() => exit.SetResult(Wait()), 256 << 10) { IsBackground = true }.Start();
    }

    public ProcessId Id { get; }

    /// <summary>The exit code of the first process.</summary>
    public Task<int> Exit => exit.Task;

    /// <summary>Does nothing once the id could belong to someone else.</summary>
    public void Signal(int signal)
    {
        lock (gate)
        {
            if (!reaped)
                Posix.SignalGroup(Id.Pid, signal);
        }
    }

    private int Wait()
    {
        Posix.AwaitExit(Id.Pid);
        lock (gate)
        {
            Posix.SignalGroup(Id.Pid, Posix.Kill);
            reaped = true;
            return Posix.Reap(Id.Pid);
        }
    }
}
