using Allot.Data.Tables;

namespace Allot.Running.Trouble;

/// <summary>Keeps trouble of the set-up from using up jobs. It says which methods and workers rest, and which failures are in doubt.</summary>
internal sealed class SetUpWatch
{
    private readonly Campaign campaign;
    private readonly RunSettings settings;
    private readonly Accounts accounts;

    public SetUpWatch(Campaign campaign, RunSettings settings)
    {
        this.campaign = campaign;
        this.settings = settings;
        Probation = new(campaign);
        Workers = new(campaign, settings);
        accounts = new(campaign, settings.Warn);
        Throttles = new(settings.Pace ?? campaign.Plan.Model.Pace, settings.LongestOutage);
        campaign.Ledger.IsInDoubt = id => Probation.Doubts(id) || accounts.Doubts(id) || Workers.Doubts(id);
    }

    public Probation Probation { get; }

    public Workers Workers { get; }

    public Throttles Throttles { get; }

    /// <summary>Why the run must end, if what it waits for is a method that was given up on.</summary>
    public RunEnd? GivenUp(double now)
    {
        if (
            campaign.Awaited is not { } method
            || !Throttles[method].IsGivenUp
            || double.IsFinite(Throttles.NextEnd(now))
        )
            return null;

        string attempts = $"every attempt{(method.Length > 0 ? $" with {method}" : "")}";
        string time = $"for {Durations.Format(settings.LongestOutage)} or more";
        return accounts.IsEmpty(method)
            ? RunEnd.SetUp($"{attempts} failed and cost nothing {time}, as when an account is empty")
            : RunEnd.SetUp($"{attempts} asked for a retry {time}") with
            {
                IsOutage = true,
                Method = method.Length > 0 && campaign.Work.Methods.Length > 1 ? method : null,
            };
    }

    /// <summary>The result to tell for an attempt that finished: its own, or a retry if known trouble explains it.</summary>
    public RunResult Screen(Decision decision, RunResult result, double began, double now)
    {
        RunResult retry = new(RunStatus.Retry)
        {
            Duration = result.Duration,
            Spent = campaign.Plan.Model.IsPot ? 0 : null,
        };
        if (Workers.Explains(decision, result, began, now))
            return retry;

        result = accounts.Explains(decision, result, now - began) ? retry : result;
        if (result.Status == RunStatus.Retry)
            Throttles[decision.Method].Refused(began, now, OthersOf(decision), result.After);
        else
            Throttles[decision.Method].Served(began, now);
        return result;
    }

    /// <summary>Call when the result of an attempt that did start has been told.</summary>
    public void Told(double began, double now)
    {
        Attempt attempt = campaign.Attempts[^1];
        if (attempt.Result.Status == RunStatus.Retry)
            return;

        Workers.Take(attempt, now - began, now);
        if (accounts.Take(attempt, now - began))
            Throttles[attempt.Decision.Method].Refused(now, now, others: 0, after: null);
    }

    private int OthersOf(Decision ended) =>
        campaign.Pending.Count(open => open.Id != ended.Id && open.Method == ended.Method);

    /// <summary>Call for an attempt that is still running.</summary>
    public void Watch(Decision decision, double began, double now)
    {
        Probation.Watch(decision, now - began);
        Workers.Watch(decision, now - began, now);
    }

    /// <summary>Settles all doubts. Returns the reason for the <paramref name="end"/>, which may prove to be trouble.</summary>
    public RunEnd Settle(RunEnd end)
    {
        Workers.Settle();
        RunEnd? unstarted = Probation.Settle(end.IsEarly);
        RunEnd? unpaid = accounts.Settle();
        return end.IsEarly ? end : unstarted ?? unpaid ?? end;
    }
}
