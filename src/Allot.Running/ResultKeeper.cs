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
    private bool hasDroppedReward;

    /// <summary>What is wrong with the set-up, if anything is. Nothing more should then be started.</summary>
    public RunEnd? Trouble { get; private set; }

    public SetUpWatch SetUp { get; } = new(campaign, settings);

    public bool HasTooManyFailures => failures + SetUp.Blame.NewSuspects >= settings.MostFailures;

    /// <summary>Settles the attempts that were running when an earlier run died, by what they have reported.</summary>
    public static void Recover(
        Campaign campaign,
        Func<Decision, Report> reportOf,
        Func<Decision, ProcessEnd?>? processOf = null
    )
    {
        foreach (
            Decision open in campaign
                .Pending.Where(open => open.Action == DecisionKind.Run && !campaign.IsUnstarted(open.Id))
                .ToList()
        )
        {
            Report report = reportOf(open);
            bool isClocked = campaign.Plan.Instance.HasJobs && !campaign.Plan.Model.IsPot;
            if (
                !TellOwn(
                    campaign,
                    open,
                    report,
                    isClocked ? campaign.AgeOf(open) : null,
                    end: null,
                    processOf?.Invoke(open)
                )
            )
            {
                WriteOff(campaign, open, report, processOf?.Invoke(open));
            }
        }
    }

    /// <summary>
    /// Takes an attempt that ended <paramref name="at"/>. If it <paramref name="isCutShort"/>, it was not given its
    /// limit.
    /// </summary>
    public void Take(RunningAttempt ended, double at, bool isCutShort)
    {
        Decision decision = ended.Decision;
        Judgement judgement = ended.Attempt.Judge(stopped: ended.Stopped <= at);
        (Verdict verdict, ProcessEnd? process) = judgement;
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
                Tell(
                    ended,
                    at,
                    Blamed(
                        ended,
                        at,
                        new(RunStatus.Failed) { Spent = isPot ? 0 : null, Reward = 0 },
                        hasStarted: false
                    ),
                    process
                );
                break;
            case Verdict.Raised:
                bool isCheap = SetUp.Blame.IsCheap(
                    decision,
                    new(RunStatus.Failed),
                    ended.Duration(at),
                    isOwnVerdict: false
                );
                Tell(ended, at, new(RunStatus.Retry) { IsGuessed = isPot && !isCheap }, process);
                break;
            default:
                Finished(ended, at, judgement);
                break;
        }
    }

    public void Timeout(RunningAttempt ended, RunResult stopped, double at, ProcessEnd? process)
    {
        Worked(ended, at, stopped);
        campaign.Record(ended.Decision.Id, stopped, isTimed ? at : null, process);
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
        Announce();
        return Trouble ?? (campaign.LastId == 0 ? end.Unstarted : end);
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
        // What was found before a stop or a crash is kept.
        bool hasFound = decision.KeepsBest && (report.Figures.Score ?? report.Figures.Reward) > 0;
        RunResult result = report.Or(hasFound ? RunStatus.Timeout : RunStatus.Retry);
        result = duration is null ? result : result with { Duration = duration };
        if (result.Status == RunStatus.Retry || report.Fault is not null || IsEmptyTimeout(campaign, decision, result))
            return false;

        // Nothing has screened it, and one that was free costs nothing to repeat.
        if (
            result is { Status: RunStatus.Failed, Spent: 0 }
            && campaign.Plan.Model.IsPot
            && MayBeTrouble(campaign, decision, result)
        )
        {
            result = new(RunStatus.Retry) { Spent = 0, IsProvisional = true };
        }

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

        if (decision.KeepsBest && report.Fault is { } fault)
        {
            Trouble ??= RunEnd.Unreadable($"what '{decision.Name}' reported cannot be used: {fault}");
        }
        else if (
            !hasDroppedReward
            && decision is { KeepsBest: false, Job: not null }
            && report is { Status: null, Figures.Reward: > 0 } or { Fault: not null }
        )
        {
            hasDroppedReward = true;
            settings.Warn(
                $"What '{decision.Name}' had reported when it was stopped is dropped. A score counts then only under --keep best."
            );
        }

        if (TellOwn(campaign, decision, report, duration, isTimed ? at : null, process, ended.IsHung))
        {
            Worked(ended, at, report.Or(RunStatus.Timeout));
        }
        else if (isCutShort)
        {
            WriteOff(campaign, decision, report, process);
        }
        else
        {
            Timeout(
                ended,
                new(RunStatus.Timeout)
                {
                    Duration = duration,
                    Spent = isPot ? report.Figures.CostUnder(campaign.Plan.Model) : null,
                    IsHung = ended.IsHung,
                },
                at,
                process
            );
        }
    }

    private void Finished(RunningAttempt ended, double at, Judgement judgement)
    {
        Decision decision = ended.Decision;
        RunResult result = ended.Attempt.Result();
        bool isEmpty = !result.IsHung && IsEmptyTimeout(campaign, decision, Timed(result, ended, at));
        try
        {
            RequireUsable(ended.Attempt.Report());
            Tell(
                ended,
                at,
                Screened(
                    ended,
                    at,
                    isEmpty ? result with { Status = RunStatus.Retry } : result,
                    judgement.IsOwnVerdict
                ),
                judgement.Process
            );
        }
        catch (AllotException unusable)
        {
            Trouble ??= RunEnd.Unreadable(
                $"what '{decision.Name}' reported cannot be used: {executor.Reject(unusable)}"
            );
            Tell(
                ended,
                at,
                new(RunStatus.Retry)
                {
                    Spent = result.Spent,
                    IsGuessed = isPot && result.Spent is null && decision.Job is not null,
                },
                judgement.Process
            );
        }

        if (
            isTimed
            && campaign.FirstPlan.Model.IsBudgetBare
            && ended.Attempt.Report() is { Figures.Spent: > 0 and var spent }
            && judgement.Process is not null
        )
        {
            Trouble ??= RunEnd.Unreadable(
                FormattableString.Invariant(
                    $"'{decision.Name}' says that it spent {spent}, but a budget with no unit is seconds, so nothing limits what is spent. "
                )
                    + FormattableString.Invariant(
                        $"Give the budget with its unit, such as '${campaign.Budget}' or {campaign.Budget}s"
                    )
            );
        }
    }

    private void RequireUsable(Report report)
    {
        if (report.Fault is { } fault)
            throw new AllotException(fault);
        if (
            report is { Status: RunStatus.Failed, Figures.Reward: > 0 }
            && campaign.Plan.Instance.HasJobs
            && campaign.Work is { RewardsFailure: false, KeepsBest: false }
        )
        {
            throw new AllotException("an attempt that failed earns nothing, so leave out the reward");
        }
    }

    /// <summary>Where failures are sought, and for arms, each one stands.</summary>
    private static bool MayBeTrouble(Campaign campaign, Decision decision, RunResult result) =>
        result is { Status: RunStatus.Failed, Reward: not > 0, Score: not > 0 }
        && decision.Job is not null
        && !campaign.Work.RewardsFailure;

    /// <summary>The result to tell for an attempt that ended by itself.</summary>
    private RunResult Screened(RunningAttempt ended, double at, RunResult result, bool isOwnVerdict)
    {
        Decision decision = ended.Decision;
        if (result.Status == RunStatus.Retry)
        {
            int others = campaign.Pending.Count(open => open.Id != decision.Id && open.Method == decision.Method);
            SetUp.ThrottleOf(decision.Method).Refused(ended.Began, at, others, result.After);
            return result with { Score = null, Progress = null };
        }

        if (
            MayBeTrouble(campaign, decision, result)
            && SetUp.Blame.IsCheap(decision, result, ended.Duration(at), isOwnVerdict)
        )
        {
            return Blamed(
                ended,
                at,
                result with
                {
                    Spent = result.Spent ?? 0,
                    IsGuessed = isPot && result.Spent is null,
                }
            );
        }

        Worked(ended, at, result);
        return result;
    }

    private RunResult Blamed(RunningAttempt ended, double at, RunResult failure, bool hasStarted = true) =>
        SetUp.Blame.Confirms(ended.Decision, ended.Duration(at), at, hasStarted)
            ? failure
            : new(RunStatus.Retry) { Spent = failure.Spent, IsProvisional = true };

    private void Worked(RunningAttempt ended, double at, RunResult result)
    {
        SetUp.ThrottleOf(ended.Decision.Method).Served(ended.Began, at);
        SetUp.Blame.Worked(ended.Decision, result, ended.Began, at, ended.Duration(at));
    }

    private void Tell(RunningAttempt ended, double at, RunResult result, ProcessEnd? process) =>
        campaign.Record(ended.Decision.Id, Timed(result, ended, at), isTimed ? at : null, process);

    /// <summary>A job that gives up before it has got further than it is known to go shows nothing, and would do so for ever.</summary>
    private static bool IsEmptyTimeout(Campaign campaign, Decision decision, RunResult result)
    {
        if (
            result.Status != RunStatus.Timeout
            || result.Score > 0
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
