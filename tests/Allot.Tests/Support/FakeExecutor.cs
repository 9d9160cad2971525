using Allot.Running;
using Allot.Running.Executors;
using Microsoft.Extensions.Time.Testing;

namespace Allot.Tests.Support;

/// <summary>What a fake attempt does: how long it needs, and how it takes being stopped.</summary>
internal sealed record Behaviour(double Needs, bool IgnoresStop = false, bool IgnoresKill = false, Verdict? Ends = null)
{
    public RunResult Result { get; init; } = new(RunStatus.Ok);

    /// <summary>What it has written before it is stopped.</summary>
    public Report Report { get; init; } = Report.None;

    /// <summary>What it has written if it ends by itself, where that is more.</summary>
    public Report? LastReport { get; init; }

    public Action Finishing { get; init; } = () => { };
}

/// <summary>An executor on a fake clock, which logs what it is asked to do and when. No real time passes.</summary>
internal sealed class FakeExecutor(Func<Decision, Behaviour> behave) : IExecutor
{
    private readonly FakeTimeProvider clock = new(DateTimeOffset.UnixEpoch);
    private readonly List<FakeAttempt> attempts = [];

    public int Capacity { get; set; } = int.MaxValue;

    public double TimeLeft { get; init; } = double.PositiveInfinity;

    public List<string> Log { get; } = [];

    public IEnumerable<int> Running => attempts.Select(attempt => attempt.Id);

    public double Now => (clock.GetUtcNow() - DateTimeOffset.UnixEpoch).TotalSeconds;

    /// <summary>
    /// With <paramref name="crashAt"/>, the runner is dropped at that time without a word, and there is no end.
    /// </summary>
    public RunEnd? Run(
        Campaign campaign,
        RunSettings? settings = null,
        double interruptAt = double.MaxValue,
        double crashAt = double.MaxValue,
        double suspendAt = double.MaxValue
    )
    {
        var runner = new Runner(campaign, this, (settings ?? new()) with { Clock = clock });
        RunEnd? end;
        while ((end = runner.Step(Now >= interruptAt)) is null)
        {
            double wait = attempts
                .Select(attempt => attempt.EndsAt - Now)
                .Append(runner.Patience)
                .Append(Now < interruptAt ? interruptAt - Now : 1)
                .Min();
            if (Now + wait > suspendAt)
            {
                runner.Suspend(() => clock.Advance(TimeSpan.FromHours(1)));
                suspendAt = double.MaxValue;
                continue;
            }

            if (Now + wait > crashAt)
                return null;
            clock.Advance(TimeSpan.FromTicks((long)Math.Ceiling(Math.Max(0, wait) * TimeSpan.TicksPerSecond)));
            attempts.FindAll(attempt => attempt.EndsAt <= Now).ForEach(attempt => attempt.End());
        }

        runner.Close();
        return end;
    }

    public IAttempt Start(Launch launch)
    {
        attempts.Add(new(this, launch.Decision, behave(launch.Decision)));
        attempts[^1].Note("start");
        return attempts[^1];
    }

    private sealed class FakeAttempt(FakeExecutor executor, Decision decision, Behaviour behaviour) : IAttempt
    {
        private readonly TaskCompletionSource ended = new();
        private double needs;
        private bool isCutOff;

        public int Id => decision.Id;

        public double EndsAt { get; private set; } = executor.Now + behaviour.Needs;

        public Task Ended => ended.Task;

        public void Note(string what) => executor.Log.Add($"{executor.Now:0.###} {what} {decision.Name}");

        public void End()
        {
            executor.attempts.Remove(this);
            if (!isCutOff)
                behaviour.Finishing();
            ended.SetResult();
        }

        public void Stop()
        {
            Note("stop");
            isCutOff |= !behaviour.IgnoresStop && !ended.Task.IsCompleted;
            EndsAt = behaviour.IgnoresStop ? EndsAt : executor.Now;
        }

        public void Kill()
        {
            Note("kill");
            isCutOff |= !ended.Task.IsCompleted;
            EndsAt = behaviour.IgnoresKill ? EndsAt : executor.Now;
        }

        public void Pause()
        {
            Note("pause");
            needs = EndsAt - executor.Now;
            EndsAt = double.PositiveInfinity;
        }

        public void Resume()
        {
            Note("resume");
            EndsAt = executor.Now + needs;
        }

        public Judgement Judge(bool stopped) =>
            behaviour.Ends is { } verdict
                ? new(verdict, new() { ExitCode = 127, Fault = "not found" })
                : new(stopped ? Verdict.TimedOut : Verdict.Finished) { IsOwnVerdict = Report().Status is not null };

        public RunResult Result() => behaviour.Result;

        public Report Report() => (isCutOff ? null : behaviour.LastReport) ?? behaviour.Report;
    }
}
