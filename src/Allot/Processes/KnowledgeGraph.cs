namespace Allot.Processes;

/// <summary>
/// A job with methods as a decision process. A job that waits has a chain of states, one for each method that it can
/// start. A running one goes on or, as its alternative, stops and waits. Knowledge only grows, so there are no cycles,
/// and states are numbered so that every move leads to a higher one.
/// </summary>
internal sealed partial class KnowledgeGraph
{
    /// <summary>A tick this near the end of a stage is that end, and makes no stage of its own.</summary>
    private const double SameAge = 1 - 1e-11;

    private readonly PortfolioType job;
    private readonly Interrupt interrupt;
    private readonly TimeGrid? pauseGrid;
    private readonly Dictionary<Knowledge, Node?> waiting = [];
    private readonly Dictionary<(Knowledge, int), Node?> running = [];
    private readonly List<Node> nodes = [];

    /// <summary>With a <paramref name="pauseGrid"/>, a job can also pause at each of its ticks.</summary>
    public KnowledgeGraph(PortfolioType job, Interrupt interrupt, TimeGrid? pauseGrid)
    {
        this.job = job;
        this.interrupt = interrupt;
        this.pauseGrid = pauseGrid;
        Waiting(job.Start);
        for (int i = 0; i < nodes.Count; i++)
            Link(nodes[i]);
        Process = Build();
    }

    public DecisionProcess Process { get; }

    /// <summary>The most states that the graph can have, found without building it.</summary>
    public static double MostStates(PortfolioType job, double pauseTicks)
    {
        if (job.KeepsBest)
            return MostScoredStates(job);

        CaseTable table = job.Table;
        bool fails = job.Cases.Any(row => table.Failure[row] is not null);
        double states = 2 * job.Methods;
        for (int method = 0; method < job.Methods; method++)
        {
            double endings = (fails ? 2 : 1) * (table.First[method + 1] - table.First[method]);
            states *=
                (1 + pauseTicks + endings) * Multisets(job.Cases.Length == 1 ? 1 : endings, table.Tries[method] - 1);
        }

        return states;
    }

    /// <summary>Null if nothing that is left can pay, or the model rules this knowledge out.</summary>
    public int? StateOf(Knowledge known) => waiting.GetValueOrDefault(known)?.Number;

    public bool Allows(Knowledge known) => waiting.ContainsKey(known);

    /// <summary>The ways for up to so many used <paramref name="tries"/> to have ended.</summary>
    private static double Multisets(double endings, int tries)
    {
        double ways = 1;
        for (int size = 1; size <= tries && double.IsFinite(ways); size++)
            ways *= (endings + size) / size;
        return ways;
    }

    /// <summary>Null if nothing that is left can pay.</summary>
    private Node? Waiting(Knowledge known)
    {
        if (waiting.TryGetValue(known, out Node? head))
            return head;

        var predictive = new PosteriorPredictive(job, known);
        int[] open = [.. Enumerable.Range(0, job.Methods).Where(method => known.IsOpen(method, interrupt))];
        int[] first = job.Table.First;
        bool canPay = open.Any(method =>
            predictive.Reward.AsSpan(first[method]..first[method + 1]).ContainsAnyExcept(0)
        );
        for (int i = open.Length - 1; canPay && i >= 0; i--)
        {
            IEnumerable<Node> attempts =
                job.KeepsBest ? ScoredAttempts(known, open[i])
                : NextStage(known, predictive, open[i], known.Progress(open[i])) is { } only ? [only]
                : [];
            foreach (Node node in attempts)
            {
                node.Alternative = head;
                head = node;
            }
        }

        head?.Idle = head;
        return waiting[known] = head;
    }

    private Node? Running(Knowledge known, int method)
    {
        if (running.TryGetValue((known, method), out Node? node))
            return node;

        double age = known.Age(method);
        node = NextStage(known, new(job, known), method, age);
        if (interrupt == Interrupt.None)
        {
            // With no stage left, it holds its worker to the end.
            node ??= Added(new(known, method, age, Outcome.Never));
            node.IsForced = true;
        }
        else if (node is not null)
        {
            node.Alternative = Waiting(job.Settled(known, method));
            node.Idle = node.Alternative;
        }

        return running[(known, method)] = node ?? Waiting(job.Settled(known, method));
    }

