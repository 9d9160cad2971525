namespace Allot.Campaigns;

/// <summary>A campaign's results and their totals, and the way of its events to the store.</summary>
internal sealed class Ledger(IEventStore? store)
{
    private readonly List<Attempt> attempts = [];
    private readonly int[] runsByStatus = new int[(int)RunStatus.Retry + 1];

    /// <summary>In the order in which they were stored. Those that were only skimmed are left out.</summary>
    public IReadOnlyList<Attempt> Attempts => attempts;

    /// <summary>The reward of runs and plays, without that of exploits.</summary>
    public double Earned { get; private set; }

    public int Runs => runsByStatus.Sum();

    public int Count(RunStatus status) => runsByStatus[(int)status];

    public void Store(CampaignEvent happened, Attempt? attempt = null)
    {
        Keep(attempt);
        store?.Append(happened);
    }

    /// <summary>Takes in an attempt that the store has already.</summary>
    public void Keep(Attempt? attempt)
    {
        if (attempt is null)
            return;
        attempts.Add(attempt);
        if (attempt.Decision.Action == DecisionKind.Run)
            Tally(attempt.Result.Status, attempt.Earned);
    }

    /// <summary>Counts a result that was only skimmed, and is not listed.</summary>
    public void Count(in EpisodeChange change, double earned)
    {
        if (change.Kind == ChangeKind.Ended)
            Tally(change.Status, earned);
    }

    private void Tally(RunStatus status, double earned)
    {
        runsByStatus[(int)status]++;
        Earned += earned;
    }

    /// <summary>Makes the attempt at this place one that had no result. Only what it reported, or the clock saw, stays charged.</summary>
    public void Strike(int place, bool keepsCost)
    {
        Attempt struck = attempts[place];
        runsByStatus[(int)struck.Result.Status]--;
        Tally(RunStatus.Retry, -struck.Earned);
        attempts[place] = struck with
        {
            Result = new(RunStatus.Retry)
            {
                Spent = keepsCost ? struck.Result.Spent : 0,
                Duration = keepsCost ? struck.Result.Duration : null,
                Reward = 0,
                IsProvisional = true,
            },
            Earned = 0,
        };
    }

    public void Sync() => store?.Sync();
}
