using System.Diagnostics.CodeAnalysis;
using System.Runtime.ExceptionServices;

namespace Allot.Running.Executors;

/// <summary>
/// Runs each attempt as a call of the user's function. Nothing can kill or pause a function, so stopping only cancels
/// its token.
/// </summary>
internal sealed class InProcessExecutor(Func<Decision, CancellationToken, Task<RunResult>> work) : IExecutor
{
    public IAttempt Start(Launch launch) => new Call(launch.Decision, work);

    /// <summary>A result that cannot be used is a fault of the calling program, which should hear of it.</summary>
    public string Reject(AllotException fault)
    {
        ExceptionDispatchInfo.Throw(fault);
        return "";
    }

    [SuppressMessage("Design", "CA1001", Justification = "The source has no timer, and its token may still be in use.")]
    private sealed class Call : IAttempt
    {
        private readonly CancellationTokenSource cutoff = new();
        private readonly Task<RunResult> result;

        public Call(Decision decision, Func<Decision, CancellationToken, Task<RunResult>> work) =>
            result = Task.Run(() => work(decision, cutoff.Token));

        public Task Ended => result;

        /// <summary>The function's own clean-up runs elsewhere, so that it cannot hold up the runner.</summary>
        public void Stop() => _ = cutoff.CancelAsync();

        public void Kill() => Stop();

        public void Pause() => throw new NotSupportedException("A function cannot be paused.");

        public void Resume() => throw new NotSupportedException("A function cannot be paused.");

        public Judgement Judge(bool stopped) =>
            new(stopped ? Verdict.TimedOut : Verdict.Finished) { IsOwnVerdict = true };

        /// <summary>Whatever a function returns after its cutoff is no result, but what it spent is spent.</summary>
        public Report Report() =>
            result is { IsCompletedSuccessfully: true, Result: { } returned }
                ? new(null, returned)
                : Executors.Report.None;

        public RunResult Result() => result.GetAwaiter().GetResult();
    }
}
