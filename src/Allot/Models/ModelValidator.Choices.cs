namespace Allot;

/// <summary>The checks of methods and actions.</summary>
internal sealed partial class ModelValidator
{
    /// <summary>Lists that many jobs share, as fitted ones do, are checked once.</summary>
    private readonly HashSet<ImmutableArray<CaseWeight>> checkedWeights = [];

    /// <summary>Returns the names of the cases.</summary>
    private HashSet<string> CheckCases(Model model)
    {
        if (!model.HasMethods)
            return [];
        if (model.RewardsFailure)
            Add($"rewardStatus: with methods a failure leaves the job open, so it cannot pay; remove it");

        HashSet<string> names = [];
        string[] methods =
        [
            .. model.Cases.SelectMany(each => each.Methods.AsSpan().ToArray()).Select(method => method.Name).Distinct(),
        ];
        if (methods.Length == 0)
            Add($"cases: they list no methods; give each case the outcomes of each method");
        foreach (JobCase each in model.Cases)
        {
            CheckItem("case", each.Name, 1, names);
            HashSet<string> listed = [];
            foreach (MethodOutcomes method in each.Methods.AsSpan())
            {
                if (string.IsNullOrEmpty(method.Name) || !listed.Add(method.Name))
                    Add($"case '{each.Name}', method '{method.Name}': each method needs a name of its own; rename it");
                CheckOutcomes(() => $"case '{each.Name}', method '{method.Name}'", method.Outcomes);
            }

            const string Cure =
                "all cases list the same methods, so add it, with a duration of \"never\" if it cannot finish";
            foreach (string missing in methods.Where(method => !listed.Contains(method)))
                Add($"case '{each.Name}': lacks the method '{missing}'; {Cure}");
        }

        return names;
    }

    private void CheckWeights(Job job, HashSet<string> cases, Model model)
    {
        string place = $"job '{job.Name}'";
        if (!job.Outcomes.IsDefaultOrEmpty)
            Add($"{place}: has both outcomes and cases; keep one of the two");
        if (job.Weight is not (> 0 and <= Limits.Reward))
            Add($"{place}: weight {job.Weight} must be above 0, up to {Limits.Reward:0e0}");
        foreach (
            EarlierAttempt tried in job.Tried.Where(tried =>
                !model.Methods.Contains(tried.Method) || !(tried.Duration >= 0)
            )
        )
        {
            Add($"{place}, tried '{tried.Method}': must name a method, and a duration from 0 up");
        }
        if (!checkedWeights.Add(job.Cases))
            return;

        double total = 0;
        foreach ((string name, double probability) in job.Cases)
        {
            if (!cases.Contains(name))
            {
                string cure =
                    cases.Count > 0 && faults.Count < HintedFaults
                        ? Spelling.Hint(name, cases)
                        : "; add it to the model's cases";
                Add($"{place}: cases names the unknown case '{name}'{cure}");
            }

            if (!IsProbability(probability))
                Add($"{place}: the weight {probability} of case '{name}' must be from 0 to 1");
            total += probability;
        }

        if (!SumsToOne(total))
            Add($"{place}: the weights in cases sum to {total:0.#########}; make them sum to 1");
    }

    private void CheckActions(string place, ArmState state, HashSet<string> known)
    {
        if (state.Reward != 0 || state.Duration != 1 || !state.Next.IsDefaultOrEmpty)
            Add($"{place}: has actions and also a play of its own; move its reward, duration and next into an action");

        HashSet<string> names = [];
        foreach (ArmAction action in state.Actions)
        {
            if (string.IsNullOrEmpty(action.Name) || !names.Add(action.Name))
                Add($"{place}, action '{action.Name}': each action needs a name of its own; rename it");
            CheckPlay($"{place}, action '{action.Name}'", action.Reward, action.Duration, action.Next, known);
        }
    }
}
