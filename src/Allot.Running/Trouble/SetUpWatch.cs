using Allot.Data.Tables;

namespace Allot.Running.Trouble;

/// <summary>Holds workers and methods back while the set-up is in trouble, and says when a run has waited long enough.</summary>
internal sealed class SetUpWatch(Campaign campaign, RunSettings settings)
{
    private readonly Pace pace = settings.Pace ?? campaign.Plan.Model.Pace;
    private readonly Dictionary<string, Throttle> throttles = [];

    public Blame Blame { get; } = new(campaign, settings);

    /// <summary>A lone method has no name.</summary>
    public Throttle ThrottleOf(string? method) =>
        throttles.TryGetValue(method ??= "", out Throttle? known)
            ? known
            : throttles[method] = new(pace.PlacesOf(method), settings.LongestOutage);

    /// <summary>A free worker's decision. It takes up what is set aside only if it has nothing else to do.</summary>
    public Decision Decide(int worker, double now)
    {
        Decision Ask(bool nothingElse)
        {
            campaign.Dispatcher.IsSetAside = Blame.HasSuspects
                ? work => Blame.IsSetAside(work, worker, nothingElse)
                : null;
            return campaign.Decide(worker);
        }

        bool IsHeldBack(Decision decision) => decision.Action == DecisionKind.Wait && campaign.Dispatcher.IsHeldBack;
        campaign.Admit(method => Blame.GateOf(method, now) ?? ThrottleOf(method).GateAt(now));
        Decision decision = Ask(nothingElse: false);
        decision = IsHeldBack(decision) ? Ask(nothingElse: true) : decision;
        decision = IsHeldBack(decision) && Blame.BeginRound(now) ? Ask(nothingElse: true) : decision;
        if (!IsHeldBack(decision) || !campaign.Dispatcher.IsIdle)
            return decision;

        // The run would end here, although other methods may have work.
        campaign.Dispatcher.IsPassedOver = method => !Blame.ShouldWork(method);
        decision = Ask(nothingElse: true);
        campaign.Dispatcher.IsPassedOver = null;
        return decision;
    }

    /// <summary>Leaves the campaign as others expect to find it.</summary>
    public void Close()
    {
        campaign.Dispatcher.IsSetAside = null;
        campaign.Admit(method => new(campaign.Plan.Model.Pace.PlacesOf(method)));
    }

    /// <summary>When the next pause of a method ends. Infinite if none will.</summary>
    public double NextEnd(double now) =>
        Math.Min(
            Blame.NextEnd(now),
            throttles.Values.Select(throttle => throttle.Until).Where(until => until > now).Min()
                ?? double.PositiveInfinity
        );

    /// <summary>Why a run in which nothing is running must end, unless what it waits for may yet come.</summary>
    public RunEnd? GivenUp(double now)
    {
        if (double.IsFinite(NextEnd(now)))
            return null;
        if ((campaign.Dispatcher.Awaited ?? Blame.GivenUp) is not { } method)
            return Unconfirmed();
        RunEnd end = Blame.IsGivenUp(method)
            ? RunEnd.SetUp(Blame.Streak(method))
            : RunEnd.SetUp(
                $"every attempt{(method.Length > 0 ? $" with {method}" : "")} asked for a retry, beyond the {Durations.Format(settings.LongestOutage)} that it may take"
            ) with
            {
                IsOutage = true,
            };
        return end with { Method = campaign.Work.Methods.Length > 1 ? method : null };
    }

    /// <summary>Says what the failures that are left have in common.</summary>
    private RunEnd Unconfirmed()
    {
        Attempt[] left = new Tally(campaign).Unconfirmed;
        var work = left.Select(each => (each.Decision.Name, each.Decision.Method)).ToHashSet();
        Attempt[] all =
        [
            .. campaign.Attempts.Where(each =>
                each.Result.IsProvisional && work.Contains((each.Decision.Name, each.Decision.Method))
            ),
        ];
        string Common(Func<Attempt, string?> trait) => all.Select(trait).Distinct().ToArray() is [{ } only] ? only : "";
        string shared =
            Common(each => each.Decision.Method is { } method ? $" with {method}" : null)
            + Common(each => campaign.Plan.Model.Workers > 1 ? $" on worker {each.Decision.Worker + 1}" : null)
            + Common(each =>
                (each.Process?.Error ?? (each.Process?.ExitCode is { } code ? $"exit code {code}" : null)) is { } cause
                    ? $" ({cause})"
                    : null
            );
        bool hasResults = campaign.Ledger.Runs > campaign.Ledger.Count(RunStatus.Retry);
        return !hasResults && left.Length > 0 && left.All(each => each.Process?.Fault is not null)
                ? RunEnd.SetUp($"no job could start ({left[^1].Process!.Fault})")
            : Blame.HasNeverWorked(left.Length) ? RunEnd.SetUp($"every attempt failed at once{shared}")
            : RunEnd.Unconfirmed(
                $"what is left failed at once{shared}, and nothing has shown since that the set-up works"
            );
    }
}
