using Allot.Running.Executors;
using Allot.Running.Trouble;

namespace Allot.Running;

/// <summary>
/// Tells the campaign what came of each attempt. One that was lost, interrupted or kept from starting by the set-up has no
/// result, unless it had reported one, and so is started again.
/// </summary>
internal sealed class ResultKeeper(Campaign campaign, IExecutor executor, RunSettings settings, bool isTimed)
{
    private readonly bool isPot = campaign.Plan.Model.IsPot;
    private int announced = campaign.Attempts.Count;
    private int failures;

    /// <summary>What is wrong with the set-up, if anything is. Nothing more should then be started.</summary>
    public RunEnd? Trouble { get; private set; }

    public SetUpWatch SetUp { get; } = new(campaign, settings);

    public bool HasTooManyFailures => failures >= settings.MostFailures;

    /// <summary>Settles the attempts that were running when an earlier run died, by what they have reported.</summary>
    public static void Recover(Campaign campaign, Func<Decision, Report> reportOf)
    {
        foreach (
            Decision open in campaign
                .Pending.Where(open => open.Action == DecisionKind.Run && !campaign.IsUnstarted(open.Id))
                .ToList()
        )
        {
            Report report = reportOf(open);
            bool isClocked = campaign.Plan.Instance.HasJobs && !campaign.Plan.Model.IsPot;
            if (!TellOwn(campaign, open, report, isClocked ? campaign.AgeOf(open) : null, end: null, process: null))
                WriteOff(campaign, open, report, process: null);
        }
    }

    /// <summary>
    /// Takes an attempt that ended <paramref name="at"/>. If it <paramref name="isCutShort"/>, it was not given its
    /// limit.
    /// </summary>
    public void Take(RunningAttempt ended, double at, bool isCutShort)
    {
        Decision decision = ended.Decision;
        (Verdict verdict, ProcessEnd? process) = ended.Attempt.Judge(stopped: ended.Stopped <= at);
        double? end = isTimed ? at : null;
        switch (verdict)
        {
            case Verdict.Lost or Verdict.TimedOut:
                Stopped(ended, at, isCutShort || verdict == Verdict.Lost, process);
                break;
            case Verdict.BadCommand or Verdict.Trouble:
                NoteUnstarted(decision);
                Trouble ??= RunEnd.SetUp(process!.Fault!) with { IsBadCommand = verdict == Verdict.BadCommand };
                break;
            case Verdict.Unstarted:
                NoteUnstarted(decision);
                Trouble ??= SetUp.Probation.Suspect(decision, process!, at - ended.Began);
                if (Trouble is null)
                {
                    campaign.Record(
                        decision.Id,
                        Timed(new(RunStatus.Failed) { Spent = isPot ? 0 : null, Reward = 0 }, ended, at),
                        end,
                        process
                    );
                }

                break;
            default:
                Finished(ended, at, process);
                break;
        }
    }

    public void Timeout(Decision decision, RunResult stopped, double at, ProcessEnd? process)
    {
        SetUp.Probation.Clear(decision);
        campaign.Record(decision.Id, stopped, isTimed ? at : null, process);
    }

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
        RunEnd settled = SetUp.Settle(Trouble ?? end);
        Announce();
        return campaign.LastId == 0 ? settled.Unstarted : settled;
    }

    /// <summary>Tells the result of an attempt that did not end by itself, if it had reported a usable one.</summary>
    private static bool TellOwn(
        Campaign campaign,
        Decision decision,
        Report report,
        double? duration,
        double? end,
        ProcessEnd? process,
        bool isHung = false
    )
    {
        RunResult result = report.Or(RunStatus.Retry);
        result = duration is null ? result : result with { Duration = duration };
        if (result.Status == RunStatus.Retry || IsEmptyTimeout(campaign, decision, result))
            return false;

        try
        {
            campaign.Record(
                decision.Id,
                result with
                {
                    IsHung = isHung && result.Status == RunStatus.Timeout,
                },
                end,
                process
            );
            return true;
        }
        catch (AllotException)
        {
            // It may not have got as far as writing its state, and is then started again.
            return false;
        }
    }

    /// <summary>
    /// A pot is charged what a job that has no result had reported, or else its whole limit. Other work stays untold.
    /// </summary>
    private static void WriteOff(Campaign campaign, Decision decision, Report report, ProcessEnd? process)
    {
        Model model = campaign.Plan.Model;
        if (model.IsPot && decision.Job is not null)
        {
            double? spent = report.Figures.CostUnder(model);
            campaign.Record(
                decision.Id,
                new(RunStatus.Retry) { Spent = spent ?? decision.Limit, IsGuessed = spent is null },
                end: null,
                process
            );
        }
    }

    /// <summary>With the duration that the runner's own clock saw, unless the model's durations are what counts.</summary>
    private RunResult Timed(RunResult result, RunningAttempt ended, double at) =>
        isTimed ? result with { Duration = ended.Duration(at), Spent = null }
        : isPot && result.Spent is not null ? result with { Duration = ended.Duration(at) }
        : result;

    private void NoteUnstarted(Decision decision)
    {
        if (isPot)
            campaign.NoteStart(decision.Id, hasStarted: false);
    }

    private void Stopped(RunningAttempt ended, double at, bool isCutShort, ProcessEnd? process)
    {
        Decision decision = ended.Decision;
        Report report = ended.Attempt.Report();
        double? duration = isTimed ? Math.Min(ended.Duration(at), Math.Max(decision.Limit, 0)) : null;
        if (!isCutShort || report.Status is not null)
            SetUp.Probation.Clear(decision);
        if (TellOwn(campaign, decision, report, duration, isTimed ? at : null, process, ended.IsHung))
            return;

        if (isCutShort)
        {
            WriteOff(campaign, decision, report, process);
        }
        else
        {
            Timeout(
                decision,
                new(RunStatus.Timeout)
                {
                    Duration = duration,
                    Spent = isPot ? report.Figures.CostUnder(campaign.Plan.Model) : null,
                    IsHung = ended.IsHung,
                },
                at,
                process
            );
            SetUp.Told(ended.Began, at);
        }
    }

    private void Finished(RunningAttempt ended, double at, ProcessEnd? process)
    {
        Decision decision = ended.Decision;
        SetUp.Probation.Clear(decision);
        RunResult result = Timed(ended.Attempt.Result(), ended, at);
        result = IsEmptyTimeout(campaign, decision, result) ? result with { Status = RunStatus.Retry } : result;
        result = SetUp.Screen(decision, result, ended.Began, at);
        try
        {
            campaign.Record(decision.Id, result, isTimed ? at : null, process);
        }
        catch (AllotException unusable)
        {
            executor.Reject(decision, unusable);
            var failed = new RunResult(RunStatus.Failed)
            {
                Duration = result.Duration,
                Spent = result.Spent,
                Reward = 0,
            };
            campaign.Record(decision.Id, failed, isTimed ? at : null, process);
        }

        SetUp.Told(ended.Began, at);
    }

    /// <summary>A job that gives up before it has got further than it is known to go shows nothing, and would do so for ever.</summary>
    private static bool IsEmptyTimeout(Campaign campaign, Decision decision, RunResult result)
    {
        if (
            result.Status != RunStatus.Timeout
            || decision.Job is null
            || result.CostUnder(campaign.Plan.Model) is not { } cost
        )
        {
            return false;
        }

        double known = Math.Max(
            0,
            campaign.Observed.Jobs.Known(campaign.Current(decision).Unit).Age(decision.Move.Action)
        );
        return cost < decision.Limit && decision.Progress + cost <= known;
    }
}
