using Allot.Campaigns;
using Allot.Data.Journals;

namespace Allot.Data.Readers;

/// <summary>
/// Picks the attempts that belong in a history, as they come. A job that was stopped and taken up again is one run, as
/// long as it got. One that could not start is a run only if the same method did start for another job. A retry
/// is no run, and neither is an attempt whose cost had to be guessed.
/// </summary>
internal sealed class FinishedRuns(Campaign campaign, RecordMark earlier)
{
    private readonly Dictionary<(string Name, int Copy, string? Method), Attempt> unsettled = [];
    private readonly HashSet<string?> methodsThatStart = [];

    private int seen = earlier.Settled;
    private int settledBefore = earlier.Settled;

    public RecordMark Mark => new(seen, unsettled.Count == 0 ? seen : settledBefore);

    /// <summary>The new attempts that nothing later can change.</summary>
    public List<Attempt> TakeNew()
    {
        List<Attempt> settled = [];
        bool comesBack = campaign.Plan.Model.Interrupt is Interrupt.Pause or Interrupt.Restart;
        for (; seen < campaign.Attempts.Count; seen++)
        {
            Attempt attempt = campaign.Attempts[seen];
            if (attempt.Result.Status == RunStatus.Retry || attempt.Result.IsGuessed)
                continue;

            var work = (attempt.Decision.Name, attempt.Decision.Copy, attempt.Decision.Method);
            if (HasStarted(attempt))
                methodsThatStart.Add(work.Method);
            if (!HasStarted(attempt) || (comesBack && attempt.Result.Status == RunStatus.Timeout))
            {
                unsettled[work] = attempt;
                continue;
            }

            unsettled.Remove(work);
            if (seen >= earlier.Results)
                settled.Add(attempt);
        }

        settledBefore = Mark.Settled;
        return settled;
    }

    /// <summary>What was kept back, once no more attempts will come.</summary>
    public List<Attempt> TakeRest()
    {
        List<Attempt> rest =
        [
            .. unsettled
                .Values.Where(attempt => methodsThatStart.Contains(attempt.Decision.Method))
                .OrderBy(attempt => attempt.Decision.Id),
        ];
        unsettled.Clear();
        return rest;
    }

    private static bool HasStarted(Attempt attempt) => attempt.Process?.Fault is null;
}
