using System.Text.Json;
using Allot.Processes;

namespace Allot.Data.Json;

/// <summary>
/// A model that a journal has stored already, so that a later one need hold only what has changed. A job that is the same is
/// written as its number there, and one that differs only in its name, count or tries as <c>like</c> that number.
/// </summary>
internal sealed class EarlierWork(Model earlier)
{
    public const string Key = "like";

    private static readonly SameJob SameOdds = new();

    private static readonly EqualityComparer<Job> Alike = EqualityComparer<Job>.Create(
        (a, b) =>
            SameOdds.Equals(a! with { Tried = [], Best = 0 }, b! with { Tried = [], Best = 0 })
            && (a.Group, a.Command, a.Evidence, a.Support) == (b.Group, b.Command, b.Evidence, b.Support)
            && a.Features.SequenceEqual(b.Features),
        job =>
            HashCode.Combine(
                SameOdds.GetHashCode(job),
                job.Group,
                job.Command,
                job.Support,
                job.Features.Aggregate(0, HashCode.Combine)
            )
    );

    private Dictionary<Job, int> ByOdds =>
        field ??= earlier
            .Jobs.Index()
            .DistinctBy(job => job.Item, Alike)
            .ToDictionary(job => job.Item, job => job.Index, Alike);

    private Dictionary<string, int> ByName =>
        field ??= earlier.Jobs.Index().ToDictionary(job => job.Item.Name, job => job.Index);

    public ImmutableArray<JobCase> Cases => earlier.Cases;

    public bool HasCasesOf(Model model) =>
        model.HasCases
        && model.Cases.SequenceEqual(
            earlier.Cases,
            EqualityComparer<JobCase>.Create(
                (a, b) =>
                    a!.Name == b!.Name
                    && a.Methods.SequenceEqual(b.Methods, EqualityComparer<MethodOutcomes>.Create(AreSame))
            )
        );

    /// <summary>The number of an earlier job that this one is like, if there is one, and whether it is the same in all.</summary>
    public (int Number, bool IsSame)? Find(Job job)
    {
        if (ByName.TryGetValue(job.Name, out int own) && earlier.Jobs[own] is var known && Alike.Equals(known, job))
        {
            return (
                own,
                (known.Name, known.Count, known.Best) == (job.Name, job.Count, job.Best)
                    && known.Tried.SequenceEqual(job.Tried)
            );
        }

        return ByOdds.TryGetValue(job, out int other) ? (other, false) : null;
    }

    /// <summary>The earlier job that an element stands for or is like; null if it is written in full.</summary>
    public Job? Read(JsonElement element) =>
        element.ValueKind == JsonValueKind.Number ? earlier.Jobs[element.GetInt32()]
        : element.TryGetProperty(Key, out JsonElement number) ? earlier.Jobs[number.GetInt32()]
        : null;

    private static bool AreSame(MethodOutcomes a, MethodOutcomes b) =>
        a.Name == b.Name && a.Outcomes.AsSpan().SequenceEqual(b.Outcomes.AsSpan());
}
