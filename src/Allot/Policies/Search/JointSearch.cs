using Allot.Bounds;

namespace Allot.Policies.Search;

/// <summary>
/// A best-first search over joint states, on any few workers. Each trial follows the actions whose bound is highest
/// down to an outcome that is not solved, and backs the bounds up. What is not opened keeps its priced value, so the
/// start always has a bound, which ends as the optimum. It follows Bonet and Geffner's "Labeled RTDP" (2003).
/// </summary>
internal sealed class JointSearch
{
    /// <summary>Plays that end together multiply their outcomes.</summary>
    private const int MostWorkers = 4;

    /// <summary>States and edges of all processes. With more, the search would not get past the first moves.</summary>
    private const double MostSize = 1e5;

    /// <summary>Stages of a job, or edges of a play. Listing an action's outcomes recurses over them.</summary>
    private const int MostBranches = 200;

    /// <summary>The outcomes of plays that end together.</summary>
    private const double MostJointBranches = 1e5;

    private const double MostBytes = 1.5e9;

    private readonly SearchGraph graph;
    private readonly Expander expander;
    private readonly List<int> path = [];
    private readonly int start;

    /// <summary>
    /// With <paramref name="forBound"/>, it also allows what only a strategy that watches every run could do.
    /// </summary>
    public JointSearch(Instance instance, Certificate prices, bool forBound)
    {
        Positions = new(instance);
        PricedLeaves? leaves = PricedLeaves.For(instance, Positions, prices);
        HasPrices = leaves is not null;
        MeanPrice = prices.MeanPrice;
        graph = new(leaves);
        expander = new(instance, Positions, forBound && !EpisodeCanDoAll(instance), graph);
        Positions.Waiting.LoadStart(instance);
        start = expander.NodeOf(Positions.Grid.Ticks, []);
    }

    public Positions Positions { get; }

    /// <summary>Without them, there is no bound until it is solved.</summary>
    public bool HasPrices { get; }

    /// <summary>What the bound takes a unit of time to be worth.</summary>
    public double MeanPrice { get; }

    public double Value => graph.ValueOf(start);

    public bool IsSolved => graph.IsSolved(start);

    public bool IsFull => graph.Bytes > MostBytes;

    public long Trials { get; private set; }

    public static bool Applies(Instance instance)
    {
        if (
            instance.Workers > MostWorkers
            || instance.Types.Length > MostBranches
            || !instance.HasFewStates
            || instance.BernoulliArms.Sum(arm => BetaLattice.States(arm, arm.MostPlays) * (arm.Batch + 2)) > MostSize
            || instance.Jobs.Any(job => job.Stages > MostBranches)
            || instance.Portfolios.Any(job => job.Table.Width > MostBranches)
        )
        {
            return false;
        }

        DecisionProcess[] processes = [.. Enumerable.Range(0, instance.Types.Length).Select(instance.WholeProcess)];
        int widest = processes.Max(process =>
            process.FirstEdge.Zip(process.FirstEdge.Skip(1), (from, to) => to - from).Max()
        );
        return processes.Sum(process => (double)process.Size) <= MostSize
            && Math.Pow(1 + widest, instance.Workers) <= MostJointBranches;
    }

    /// <summary>Whether deciding only when a run ends loses nothing.</summary>
    public static bool EpisodeCanDoAll(Instance instance) => instance.Workers == 1 || !instance.HasJobs;

    /// <summary>
    /// Jobs that share workers may gain by pausing between any two ticks, and a method that is stopped early has no
    /// state here.
    /// </summary>
    public static bool CanBound(Instance instance) =>
        EpisodeCanDoAll(instance) || (instance.HasPlainJobs && !instance.PausesAnywhere);

    /// <summary>
    /// Goes on until the start is solved or worth at most <paramref name="enough"/>, or the <paramref name="work"/> in
    /// all is done.
    /// </summary>
    public void Run(
        double work,
        SolveContext context,
        double enough = double.NegativeInfinity,
        long trials = long.MaxValue
    )
    {
        const int TrialsBetweenReports = 1024;
        while (!IsSolved && Value > enough && graph.Work < work && Trials < trials && !IsFull && !context.Stopped)
        {
            if (Trials % TrialsBetweenReports == 0)
                context.Report("Searching", Math.Max(graph.Work / work, graph.Bytes / MostBytes));
            Trial(start);
        }
    }

    /// <summary>
    /// The best move where these run and <see cref="Positions.Waiting"/> wait. Null if memory runs out first.
    /// </summary>
    public SearchMove? Decide(long left, Span<RunningPlay> running)
    {
        int node = expander.NodeOf(left, running);
        while (!graph.IsSolved(node) && !IsFull)
            Trial(node);
        return graph.IsSolved(node) ? graph.MoveOf(node) : null;
    }

    private void Trial(int node)
    {
        ulong seed = Draws.Mix(0, Trials++);
        path.Clear();
        for (graph.Update(node, expander); !graph.IsSolved(node); graph.Update(node, expander))
        {
            path.Add(node);
            node = graph.DrawOpen(node, Draws.Uniform(seed, path.Count));
        }

        for (int i = path.Count - 1; i >= 0; i--)
            graph.Update(path[i], expander);
    }
}
