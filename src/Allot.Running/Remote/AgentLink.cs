using System.Collections.Concurrent;
using System.Diagnostics;
using System.Threading.Channels;
using Allot.Running.Executors;

namespace Allot.Running.Remote;

/// <summary>
/// The srun step or ssh connection to one node, with one <see cref="Agent"/> for all its tasks or one for each. When it ends, the commands that it had not
/// reported on are lost.
/// </summary>
internal sealed class AgentLink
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

    private readonly PipedCommand command;
    private readonly long since = Stopwatch.GetTimestamp();
    private readonly ConcurrentDictionary<int, RemoteTree> running = new();
    private readonly ConcurrentDictionary<int, int> load = new();
    private readonly int agents;
    private readonly Channel<string?> orders = Channel.CreateUnbounded<string?>(
        new() { AllowSynchronousContinuations = true }
    );
    private volatile int ready;
    private volatile bool hasEnded;
    private int missedBeats;
    private int lastId;

    public AgentLink(PipedCommand command, int agents)
    {
        (this.command, this.agents) = (command, agents);
        new Thread(Listen) { IsBackground = true }.Start();
        new Thread(Speak) { IsBackground = true }.Start();
    }

    /// <summary>What the launcher or the node had to say, line by line.</summary>
    public ConcurrentQueue<string> Messages { get; } = new();

    public bool IsReady => ready == agents && !hasEnded;

    public bool HasEnded => hasEnded;

    public int Cores { get; private set; }

    /// <summary>Whether any command came to its end here.</summary>
    public bool HasServed { get; private set; }

    public bool IsSilent =>
        ready < agents
            ? Stopwatch.GetElapsedTime(since) > LongestSilence
            : missedBeats > MostMissedBeats
                || running.Values.Any(remote =>
                    remote.KilledAt is { } at && Stopwatch.GetElapsedTime(at) > LongestSilence
                );

    /// <summary>Call about once a second.</summary>
    public void AwaitBeat()
    {
        Interlocked.Increment(ref missedBeats);
        Write(new(Task: 0, AgentReport.Heartbeat));
    }

    public int LoadOf(int task) => load.GetValueOrDefault(task);

    public IProcessTree Start(int task, ProcessLaunch launch)
    {
        int id = ++lastId;
        RemoteTree remote = running[id] = new(this, task, id, launch);
        load.AddOrUpdate(task, 1, (_, count) => count + 1);
        Write(new(task, id, launch));
        if (hasEnded)
            Finish(id, new(ExitKind.Lost));
        return remote;
    }

    /// <summary>Asks the agents to kill their commands and exit.</summary>
    public void HangUp() => orders.Writer.TryWrite(null);

    /// <summary>Agents end when their input does.</summary>
    public void Kill() => command.Process.Send(TreeOrder.Kill);

    /// <summary>Writing fails once the launcher has gone, which the listener learns too.</summary>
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

    private void Write(AgentOrder order) => orders.Writer.TryWrite(order.Line());

    /// <summary>A link that has stalled takes no more, and must not hold up the other nodes. A null hangs up.</summary>
    private void Speak() =>
        Quietly(() =>
        {
            using StreamWriter input = command.Input;
            while (orders.Reader.ReadAsync().AsTask().Result is { } line)
                input.WriteLine(line);
        });

    private void Listen()
    {
        using StreamReader output = command.Output;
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
                case { Version: null, Id: > 0 } sent:
                    Interlocked.Exchange(ref missedBeats, 0);
                    Keep(sent);
                    break;
                case { Version: var version } when version != Agent.Version:
                    Messages.Enqueue(
                        $"it has Allot {version ?? "1"}, and this is {Agent.Version}; install the same version there"
                    );
                    HangUp();
                    break;
                case var hello:
                    Cores = hello.Cores;
                    ready++;
                    break;
            }
        }

        hasEnded = true;
        foreach (int id in running.Keys)
            Finish(id, new(ExitKind.Lost));
    }

    /// <summary>Writes what a command wrote on its own machine to its files here.</summary>
    private void Keep(AgentReport sent)
    {
        try
        {
            if (running.TryGetValue(sent.Id, out RemoteTree? remote) && sent.Log is { } more)
                File.AppendAllBytes(remote.Launch.Log, more);
            if (remote is not null && sent.Report is { } whole)
                File.WriteAllBytes(remote.Launch.Report, whole);
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException)
        {
            running.GetValueOrDefault(sent.Id)?.Send(TreeOrder.Kill);
            Finish(sent.Id, new(ExitKind.HostFault, Cause: failure.Message));
        }
    }

    private void Finish(int id, ProcessExit exit)
    {
        if (!running.TryRemove(id, out RemoteTree? remote))
            return;
        load.AddOrUpdate(remote.Task, 0, (_, count) => count - 1);
        remote.Ended.SetResult(exit);
    }

    private sealed class RemoteTree(AgentLink link, int task, int id, ProcessLaunch launch) : IProcessTree
    {
        public int Task => task;

        public ProcessLaunch Launch => launch;

        public TaskCompletionSource<ProcessExit> Ended { get; } = new();

        public Task<ProcessExit> Exit => Ended.Task;

        public long? KilledAt { get; private set; }

        public void Send(TreeOrder order)
        {
            if (order == TreeOrder.Kill)
                KilledAt ??= Stopwatch.GetTimestamp();
            link.Write(new(task, id, Order: order));
        }
    }
}
