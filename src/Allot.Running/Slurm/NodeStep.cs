using System.Collections.Concurrent;
using System.Diagnostics;
using Allot.Running.Executors;

namespace Allot.Running.Slurm;

/// <summary>
/// One srun step on one node, with an <see cref="Agent"/> for each task. When it ends, the commands that it had not
/// reported on are lost.
/// </summary>
internal sealed class NodeStep
{
    /// <summary>
    /// An agent that is silent this long after being started, or after a kill, has gone with its node.
    /// </summary>
    private static readonly TimeSpan LongestSilence = TimeSpan.FromSeconds(60);

    /// <summary>
    /// Agents report each second. srun itself waits over a minute for a step that was killed, so this many missed reports
    /// mean that it is gone. They are counted by the runner's own looks, which stop while it is suspended.
    /// </summary>
    private const int MostMissedBeats = 15;

    private readonly SlurmCommand srun;
    private readonly long since = Stopwatch.GetTimestamp();
    private readonly ConcurrentDictionary<int, Remote> running = new();
    private readonly int[] load;
    private volatile int ready;
    private volatile bool hasEnded;
    private int missedBeats;
    private int lastId;

    public NodeStep(SlurmCommand srun, int tasks)
    {
        this.srun = srun;
        load = new int[tasks];
        new Thread(Listen) { IsBackground = true }.Start();
    }

    /// <summary>What srun or the node had to say, line by line.</summary>
    public ConcurrentQueue<string> Messages { get; } = new();

    public bool IsReady => ready == load.Length && !hasEnded;

    public bool HasEnded => hasEnded;

    /// <summary>Whether any command came to its end here.</summary>
    public bool HasServed { get; private set; }

    public bool IsSilent =>
        ready < load.Length
            ? Stopwatch.GetElapsedTime(since) > LongestSilence
            : missedBeats > MostMissedBeats
                || running.Values.Any(remote =>
                    remote.KilledAt is { } at && Stopwatch.GetElapsedTime(at) > LongestSilence
                );

    /// <summary>Call about once a second.</summary>
    public void AwaitBeat() => Interlocked.Increment(ref missedBeats);

    public int LoadOf(int task) => load[task];

    public IProcessTree Start(int task, ProcessLaunch launch)
    {
        int id = ++lastId;
        Remote remote = running[id] = new(this, task, id);
        Interlocked.Increment(ref load[task]);
        Write(new(task, id, launch));
        if (hasEnded)
            Finish(id, new(ExitKind.Lost));
        return remote;
    }

    /// <summary>Asks the agents to kill their commands and exit.</summary>
    public void HangUp() => Quietly(srun.Input.Dispose);

    /// <summary>Slurm kills a step whose srun has gone.</summary>
    public void Kill() => srun.Process.Send(TreeOrder.Kill);

    /// <summary>Writing fails once srun has gone, which the listener learns too.</summary>
    private static void Quietly(Action write)
    {
        try
        {
            write();
        }
        catch (Exception failure) when (failure is IOException or ObjectDisposedException)
        {
            return;
        }
    }

    private void Write(AgentOrder order) => Quietly(() => srun.Input.WriteLine(order.Line()));

    private void Listen()
    {
        using StreamReader output = srun.Output;
        while (output.ReadLine() is { } line)
        {
            switch (AgentReport.Parse(line))
            {
                case null:
                    Messages.Enqueue(line);
                    break;
                case { Id: AgentReport.Heartbeat }:
                    Interlocked.Exchange(ref missedBeats, 0);
                    break;
                case { Exit: { } exit } report:
                    HasServed = true;
                    Finish(report.Id, exit);
                    break;
                default:
                    ready++;
                    break;
            }
        }

        hasEnded = true;
        foreach (int id in running.Keys)
            Finish(id, new(ExitKind.Lost));
    }

    private void Finish(int id, ProcessExit exit)
    {
        if (!running.TryRemove(id, out Remote? remote))
            return;
        Interlocked.Decrement(ref load[remote.Task]);
        remote.Ended.SetResult(exit);
    }

    private sealed class Remote(NodeStep step, int task, int id) : IProcessTree
    {
        public int Task => task;

        public TaskCompletionSource<ProcessExit> Ended { get; } = new();

        public Task<ProcessExit> Exit => Ended.Task;

        public long? KilledAt { get; private set; }

        public void Send(TreeOrder order)
        {
            if (order == TreeOrder.Kill)
                KilledAt ??= Stopwatch.GetTimestamp();
            step.Write(new(task, id, Order: order));
        }
    }
}
