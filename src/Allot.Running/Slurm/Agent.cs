using Allot.Running.Executors;
using Allot.Running.Unix;

namespace Allot.Running.Slurm;

/// <summary>
/// A task of a long-lived step. It runs the commands that it is sent, as a run on this node would. When its input ends,
/// as it does if the runner dies, it kills them and exits.
/// </summary>
internal sealed class Agent(TextWriter output)
{
    /// <summary>The word that makes the tool an agent.</summary>
    public const string Word = "[agent]";

    private const string Gpus = "CUDA_VISIBLE_DEVICES";
    private const double SecondsPerTidy = 1;

    private readonly int task = Number("SLURM_PROCID") ?? 0;
    private readonly Inbox<Action> inbox = new();
    private readonly Dictionary<int, IProcessTree> running = [];
    private volatile bool isOver;

    /// <summary>
    /// Slurm gives each task GPUs of its own only with --gpus-per-task. Otherwise all see the node's, and share them
    /// out.
    /// </summary>
    public static string ShareOf(string visible, int task, int tasks, int? perTask)
    {
        string[] devices = visible.Split(',');
        return devices.Length <= perTask ? visible
            : devices.Length < tasks ? devices[task % devices.Length]
            : string.Join(',', devices.Where((_, device) => device % tasks == task));
    }

    public void Serve(TextReader input)
    {
        Children.Claim();
        if (Environment.GetEnvironmentVariable(Gpus) is { } visible)
        {
            Environment.SetEnvironmentVariable(
                Gpus,
                ShareOf(visible, task, Number("SLURM_NTASKS") ?? 1, Number("SLURM_GPUS_PER_TASK"))
            );
        }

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
            output.WriteLine(new AgentReport(task).Line());
            for (; !isOver; inbox.Wait(SecondsPerTidy))
                Array.ForEach(inbox.TakeAll(), act => act());
        }
        finally
        {
            host.Close();
        }
    }

    /// <summary>The count may follow a kind, as in a100:2.</summary>
    private static int? Number(string variable) =>
        int.TryParse(Environment.GetEnvironmentVariable(variable)?.Split(':')[^1], out int number) ? number : null;

    private void Beat(UnixHost host)
    {
        host.Tidy();
        output.WriteLine(new AgentReport(task, AgentReport.Heartbeat).Line());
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
            if (line.EndsWith('}') && AgentOrder.Parse(line) is var order && order.Task == task)
                inbox.Post(() => Obey(order, host));
        }

        End();
    }

    private void Obey(AgentOrder order, UnixHost host)
    {
        if (order.Launch is null)
        {
            running.GetValueOrDefault(order.Id)?.Send(order.Order);
            return;
        }

        IProcessTree tree = running[order.Id] = host.Start(order.Launch);
        _ = tree.Exit.ContinueWith(
            ended => inbox.Post(() => Report(order.Id, ended.Result)),
            CancellationToken.None,
            TaskContinuationOptions.ExecuteSynchronously,
            TaskScheduler.Default
        );
    }

    private void Report(int id, ProcessExit exit)
    {
        running.Remove(id);
        output.WriteLine(new AgentReport(task, id, exit).Line());
    }
}
