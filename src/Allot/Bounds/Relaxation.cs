namespace Allot.Bounds;

/// <summary>
/// The optimistic model that prices are put on. Two kinds of constraint hold for every strategy: a worker does one
/// thing in a tick, with durations rounded down to ticks, and all true durations together fit in the budget.
/// docs/method.md has the argument.
/// </summary>
internal sealed class Relaxation(Instance instance, TimeGrid? grid, int[] revealDepths)
{
    public Instance Instance { get; } = instance;

    public TimeGrid? Grid { get; } = grid;

    public int[] RevealDepths { get; } = revealDepths;

    /// <summary>
    /// Without ticks nothing ties a job to the deadline, so one that cannot be stopped is bounded as one that can. At
    /// one price, coming back to a job gains nothing either, unless another of its methods has run in between.
    /// </summary>
    public Interrupt Interrupt =>
        Grid is null && (Instance.HasPlainJobs || Instance.Interrupt == Interrupt.None)
            ? Interrupt.Cancel
            : Instance.Interrupt;

    /// <summary>A job that cannot be stopped and overruns also blocks the instant at which the budget ends.</summary>
    public int PricedTicks => Grid is { } ticks ? (int)ticks.Ticks + (Interrupt == Interrupt.None ? 1 : 0) : 0;

    /// <summary>
    /// The true time of all workers, plus the most by which rounding lets each one's last unstoppable job overshoot.
    /// </summary>
    public double FlatCapacity =>
        Instance.Workers
        * (
            Instance.Deadline
            + (
                Interrupt == Interrupt.None && Grid is { IsExact: false } coarse
                    ? Math.Min(2 * coarse.Tick, Instance.Types.Max(type => type.Durations.DefaultIfEmpty().Max()))
                    : 0
            )
        );

    public JobType Job(int type) =>
        Grid is { } ticks && Instance.PausesAnywhere ? Instance.Jobs[type].SplitAt(ticks) : Instance.Jobs[type];

    public DecisionProcess Process(int type) =>
        Instance.Types[type] switch
        {
            PortfolioType job when Grid is { } ticks && Instance.PausesAnywhere => new KnowledgeGraph(
                job,
                Interrupt,
                ticks
            ).Process,
            PortfolioType job => job.ToProcess(Interrupt),
            JobType => Job(type).ToProcess(Interrupt),
            BernoulliArmType beta => BetaLattice.Build(beta, RevealDepths[type]),
            _ => Instance.WholeProcess(type),
        };

    /// <summary>
    /// Depths at which all Bernoulli arms together have about <paramref name="size"/> states and edges.
    /// </summary>
    public static int[] DepthsFor(Instance instance, double size)
    {
        int arms = instance.Types.Count(type => type is BernoulliArmType);
        return arms == 0
            ? []
            : Array.ConvertAll(instance.Types, type =>
                type is BernoulliArmType beta ? BetaLattice.DepthFor(beta, size / arms) : 0
            );
    }
}
