namespace Allot.Campaigns;

/// <summary>
/// Something that happened in a campaign. The first plan and these, in order, are all of its state. Times count from
/// the start of the plan that is being followed.
/// </summary>
internal abstract record CampaignEvent
{
    /// <summary>The same in short, for a store that keeps an index. Null if it has no short form.</summary>
    public EpisodeChange? Change { get; init; }
}

/// <summary>An action was chosen for a piece of work.</summary>
internal sealed record Decided(int Id, string Name, int Worker, Move Move, double At) : CampaignEvent;

/// <summary>
/// What a decision showed, completed from the model. <paramref name="At"/> is set if a runner's own clock saw the end.
/// </summary>
internal sealed record Told(int Id, RunResult Result, bool IsRewardReported, double? At) : CampaignEvent
{
    public ProcessEnd? Process { get; init; }
}

/// <summary>
/// Whether an open decision's work was started after all. One that was not has spent nothing of a pot.
/// </summary>
internal sealed record StartNoted(int Id, bool HasStarted) : CampaignEvent;

/// <summary>Only in journals of release 1.3: failures under the present plan were trouble of the set-up, and so had no result.</summary>
internal sealed record Reopened(int[] Ids) : CampaignEvent;

/// <summary>Older events whose lines need not be read again, since an index has their short forms. It is never stored.</summary>
internal sealed record Skimmed(ReadOnlyMemory<EpisodeChange> Changes) : CampaignEvent;

/// <summary>Time was spent with no result.</summary>
internal sealed record TimePassed(double At) : CampaignEvent;

/// <summary>The work that was left got a new plan, for a new total <paramref name="Budget"/>. With no plan, none was left.</summary>
internal sealed record Replanned(Plan? Plan, double Budget, Origin[] Origins) : CampaignEvent
{
    /// <summary>The whole list of jobs and methods from now on, if that has changed.</summary>
    public Model? Work { get; init; }

    /// <summary>Whether the open decisions go on under the new plan.</summary>
    public bool KeepsRunning { get; init; }

    /// <summary>Whether its budget and rules are those of a <see cref="Call"/>.</summary>
    public bool IsCalled { get; init; }

    /// <summary>Likewise its <see cref="Work"/>.</summary>
    public bool IsWorkCalled { get; init; }
}

/// <summary>Where a campaign's events are kept.</summary>
internal interface IEventStore
{
    void Append(CampaignEvent happened);

    /// <summary>Makes what was appended survive a loss of power.</summary>
    void Sync();
}