    /// <summary>
    /// The run from <paramref name="age"/> to the next moment at which the method can finish or pause; null if it can
    /// never finish.
    /// </summary>
    private Node? NextStage(Knowledge known, PosteriorPredictive predictive, int method, double age)
    {
        int stage = job.Table.StageAfter(method, known.Age(method));
        int end = job.Table.First[method + 1];
        while (stage < end && predictive.Reward[stage] == 0 && predictive.Failure[stage] == 0)
            stage++;
        if (stage == end)
            return null;

        if (
            pauseGrid is { } grid
            && (grid.Floor(age) + 1) * grid.Tick is var pause
            && pause < job.Table.End[stage] * SameAge
        )
        {
            return Added(new(known, method, age, pause) { Survives = 1 });
        }
        double failure = predictive.Failure[stage];
        return Added(
            new(known, method, age, job.Table.End[stage])
            {
                Reward = predictive.Reward[stage],
                Survives = predictive.Survival[stage],
                Endings =
                    failure > 0 ? [(job.Settled(known.Failed(method, job.Table.End[stage]), method), failure)] : [],
            }
        );
    }

    private Node Added(Node node)
    {
        nodes.Add(node);
        return node;
    }

    private void Link(Node node)
    {
        void Lead(Node? next, double chance)
        {
            if (next is not null)
                node.Edges.Add((next, chance));
        }

        if (node.Survives > 0 && node.Known.Stopped(node.Method, node.End, interrupt) is var stopped)
            Lead(interrupt == Interrupt.Pause ? Waiting(stopped) : Running(stopped, node.Method), node.Survives);
        foreach ((Knowledge after, double chance) in node.Endings)
            Lead(Waiting(after), chance);
    }

    private DecisionProcess Build()
    {
        foreach (Node next in nodes.SelectMany(node => node.Successors))
            next.Parents++;
        List<Node> order = nodes.FindAll(node => node.Parents == 0);
        for (int i = 0; i < order.Count; i++)
        {
            order[i].Number = i;
            foreach (Node next in order[i].Successors)
            {
                if (--next.Parents == 0)
                    order.Add(next);
            }
        }

        var process = new DecisionProcess.Builder();
        foreach (Node node in order)
        {
            Idling idling =
                node.IsForced ? Idling.Forbidden
                : node.Idle is null ? Idling.Ends
                : Idling.Waits;
            process.AddState(node.End, node.Reward, age: node.Age, idling: idling, waitsIn: node.Idle?.Number);
            process.Offer(node.Method, node.Alternative?.Number);
            foreach ((Node next, double chance) in node.Edges)
                process.AddEdge(next.Number, chance);
        }

        if (order.Count == 0)
            process.AddState(Outcome.Never, 0);
        return process.Build();
    }

    /// <summary>A run of one method from <paramref name="age"/> to <paramref name="end"/>.</summary>
    private sealed class Node(Knowledge known, int method, double age, double end)
    {
        public Knowledge Known => known;

        public int Method => method;

        public double Age => age;

        public double End => end;

        public double Reward { get; init; }

        public double Survives { get; init; }

        /// <summary>The ways in which the attempt can end here and leave the job open.</summary>
        public (Knowledge After, double Chance)[] Endings { get; init; } = [];

        /// <summary>The stage that it runs on into comes first.</summary>
        public List<(Node Next, double Chance)> Edges { get; } = [];

        public bool IsForced { get; set; }

        public Node? Idle { get; set; }

        public Node? Alternative { get; set; }

        public int Parents { get; set; }

        public int Number { get; set; }

        public IEnumerable<Node> Successors => Edges.Select(edge => edge.Next).Prepend(Alternative).OfType<Node>();
    }
}
