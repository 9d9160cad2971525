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
    /// <summary>The listed jobs that were left out because the history has finished them.</summary>
    public IReadOnlyList<string> Skipped { get; init; } = [];

    /// <summary>The history that the jobs were fitted to, oldest first.</summary>
    public IReadOnlyList<PastRun> Runs { get; init; } = [];

    /// <summary>Whether the arms are the variants of an A/B test.</summary>
    public bool IsCounts { get; init; }

    public string WorkHash => WorkIdentity.Of(Model, IsFitted);

    /// <summary>Refuses a question that only the prior could answer.</summary>
    public void RequireForecast(string asker)
    {
        if (Model.IsPriorOnly)
        {
            throw new AllotException(
                $"{asker} needs a forecast, and {(Model.LacksCounts ? "with no counts there is none; give the usual rate, as in --rate 2%" : "with no history there is none; give a history, or --cost and --pass-rate")}"
            );
        }
    }
}
