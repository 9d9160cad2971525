using Allot.Running.Executors;

namespace Allot.Running;

/// <summary>
/// Tells the campaign what came of each attempt. One that was lost, interrupted or kept from starting by the set-up
/// stays untold, so that it is started again.
/// </summary>
internal sealed class ResultKeeper(Campaign campaign, IExecutor executor, RunSettings settings, bool isTimed)
{
    private readonly Probation probation = new(campaign);
    private readonly bool isPot = campaign.Plan.Model.IsPot;
    private int announced = campaign.Attempts.Count;
    private int failures;

    /// <summary>What is wrong with the set-up, if anything is. Nothing more should then be started.</summary>
    public RunEnd? Trouble { get; private set; }

    public bool HasTooManyFailures => failures >= settings.MostFailures;

    /// <summary>
    /// Takes an attempt that ended <paramref name="at"/>. If it <paramref name="isCutShort"/>, it was not given its
    /// limit.
    /// </summary>
    public void Take(RunningAttempt ended, double at, bool isCutShort)
    {
        Decision decision = ended.Decision;
        (Verdict verdict, ProcessEnd? process) = ended.Attempt.Judge(stopped: ended.Stopped <= at);
        double? end = isTimed ? at : null;
        double? duration = isTimed ? ended.Duration(at) : null;
        switch (verdict)
        {
            case Verdict.Lost:
            case Verdict.TimedOut when isCutShort:
                WriteOff(decision);
                break;
            case Verdict.BadCommand or Verdict.Trouble:
                NoteUnstarted(decision);
                Trouble ??= RunEnd.SetUp(process!.Fault!) with { IsBadCommand = verdict == Verdict.BadCommand };
                break;
            case Verdict.Unstarted:
                NoteUnstarted(decision);
                Trouble ??= probation.Suspect(decision, process!, at - ended.Began);
                if (Trouble is null)
                {
                    campaign.Record(
                        decision.Id,
                        new(RunStatus.Failed)
                        {
                            Duration = duration,
                            Spent = isPot ? 0 : null,
                            Reward = 0,
                        },
                        end,
                        process
                    );
                }
                break;
            case Verdict.TimedOut:
                Timeout(decision, Math.Min(duration!.Value, Math.Max(decision.Limit, 0)), at, process);
                break;
            default:
                Finished(ended, duration, end, process);
                break;
        }
    }

    public void Timeout(Decision decision, double duration, double at, ProcessEnd? process)
    {
        probation.Clear(decision);
        campaign.Record(decision.Id, new(RunStatus.Timeout) { Duration = duration }, at, process);
    }

    /// <summary>Nobody knows what a job that never reported has spent, so a pot is charged its whole limit.</summary>
    public void WriteOff(Decision decision)
    {
        if (isPot && campaign.Plan.Instance.HasJobs && !campaign.IsUnstarted(decision.Id))
            campaign.Record(decision.Id, new(RunStatus.Timeout), end: null);
    }

    public void Watch(RunningAttempt running, double now) => probation.Watch(running.Decision, now - running.Began);

    /// <summary>Lets others hear of the attempts that are new.</summary>
    public void Announce()
    {
        if (announced == campaign.Attempts.Count)
            return;
        for (; announced < campaign.Attempts.Count; announced++)
            failures += campaign.Attempts[announced].HasFailed ? 1 : 0;
        settings.Recorded();
    }

    /// <summary>The reason for the end, once nothing runs and nothing will.</summary>
    public RunEnd Settle(RunEnd end)
    {
        RunEnd settled = Trouble ?? (end.IsEarly ? null : probation.Settle()) ?? end;
        Announce();
        return settled;
    }

    private void NoteUnstarted(Decision decision)
    {
        if (isPot)
            campaign.NoteStart(decision.Id, hasStarted: false);
    }

    private void Finished(RunningAttempt ended, double? duration, double? end, ProcessEnd? process)
    {
        Decision decision = ended.Decision;
        probation.Clear(decision);
        try
        {
            RunResult result = ended.Attempt.Result();
            campaign.Record(
                decision.Id,
                isPot ? result : result with { Duration = duration, Spent = null },
                end,
                process
            );
        }
        catch (AllotException unusable)
        {
            executor.Reject(decision, unusable);
            campaign.Record(decision.Id, new(RunStatus.Failed) { Duration = duration, Reward = 0 }, end, process);
        }
    }
}
