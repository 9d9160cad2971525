using Allot.Running.Executors;

namespace Allot.Running.Remote;

/// <summary>
/// Runs commands on other machines, through one long-lived link to each. A link that ends is made again, and a node is given up on
/// only when that keeps failing.
/// </summary>
internal sealed class AgentHost(ILauncher launcher, Action<string> warn) : IProcessHost
{
    /// <summary>Links in a row that ran nothing. A busy controller refuses one now and then.</summary>
    private const int MostFailures = 3;

    private const string LinkEnded = "its connection or step ended; Allot opens another, and its jobs start again";

    private static readonly TimeSpan BetweenLooks = TimeSpan.FromMilliseconds(5);
    private static readonly TimeSpan LongestClosing = TimeSpan.FromSeconds(2);

    private readonly List<Node> nodes = [];
    private bool isOpen;

    /// <summary>Those of all nodes at the start.</summary>
    public int Slots { get; private set; }

    /// <summary>While no node is missing, the user may crowd them with as many workers as they like.</summary>
    public int Capacity
    {
        get
        {
            Look();
            int tasks = nodes.Where(IsUsable).Sum(node => node.Tasks);
            return tasks == Slots ? int.MaxValue : tasks;
        }
    }

    public double TimeLeft => launcher.TimeLeft;

    /// <summary>Makes the links, and waits until each is ready or given up on.</summary>
    public AgentHost Open(CancellationToken cancellation)
    {
        foreach ((string name, int slots) in launcher.Nodes)
            nodes.Add(new(name, slots, launcher.Launch(name, slots)));
        Slots = nodes.Sum(node => node.Tasks);
        while (nodes.Exists(node => !node.Link.IsReady) && !cancellation.WaitHandle.WaitOne(BetweenLooks))
            EndSilentLinks();
        foreach (Node node in nodes.Where(node => node.Tasks == 0))
            Slots += node.Tasks = Math.Max(1, node.Link.Cores);
        isOpen = true;
        return this;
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
        (Node node, int task) = slots[own..].Concat(slots[..own]).MinBy(slot => slot.Node.Link.LoadOf(slot.Task));
        return node.Link.Start(task, launch);
    }

    public void Tidy()
    {
        foreach (Node node in nodes.Where(node => node.Link.IsReady))
            node.Link.AwaitBeat();
        EndSilentLinks();
    }

    public void Close()
    {
        nodes.ForEach(node => node.Link.HangUp());
        SpinWait.SpinUntil(() => nodes.TrueForAll(node => !node.Link.IsReady), LongestClosing);
        nodes.ForEach(node => node.Link.Kill());
    }

    /// <summary>A link that is still starting gets work only if no other could take it.</summary>
    private bool IsUsable(Node node) => node.Link.IsReady || !nodes.Exists(other => other.Link.IsReady);

    private void EndSilentLinks()
    {
        foreach (Node node in nodes.Where(node => node.Link.IsSilent))
            node.Link.Kill();
        Look();
    }

    /// <summary>Passes on what the links said, and replaces those that have ended.</summary>
    private void Look()
    {
        foreach (Node node in nodes.ToArray())
        {
            bool hasEnded = node.Link.HasEnded;
            while (node.Link.Messages.TryDequeue(out string? message))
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
        node.Link.HangUp();
        if (!isOpen && launcher.AdviceFor(node.Name) is { } advice)
        {
            Close();
            throw new AllotException($"{node.Name} cannot run jobs; {advice}");
        }

        if (node.Said.Add(LinkEnded))
            warn($"{node.Name}: {LinkEnded}");
        node.Failures = node.Link.HasServed ? 0 : node.Failures + 1;
        if (node.Failures < MostFailures)
        {
            node.Link = launcher.Launch(node.Name, node.Tasks);
            return;
        }

        nodes.Remove(node);
        warn($"node {node.Name} gets no more work, since its agent failed {MostFailures} times in a row");
    }

    private sealed class Node(string name, int tasks, AgentLink link)
    {
        public string Name => name;

        public int Tasks { get; set; } = tasks;

        public AgentLink Link { get; set; } = link;

        public int Failures { get; set; }

        /// <summary>Each try would otherwise repeat the same error.</summary>
        public HashSet<string> Said { get; } = [];
    }
}
