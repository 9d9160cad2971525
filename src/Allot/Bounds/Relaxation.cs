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
    /// Without ticks nothing ties a job to the deadline, so one that cannot be stopped is bounded as one that can.
    /// </summary>
    public Interrupt Interrupt => Grid is null && Instance.HasJobs ? Interrupt.Cancel : Instance.Interrupt;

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
                    ? Math.Min(2 * coarse.Tick, Instance.Laws.Max(law => law.Durations.LastOrDefault()))
                    : 0
            )
        );

    public JobLaw Job(int law) =>
        Grid is { } ticks && Instance.PausesAnywhere ? Instance.Job(law).SplitAt(ticks) : Instance.Job(law);

    public DecisionProcess Process(int law) =>
        Instance.Laws[law] switch
        {
            JobLaw => Job(law).ToProcess(Interrupt),
            BetaLaw beta => BetaLattice.Build(beta, RevealDepths[law]),
            _ => Instance.Arm(law).Sketch,
        };

    /// <summary>
    /// Depths at which all Bernoulli arms together have about <paramref name="size"/> states and edges.
    /// </summary>
    public static int[] DepthsFor(Instance instance, double size)
    {
        int arms = instance.Laws.Count(law => law is BetaLaw);
        return arms == 0
            ? []
            : Array.ConvertAll(instance.Laws, law => law is BetaLaw beta ? BetaLattice.DepthFor(beta, size / arms) : 0);
    }
}
