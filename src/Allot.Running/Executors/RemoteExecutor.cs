using System.Text.Json;

namespace Allot.Running.Executors;

/// <summary>
/// Has another program make the calls. It only lists what that program is to start and stop, and is told what came of it.
/// </summary>
/// <param name="canStop">Whether a call can be ended. If not, it keeps its worker until it returns.</param>
/// <param name="capacity">How many calls can run at once.</param>
/// <param name="isTimed">Whether limits are seconds.</param>
/// <param name="warn">Told of what is passed over in a result.</param>
internal sealed class RemoteExecutor(bool canStop, int capacity, bool isTimed, Action<string> warn) : IExecutor
{
    /// <summary>Seconds for which a call that has been paid for is waited for at least. Nobody takes that for a hang.</summary>
    public const double ShortestWait = 10;

    /// <summary>A call that takes this many times as long as any before it is taken to hang.</summary>
    private const double HungRatio = 3;

    private readonly Dictionary<int, Call> calls = [];
    private readonly List<Decision> toStart = [];
    private readonly List<int> toStop = [];
    private readonly ReportReader reader = new(warn);
    private double longestCall;

    public int Capacity => capacity;

    public bool CanPause => false;

    public double LongestWait => Math.Max(ShortestWait, HungRatio * longestCall);

    private bool CanStop => canStop;

    public double Allowance(Launch launch) => canStop ? 0 : double.PositiveInfinity;

    public IAttempt Start(Launch launch)
    {
        toStart.Add(launch.Decision);
        return calls[launch.Decision.Id] = new(this, launch.Decision);
    }

    /// <summary>What is to be started and stopped since this was last asked.</summary>
    public (Decision[] Start, int[] Stop) TakeOrders()
    {
        (Decision[], int[]) orders = ([.. toStart], [.. toStop]);
        toStart.Clear();
        toStop.Clear();
        return orders;
    }

    /// <summary>A call has ended, with no <paramref name="result"/> if it did not return. One that was given up on is passed over.</summary>
    public void End(int id, JsonElement? result, ProcessEnd how)
    {
        longestCall = Math.Max(longestCall, how.Seconds ?? 0);
        if (!calls.Remove(id, out Call? call))
            return;
        Report? report = result is { } returned ? Read(call.Decision, returned) : null;

        // A function that ends its own work at the limit has no other way to say so than to fail.
        bool isLate = isTimed && report?.Status == RunStatus.Failed && how.Seconds > call.Decision.Limit;
        call.End(isLate ? report!.Value with { Status = RunStatus.Timeout } : report, how);
    }

    /// <summary>A function has no exit code to speak for it.</summary>
    public Report Read(Decision decision, JsonElement returned) =>
        reader.Read(decision, returned) switch
        {
            { Status: null, Fault: null, Figures.Score: not null } scored => scored with { Status = RunStatus.Ok },
            { Status: null, Fault: null } silent => silent with
            {
                Fault = returned.TryGetProperty("score", out _)
                    ? "it has only a score, which counts where jobs keep their best"
                    : "it does not say whether it passed",
            },
            var report => report,
        };

    /// <summary>Gives up on all calls that are running.</summary>
    public void Abandon() => calls.Keys.ToList().ForEach(id => End(id, result: null, new()));

    private sealed class Call(RemoteExecutor executor, Decision decision) : IAttempt
    {
        private readonly TaskCompletionSource ended = new();
        private Report? result;
        private ProcessEnd? how;

        public Decision Decision => decision;

        public Task Ended => ended.Task;

        public double? Seconds => how?.Seconds;

        public void End(Report? returned, ProcessEnd end)
        {
            (result, how) = (returned, end);
            ended.SetResult();
        }

        public void Stop()
        {
            if (executor.CanStop)
                executor.toStop.Add(decision.Id);
        }

        public void Kill()
        {
            if (executor.CanStop)
                executor.End(decision.Id, result: null, new());
        }

        public void Pause() => throw new NotSupportedException("A call cannot be paused.");

        public void Resume() => throw new NotSupportedException("A call cannot be paused.");

        /// <summary>What a call returns has been paid for, so it counts even if it comes late.</summary>
        public Judgement Judge(bool stopped) =>
            new(
                result is not null ? Verdict.Finished
                    : stopped ? Verdict.TimedOut
                    : how?.Error is not null ? Verdict.Raised
                    : Verdict.Lost,
                how
            )
            {
                IsOwnVerdict = how?.Error is null,
            };

        public Report Report() => result ?? Executors.Report.None;

        public RunResult Result() => Report().Or(RunStatus.Retry);
    }
}
