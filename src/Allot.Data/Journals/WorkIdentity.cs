using Allot.Campaigns;
using Allot.Data.Json;

namespace Allot.Data.Journals;

/// <summary>
/// Tells whether a command that resumes a journal is about the same work. The budget, the workers, and the lists of jobs
/// and methods may change.
/// </summary>
internal static class WorkIdentity
{
    /// <summary>
    /// Fitted jobs count by name alone, since the history may have grown by the very run that is being resumed.
    /// </summary>
    public static string Of(Model model, bool isFitted)
    {
        Model work = model with
        {
            Budget = 0,
            Workers = 1,
            IsGuessed = false,
            Priced = [],
            Pace = Pace.Free,
            MethodSeconds = [],
            Unit = model.IsPot ? "pot" : null,
            Cases = isFitted ? [] : model.Cases,
            Features = isFitted ? [] : model.Features,
            Jobs = isFitted
                ?
                [
                    .. model.Jobs.Select(job =>
                        job with
                        {
                            Outcomes = [],
                            Cases = [],
                            Weight = 1,
                            Evidence = null,
                            Support = null,
                            Features = [],
                            Group = null,
                        }
                    ),
                ]
                : model.Jobs,
        };
        using var text = new MemoryStream();
        JsonFile.Write(text, indented: false, writer => ModelWriter.Write(writer, work));
        return JournalFile.Hash(text.GetBuffer().AsSpan(0, (int)text.Length));
    }

    /// <summary>
    /// Refuses a journal that began with other work, or with another plan for it. A caller that has not read the
    /// <paramref name="model"/> must have the very plan file that the journal began with. Jobs that were <paramref name="skipped"/> as done count as listed.
    /// </summary>
    public static void Require(
        Journal journal,
        string source,
        string? planHash,
        Model? model,
        IEnumerable<string>? skipped = null
    )
    {
        bool isSamePlan = planHash is null || journal.PlanHash.Length == 0 || planHash == journal.PlanHash;
        bool isSame = model is null
            ? planHash == journal.PlanHash
            : (isSamePlan && Holds(journal, model)) || Continues(journal.Campaign!, model, skipped ?? []);
        if (!isSame)
        {
            throw new AllotException(
                $"{journal.Path}: this journal belongs to another plan than {source}; "
                    + $"give the input that it began with, or name a new journal"
            );
        }
    }

    /// <summary>
    /// Whether the jobs go on from the campaign's: they share some, under the same rules. Odds that were written by hand must
    /// not have changed for those.
    /// </summary>
    private static bool Continues(Campaign campaign, Model model, IEnumerable<string> skipped)
    {
        Model work = campaign.Work;
        HashSet<string> shared = [.. work.Jobs.Select(job => job.Name)];
        shared.IntersectWith(model.Jobs.Select(job => job.Name).Concat(skipped));
        Interrupt first = campaign.FirstPlan.Model.Interrupt;
        bool hasSameRules =
            (work.IsPot, work.RewardsFailure, work.Keep) == (model.IsPot, model.RewardsFailure, model.Keep)
            && (model.Interrupt == first || (first, model.Interrupt) == (Interrupt.Cancel, Interrupt.Restart));
        if (shared.Count == 0 || !hasSameRules)
            return false;
        if (work.Jobs[0].Evidence is not null && model.Jobs[0].Evidence is not null)
            return true;

        string OddsOf(Model whole) =>
            Of(
                work with
                {
                    Cases = whole.Cases,
                    Jobs =
                    [
                        .. whole.Jobs.Where(job => shared.Contains(job.Name)).Select(job => job with { Count = 1 }),
                    ],
                },
                isFitted: false
            );
        return OddsOf(work) == OddsOf(model)
            && !(new WorkChange(work, model).IsEmpty && work == campaign.FirstPlan.Model);
    }

    /// <summary>A campaign may go on from 'cancel' to 'restart'.</summary>
    private static bool Holds(Journal journal, Model model)
    {
        Model begun = journal.Campaign!.FirstPlan.Model;
        if (model.Interrupt == Interrupt.Restart && begun.Interrupt == Interrupt.Cancel)
            model = model with { Interrupt = Interrupt.Cancel };
        return journal.WorkHash == Of(model, isFitted: true)
            || journal.WorkHash == Of(model, isFitted: false)
            || AreSameTrials(model, begun);
    }

    /// <summary>
    /// Trials that were fitted to curves count by number alone, since each release fits states of its own.
    /// </summary>
    private static bool AreSameTrials(Model model, Model begun) =>
        model.Arms.AsSpan() is [MarkovArm { Race: not null } trials]
        && begun.Arms.AsSpan() is [MarkovArm earlier]
        && (trials.Name, trials.Count, trials.Metric, model.Exploits)
            == (earlier.Name, earlier.Count, earlier.Metric, begun.Exploits);
}
