using Allot.Data.Json;

namespace Allot.Data.Journals;

/// <summary>
/// Tells whether a command that resumes a journal is about the same work. The budget and the workers may change.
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
            Unit = model.IsPot ? "pot" : null,
            Cases = isFitted ? [] : model.Cases,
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
    /// <paramref name="model"/> must have the very plan file that the journal began with.
    /// </summary>
    public static void Require(Journal journal, string source, string? planHash, Model? model)
    {
        bool isSame = model is null
            ? planHash == journal.PlanHash
            : (planHash is null || journal.PlanHash.Length == 0 || planHash == journal.PlanHash)
                && Holds(journal, model);
        if (!isSame)
        {
            throw new AllotException(
                $"{journal.Path}: this journal belongs to another plan than {source}; "
                    + $"give the input that it began with, or name a new journal"
            );
        }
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
