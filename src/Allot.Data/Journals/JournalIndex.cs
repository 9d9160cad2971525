using System.Runtime.InteropServices;
using Allot.Campaigns;
using Allot.Episodes;

namespace Allot.Data.Journals;

/// <summary>
/// Keeps a journal's events as changes, so that a long one can be skimmed in place of being read. Bookmarks name the few
/// lines that are still read: plans, exploits, decisions that are open, and the latest failures.
/// </summary>
internal sealed class JournalIndex(JournalFile file)
{
    public const int FailuresKept = 10;

    /// <summary>Reading this many lines takes a few milliseconds. A shorter journal has no index.</summary>
    private const int LinesPerUpdate = 1000;

    private readonly IndexFile saved = new(file.Path);
    private readonly List<EpisodeChange> unsaved = [];
    private readonly List<Bookmark> lasting = [];
    private readonly Dictionary<int, Bookmark> openById = [];

    /// <summary>The decision and the result of each.</summary>
    private readonly List<Bookmark> failures = [];
    private int savedLines;
    private bool isGivenUp;

    /// <summary>
    /// Skims all that the index covers, if it fits the journal. <paramref name="read"/> takes a line that has to be
    /// read in full, and returns its event.
    /// </summary>
    public bool TrySkim(Func<JournalLine, CampaignEvent?> read, Action<Skimmed> replay)
    {
        if (saved.Read(file.TrySkipPast) is not { } digest)
            return false;
        int next = 0;
        foreach (Bookmark bookmark in digest.Bookmarks)
        {
            replay(new(digest.Changes.AsMemory(next..bookmark.Change)));
            Mark(read(bookmark.Line), bookmark);
            next = bookmark.Change + 1;
        }

        replay(new(digest.Changes.AsMemory(next)));
        savedLines = digest.Last.Number;
        return true;
    }

    /// <summary>Takes in the journal's last line. The event is null for its first.</summary>
    public void Add(CampaignEvent? happened)
    {
        // A reopening plays all attempts again, which a skimmed journal does not have.
        if (happened is Reopened && !isGivenUp)
        {
            isGivenUp = true;
            saved.Delete();
        }

        Mark(happened, new(saved.Changes + unsaved.Count, file.Last));
        unsaved.Add(happened?.Change ?? default);
    }

    public void SaveIfDue()
    {
        if (isGivenUp || file.Last.Number - savedLines < LinesPerUpdate)
            return;
        Bookmark[] bookmarks = [.. lasting, .. openById.Values, .. failures];
        Array.Sort(bookmarks, (a, b) => a.Change - b.Change);
        saved.Append(CollectionsMarshal.AsSpan(unsaved), bookmarks, file.Last);
        unsaved.Clear();
        savedLines = file.Last.Number;
    }

    private void Mark(CampaignEvent? happened, Bookmark here)
    {
        switch (happened)
        {
            case null or { Change: null }:
                lasting.Add(here);
                break;
            case Decided decided:
                openById[decided.Id] = here;
                break;
            case Told told
                when openById.Remove(told.Id, out Bookmark decision) && told.Result.Status == RunStatus.Failed:
                failures.Add(decision);
                failures.Add(here);
                if (failures.Count > 2 * FailuresKept)
                    failures.RemoveRange(0, 2);
                break;
        }
    }
}
