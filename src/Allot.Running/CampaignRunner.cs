using Allot.Running;
using Allot.Running.Executors;

namespace Allot;

/// <summary>Carries a campaign out with your own code.</summary>
public static class CampaignRunner
{
    /// <summary>
    /// Calls <paramref name="work"/> for each decision, on as many workers at once as the model has, until the budget
    /// or the work runs out. For jobs, the budget and the cutoffs are seconds of real time. For arms, they are the
    /// model's durations, and no play is cut off. With a <see cref="Model.Unit"/> that is spent, keep to
    /// <see cref="Decision.Limit"/> yourself, and return <see cref="RunResult.Spent"/>.
    /// </summary>
    /// <param name="campaign">A new or resumed campaign. Until the task ends, only add jobs to it.</param>
    /// <param name="work">
    /// Does one attempt. Its token is cancelled at the cutoff, and the attempt is then a timeout whatever it returns.
    /// It holds its worker until it does return. Any other exception ends the run and is thrown again; that attempt
    /// stays open. </param>
    /// <param name="cancellation">
    /// Cancelling does not throw: it stops the attempts, which a later run starts again.
    /// </param>
    /// <exception cref="AllotException">The model's jobs pause, or a result does not fit the model.</exception>
    public static Task RunAsync(
        this Campaign campaign,
        Func<Decision, CancellationToken, Task<RunResult>> work,
        CancellationToken cancellation = default
    )
    {
        ArgumentNullException.ThrowIfNull(campaign);
        ArgumentNullException.ThrowIfNull(work);
        if (campaign.Plan.Model is { Interrupt: Interrupt.Pause, IsPot: false, Jobs.IsDefaultOrEmpty: false })
            throw new AllotException("a function cannot be paused; plan with Interrupt.Cancel or Interrupt.Restart");

        // A thread of its own keeps cutoffs on time even when the work fills the thread pool.
        var runner = new Runner(campaign, new InProcessExecutor(work), new());
        return Task.Factory.StartNew(
            () => runner.Run(cancellation),
            CancellationToken.None,
            TaskCreationOptions.LongRunning,
            TaskScheduler.Default
        );
    }
}
