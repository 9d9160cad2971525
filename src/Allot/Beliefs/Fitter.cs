using Allot.Beliefs;

namespace Allot;

/// <summary>Turns past runs into jobs that can be planned.</summary>
public static class Fitter
{
    /// <summary>
    /// Estimates each job's outcomes from its own runs, then from jobs with similar names, its group and all runs, in
    /// that order of trust. Timeouts count as censored. How much to smooth and shrink is chosen by cross-validation on
    /// the history.
    /// </summary>
    /// <param name="history">At least one run.</param>
    /// <param name="work">The jobs to plan. The default is each job of the history, once.</param>
    /// <exception cref="AllotException">
    /// The history is empty, or holds a duration or reward that is negative or not finite.
    /// </exception>
    public static ImmutableArray<Job> Fit(IEnumerable<PastRun> history, IEnumerable<WorkItem>? work = null)
    {
        ArgumentNullException.ThrowIfNull(history);
        return new HistoryFit([.. history], work?.ToList(), new(), Hardware.All).Jobs();
    }

    /// <summary>
    /// The broad prior for work with no history: one job in five never finishes, and the rest spread evenly in log time
    /// over the four decades below the budget.
    /// </summary>
    internal static ImmutableArray<Job> WithoutHistory(IEnumerable<WorkItem> work, double budget)
    {
        // Eight to a decade.
        const int Steps = 32;
        // About the share of instances that solvers finish in public benchmarks.
        const double Finishes = 0.8;
        ImmutableArray<Outcome> Prior(double weight) =>
            [
                .. Enumerable
                    .Range(1, Steps)
                    .Select(step => new Outcome(
                        budget * Math.Pow(10, (4.0 * step / Steps) - 4),
                        weight,
                        Finishes / Steps
                    )),
                new(Outcome.Never, 0, 1 - Finishes),
            ];
        return
        [
            .. work.Select(item => new Job(item.Name, Prior(item.Weight))
            {
                Count = item.Count,
                Group = item.Group,
                Command = item.Command,
            }),
        ];
    }
}

/// <param name="RewardsFailure">Whether failing runs pay instead of successful ones.</param>
/// <param name="HalfLife">
/// The number of later runs of the same job after which a run counts half. Null to weigh all alike or, when failures
/// pay, to choose it from the history.
/// </param>
/// <param name="Constants">Constants to use instead of choosing them again.</param>
internal sealed record FitOptions(bool RewardsFailure = false, double? HalfLife = null, FitConstants? Constants = null);

/// <summary>
/// Widths are of a logistic kernel in log time. A strength is the number of runs that the next broader estimate counts
/// for.
/// </summary>
internal sealed record FitConstants
{
    public double OwnWidth { get; init; } = 0.2;

    public double OwnStrength { get; init; } = 1;

    public double NeighbourWidth { get; init; } = 0.3;

    public double NeighbourStrength { get; init; } = double.PositiveInfinity;

    /// <summary>A similar job's runs count as its similarity to this power.</summary>
    public double NeighbourPower { get; init; } = 4;

    public double GroupWidth { get; init; } = 0.45;

    public double GroupStrength { get; init; } = 1;

    public double PayStrength { get; init; } = 2;

    public double PayHalfLife { get; init; } = double.PositiveInfinity;
}
