namespace Allot.Beliefs.Methods;

/// <summary>Changes the methods of fitted jobs to those that the user has now.</summary>
internal static class MethodChoice
{
    /// <summary>The share of a new method's odds that owes nothing to the case: it may solve what no other did.</summary>
    private const double UnrelatedShare = 0.3;

    /// <summary>An outcome with a smaller chance joins the next of its kind, which keeps the cases small.</summary>
    private const double LeastChance = 2e-3;

    /// <summary>
    /// With the <paramref name="added"/> methods, and only those that it <paramref name="keeps"/>. A new method is taken to be
    /// like one of the old ones, drawn at random.
    /// </summary>
    public static Model Of(Model model, string[] added, Func<string, bool> keeps)
    {
        if (added.Length == 0 && model.Methods.All(keeps))
            return model;

        Outcome[] overall = Merged(
            model.Cases.SelectMany(each => Pooled(each, UnrelatedShare / model.Cases.Length)),
            least: 0
        );
        JobCase Changed(JobCase each)
        {
            ImmutableArray<Outcome> prior =
                added.Length == 0 ? [] : [.. Merged(Pooled(each, 1 - UnrelatedShare).Concat(overall), LeastChance)];
            IEnumerable<MethodOutcomes> all = each.Methods.Concat(
                added.Select(name => new MethodOutcomes(name, prior))
            );
            return each with { Methods = [.. all.Where(method => keeps(method.Name))] };
        }

        return model with
        {
            Cases = [.. model.Cases.Select(Changed)],
            Untested = [.. added.Where(keeps)],
        };
    }

    private static IEnumerable<Outcome> Pooled(JobCase each, double weight) =>
        from method in each.Methods
        from outcome in method.Outcomes
        select outcome with
        {
            Probability = weight * outcome.Probability / each.Methods.Length,
        };

    private static Outcome[] Merged(IEnumerable<Outcome> outcomes, double least)
    {
        List<Outcome> merged = [];
        foreach (
            IGrouping<bool, Outcome> kind in outcomes
                .Where(each => each.Probability > 0)
                .GroupBy(each => each.Reward > 0)
        )
        {
            Outcome[] rising = [.. kind.OrderBy(outcome => outcome.Duration)];
            double mass = 0;
            double earned = 0;
            for (int i = 0; i < rising.Length; i++)
            {
                mass += rising[i].Probability;
                earned += rising[i].Probability * rising[i].Reward;
                if (i + 1 < rising.Length && (mass < least || rising[i + 1].Duration == rising[i].Duration))
                    continue;

                merged.Add(new(rising[i].Duration, (float)(earned / mass), mass));
                (mass, earned) = (0, 0);
            }
        }

        return [.. merged];
    }
}
