using System.Collections.Concurrent;

namespace Allot.Campaigns;

/// <summary>
/// Takes a campaign's attempts over to changed work, by replaying them there.
/// </summary>
internal static class Carryover
{
    /// <summary>
    /// A job that is known only by its name and group. It gets the odds of the job that owes least to runs of its own, in
    /// that group if there is one.
    /// </summary>
    public static Func<Job, Job> LikeOthersOf(Model work)
    {
        ConcurrentDictionary<string, Job> ofGroup = [];
        return bare =>
            ofGroup.GetOrAdd(bare.Group ?? "", _ => work.Jobs[work.TypicalJobOf(bare.Group)]) with
            {
                Name = bare.Name,
                Group = bare.Group,
                Count = bare.Count,
                Command = bare.Command,
                Tried = [],
                Best = 0,
                Features = [],
            };
    }

    /// <summary>An episode of the <paramref name="work"/> in which the <paramref name="attempts"/> have been made.</summary>
    public static ObservedState Replay(Model work, IReadOnlyList<Attempt> attempts)
    {
        // A paused process does not outlive its run, so each attempt is replayed whole.
        Interrupt interrupt = work.Interrupt == Interrupt.Pause ? Interrupt.Restart : work.Interrupt;
        var instance = new Instance(work with { Interrupt = interrupt });
        var episode = new Episode(instance, new IdlePolicy(), 0, Continuation.None);
        Dictionary<(string, int), int> units = episode.Observed.UnitsByLabel();
        foreach (Attempt attempt in attempts)
        {
            if (!units.TryGetValue((attempt.Decision.Name, attempt.Decision.Copy), out int unit))
                continue;

            // What a job has cost counts also where its attempt had no result, or its method is gone.
            double spent = episode.Observed[unit].Spent + attempt.Result.Spent!.Value;
            if (attempt.Result.Status != RunStatus.Retry)
                Repeat(episode, unit, attempt);
            episode.Observed[unit].Spent = spent;
        }

        return episode.Observed;
    }

    /// <summary>The number of a method in a unit's job; -1 if it has no such method.</summary>
    public static int MethodOf(Instance instance, int unit, string? name)
    {
        string[] methods = instance.HasPortfolios ? instance.PortfolioOf(unit).Table.Methods : [""];
        return methods is [""] ? 0 : Array.IndexOf(methods, name);
    }

    private static void Repeat(Episode episode, int unit, Attempt attempt)
    {
        ObservedState observed = episode.Observed;
        int method = MethodOf(observed.Instance, unit, attempt.Decision.Method);
        if (
            method >= 0
            && observed[unit].IsReady
            && observed.Jobs.Known(unit).IsOpen(method, observed.Instance.Interrupt)
        )
        {
            var move = new Move(unit, attempt.Decision.Progress + attempt.Decision.Limit, "") { Action = method };
            episode.Record(
                episode.Assign(0, move).Id,
                attempt.Result with
                {
                    Spent = attempt.WholeCost,
                    Duration = null,
                },
                end: 0
            );
        }

        if (attempt.Result.Score is { } score)
            observed.Jobs.Learn(unit, observed.Jobs.Known(unit).WithBest(score));
        if (attempt.HasSolved(observed.Instance.Model))
            observed[unit].Status = UnitStatus.Gone;
    }
}
