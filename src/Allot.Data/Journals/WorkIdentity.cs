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
    /// Trials that were fitted to curves count by number alone, since each release fits states of its own.
    /// </summary>
    public static bool AreSameTrials(Model model, Model? begun) =>
        model.Arms.AsSpan() is [MarkovArm { Race: not null } trials]
        && begun is not null
        && begun.Arms.AsSpan() is [MarkovArm earlier]
        && (trials.Name, trials.Count, trials.Metric, model.Exploits)
            == (earlier.Name, earlier.Count, earlier.Metric, begun.Exploits);
}
