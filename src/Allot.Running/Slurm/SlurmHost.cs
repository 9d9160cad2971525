using Allot.Running.Executors;

namespace Allot.Running.Slurm;

/// <summary>
/// Runs commands on the nodes of an allocation, through one long-lived step on each. A step that ends is started again,
/// and a node is given up on only when that keeps failing.
/// </summary>
/// <param name="allocation">The nodes and their tasks.</param>
/// <param name="agent">
/// The command that makes this tool an <see cref="Agent"/>, after the user's own flags for srun.
/// </param>
/// <param name="warn">Shows what srun says.</param>
internal sealed class SlurmHost(SlurmAllocation allocation, string[] agent, Action<string> warn) : IProcessHost
{
    /// <summary>Steps in a row that ran nothing. A busy controller refuses one now and then.</summary>
    private const int MostFailures = 3;

    private const string StepEnded = "its step ended, so its jobs start again and so does the step";

    private static readonly TimeSpan BetweenLooks = TimeSpan.FromMilliseconds(5);
    private static readonly TimeSpan LongestClosing = TimeSpan.FromSeconds(2);

    /// <summary>These describe the whole allocation, and srun would ask for as much on its one node.</summary>
    private static readonly string[] WholeAllocation = ["SLURM_GPUS", "SLURM_NTASKS_PER_NODE", "SLURM_NTASKS_PER_GPU"];

    private readonly List<Node> nodes = [];
    private int tasksAtFirst;

    /// <summary>While no node is missing, the user may crowd them with as many workers as they like.</summary>
    public int Capacity
    {
        get
        {
            Look();
            int tasks = nodes.Where(IsUsable).Sum(node => node.Tasks);
            return tasks == tasksAtFirst ? int.MaxValue : tasks;
        }
    }

    public double TimeLeft => allocation.TimeLeft;

    /// <summary>Starts the steps, and waits until each is ready or given up on.</summary>
    public void Open(int workers, CancellationToken cancellation)
    {
        foreach ((string name, int tasks) in allocation.Nodes)
            nodes.Add(new(name, Math.Min(tasks, workers), StartStep(name, Math.Min(tasks, workers))));
        tasksAtFirst = nodes.Sum(node => node.Tasks);
        while (nodes.Exists(node => !node.Step.IsReady) && !cancellation.WaitHandle.WaitOne(BetweenLooks))
            EndSilentSteps();
    }

    /// <summary>Takes the least busy task, and among those spreads the workers over the nodes.</summary>
    public IProcessTree Start(ProcessLaunch launch)
    {
        (Node Node, int Task)[] slots =
        [
            .. nodes
                .Where(IsUsable)
                .SelectMany(node => Enumerable.Range(0, node.Tasks).Select(task => (node, task)))
                .OrderBy(slot => slot.task),
        ];
        if (slots.Length == 0)
            return new EndedTree(new(ExitKind.Lost));
        int own = launch.Worker % slots.Length;
        (Node node, int task) = slots[own..].Concat(slots[..own]).MinBy(slot => slot.Node.Step.LoadOf(slot.Task));
        return node.Step.Start(task, launch);
    }

    public void Tidy()
    {
        foreach (Node node in nodes.Where(node => node.Step.IsReady))
            node.Step.AwaitBeat();
        EndSilentSteps();
    }

    public void Close()
    {
        nodes.ForEach(node => node.Step.HangUp());
        SpinWait.SpinUntil(() => nodes.TrueForAll(node => !node.Step.IsReady), LongestClosing);
        nodes.ForEach(node => node.Step.Kill());
    }

    /// <summary>A step that is still starting gets work only if no other could take it.</summary>
    private bool IsUsable(Node node) => node.Step.IsReady || !nodes.Exists(other => other.Step.IsReady);

    private void EndSilentSteps()
    {
        foreach (Node node in nodes.Where(node => node.Step.IsSilent))
            node.Step.Kill();
        Look();
    }

    /// <summary>Passes on what the steps said, and replaces those that have ended.</summary>
    private void Look()
    {
        foreach (Node node in nodes.ToArray())
        {
            bool hasEnded = node.Step.HasEnded;
            while (node.Step.Messages.TryDequeue(out string? message))
            {
                if (message.Length > 0 && node.Said.Add(message))
                    warn($"{node.Name}: {message}");
            }

            if (hasEnded)
                Replace(node);
        }
    }

    private void Replace(Node node)
    {
        node.Step.HangUp();
        if (node.Said.Add(StepEnded))
            warn($"{node.Name}: {StepEnded}");
        node.Failures = node.Step.HasServed ? 0 : node.Failures + 1;
        if (node.Failures < MostFailures)
        {
            node.Step = StartStep(node.Name, node.Tasks);
            return;
        }

        nodes.Remove(node);
        warn($"node {node.Name} gets no more work, since srun failed there {MostFailures} times in a row");
    }

    /// <summary>
    /// Steps overlap since this process may itself run in one, and a lost step must not keep its CPUs.
    /// </summary>
    private NodeStep StartStep(string node, int tasks)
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
            $"--ntasks={tasks}",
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
        return new(SlurmCommand.Start(arguments, environment), tasks);
    }

    private sealed class Node(string name, int tasks, NodeStep step)
    {
        public string Name => name;

        public int Tasks => tasks;

        public NodeStep Step { get; set; } = step;

        public int Failures { get; set; }

        /// <summary>Each try would otherwise repeat the same error.</summary>
        public HashSet<string> Said { get; } = [];
    }
}
