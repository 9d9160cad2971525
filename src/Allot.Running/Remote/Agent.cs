using Allot.Running.Executors;
using Allot.Running.Unix;

namespace Allot.Running.Remote;

/// <summary>
/// Runs the commands that it is sent, as a run on this machine would. When its input ends or falls silent, as it does if the runner
/// dies or the network fails, it kills them and exits.
/// </summary>
/// <param name="output">For its reports, from any thread.</param>
/// <param name="task">Its number among the tasks of a Slurm step, which share the runner's files. Null if it serves a whole host, and relays them.</param>
internal sealed class Agent(TextWriter output, int? task)
{
    /// <summary>The word that makes the tool an agent, and the one that follows it on a host.</summary>
    public const string Word = "[agent]";
    public const string Relays = "host";

    private const double SecondsPerTidy = 1;

    /// <summary>By then the runner has given the host up, and started its jobs elsewhere.</summary>
    private const int MostMissedBeats = 20;

    private readonly Inbox<Action> inbox = new();
    private readonly Dictionary<int, IProcessTree> running = [];
    private readonly DirectoryInfo? scratch = task is null ? Directory.CreateTempSubdirectory("allot-") : null;
    private readonly Lock speaking = new();
    private volatile bool isOver;
    private bool isSuspended;
    private int missedBeats;

    public static string Version => typeof(Agent).Assembly.GetName().Version!.ToString(3);

    public void Serve(TextReader input)
    {
        Children.Claim();
        var host = new UnixHost(journal: null);
        using var signals = new RunSignals(End, suspend: () => { });
        using var tidying = new Timer(
            _ => inbox.Post(() => Beat(host)),
            null,
            TimeSpan.FromSeconds(SecondsPerTidy),
            TimeSpan.FromSeconds(SecondsPerTidy)
        );
        new Thread(() => Listen(input, host)) { IsBackground = true }.Start();
        try
        {
            Say(new(task ?? 0) { Version = Version, Cores = Environment.ProcessorCount });
            for (; !isOver; inbox.Wait(SecondsPerTidy))
                Array.ForEach(inbox.TakeAll(), act => act());
        }
        finally
        {
            host.Close();
            scratch?.Delete(recursive: true);
        }
    }

    private void Say(AgentReport report)
    {
        lock (speaking)
            output.WriteLine(report.Line());
    }

    /// <summary>A runner that is suspended pauses its jobs first, and is then silent.</summary>
    private void Beat(UnixHost host)
    {
        host.Tidy();
        missedBeats = running.Count == 0 || isSuspended || task is not null ? 0 : missedBeats + 1;
        isOver |= missedBeats > MostMissedBeats;
        Send(() => Say(new(task ?? 0, AgentReport.Heartbeat)));
    }

    /// <summary>Over a network, writing may block for good, and the commands must still be ended.</summary>
    private void Send(Action write)
    {
        if (task is null)
            _ = Task.Run(write);
        else
            write();
    }

    private void End()
    {
        isOver = true;
        inbox.Wake();
    }

    /// <summary>srun sends every line to every task.</summary>
    private void Listen(TextReader input, UnixHost host)
    {
        while (input.ReadLine() is { } line)
        {
            if (line.EndsWith('}') && AgentOrder.Parse(line) is var order && order.Task == (task ?? order.Task))
                inbox.Post(() => Obey(order, host));
        }

        End();
    }

    private void Obey(AgentOrder order, UnixHost host)
    {
        (missedBeats, isSuspended) = (0, order.Order == TreeOrder.Pause);
        if (order.Launch is not { } launch)
        {
            running.GetValueOrDefault(order.Id)?.Send(order.Order);
            return;
        }

        FileRelay? relay = scratch is null ? null : new(Path.Combine(scratch.FullName, $"{order.Id}"), order, Say);
        IProcessTree tree = running[order.Id] = host.Start(relay?.Launch ?? launch);
        _ = (relay?.Follow(tree.Exit) ?? tree.Exit).ContinueWith(
            _ =>
                inbox.Post(() =>
                {
                    running.Remove(order.Id);
                    Send(() => Say(new(order.Task, order.Id, tree.Exit.Result)));
                }),
            CancellationToken.None,
            TaskContinuationOptions.ExecuteSynchronously,
            TaskScheduler.Default
        );
    }
}
