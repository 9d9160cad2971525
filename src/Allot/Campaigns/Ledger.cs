namespace Allot.Campaigns;

/// <summary>
/// A campaign's results and their totals, and the way of its events to the store. Events can be held back while it is
/// unclear whether they are results at all. Those that are never released have not happened.
/// </summary>
internal sealed class Ledger(IEventStore? store)
{
    private readonly List<Attempt> attempts = [];
    private readonly List<(CampaignEvent Event, Attempt? Attempt)> held = [];
    private readonly int[] runsByStatus = new int[(int)RunStatus.Retry + 1];
    private int? firstHeldId;

    /// <summary>In the order in which they were stored. Those that were only skimmed are left out.</summary>
    public IReadOnlyList<Attempt> Attempts => attempts;

    /// <summary>The reward of runs and plays, without that of exploits.</summary>
    public double Earned { get; private set; }

    public int Runs => runsByStatus.Sum();

    public int Count(RunStatus status) => runsByStatus[(int)status];

    /// <summary>Whether this decision was made while events were being held back.</summary>
    public bool Holds(int id) => id >= firstHeldId;

    /// <summary>Holds back the decisions from <paramref name="nextId"/> on, and results that did not start.</summary>
    public void Hold(int nextId) => firstHeldId ??= nextId;

    public void Release()
    {
        firstHeldId = null;
        held.ForEach(each => Store(each.Event, each.Attempt));
        held.Clear();
    }

    public void Store(CampaignEvent happened, Attempt? attempt = null)
    {
        if (IsHeld(happened))
        {
            held.Add((happened, attempt));
            return;
        }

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

    public void Tally(RunStatus status, double earned)
    {
        runsByStatus[(int)status]++;
        Earned += earned;
    }

    public void Sync() => store?.Sync();

    private bool IsHeld(CampaignEvent happened) =>
        happened switch
        {
            Decided decided => Holds(decided.Id),
            Told told => Holds(told.Id) || (firstHeldId is not null && told.Process?.Fault is not null),
            StartNoted noted => Holds(noted.Id),
            _ => false,
        };
}
