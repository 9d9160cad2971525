using Allot.Data.Journals;
using Allot.Data.Json;

namespace Allot.Data.Loading;

/// <summary>
/// What the user gave to work on. <paramref name="Saved"/> is set for a plan file, and <paramref name="PlanHash"/> is
/// then that file's hash.
/// </summary>
internal sealed record Problem(
    Model Model,
    string Source,
    SavedPlan? Saved = null,
    string? PlanHash = null,
    bool IsFitted = false
)
{
    public string WorkHash => WorkIdentity.Of(Model, IsFitted);

    /// <summary>Refuses a journal that began with other work, or with another plan for it.</summary>
    public void RequireSameAs(Journal journal)
    {
        bool isSamePlan = PlanHash is null || journal.PlanHash.Length == 0 || PlanHash == journal.PlanHash;
        if (!isSamePlan || !journal.Holds(Model, IsFitted))
        {
            throw new AllotException(
                $"{journal.Path}: this journal belongs to another plan than {Source}; "
                    + $"give the input that it began with, or name a new journal"
            );
        }
    }
}
