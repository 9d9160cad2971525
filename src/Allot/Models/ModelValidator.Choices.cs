namespace Allot;

/// <summary>The checks of methods, tries, scores and actions.</summary>
internal sealed partial class ModelValidator
{
    /// <summary>Lists that many jobs share, as fitted ones do, are checked once.</summary>
    private readonly HashSet<ImmutableArray<CaseWeight>> checkedWeights = [];

    private bool keepsBest;

    /// <summary>Returns the names of the cases.</summary>
    private HashSet<string> CheckCases(Model model)
    {
        if (!model.HasCases)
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
                if (method.Name is null || (method.Name.Length == 0 && methods.Length > 1) || !listed.Add(method.Name))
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

    private void CheckTries(Model model)
    {
        if (model.Tries is < 1 or > Limits.Tries)
            Add($"tries: {model.Tries} must be from 1 to {Limits.Tries}");
        if (model.Tries != 1 && !model.TriesByMethod.IsEmpty)
            Add($"tries: it is given both for all methods and by method; keep one of the two");
        foreach ((string method, int tries) in model.TriesByMethod.OrderBy(each => each.Key, StringComparer.Ordinal))
        {
            if (!model.Methods.Contains(method))
                Add($"tries: names the unknown method '{method}'{Spelling.Hint(method, model.Methods)}");
            if (tries is < 1 or > Limits.Tries)
                Add($"tries, method '{method}': {tries} must be from 1 to {Limits.Tries}");
        }

        if (model.HasTries && model.Jobs.IsDefaultOrEmpty)
            Add($"tries: only jobs are tried again, and this model has arms; remove it");
        else if (model.HasTries && model.Interrupt is Interrupt.Pause or Interrupt.Restart)
            Add($"tries: more than one needs the interrupt cancel or none, since a try that is stopped is used up");
    }

    private void CheckKeep(Model model)
    {
        keepsBest = model.KeepsBest;
        if (!Enum.IsDefined(model.Keep))
            Add($"keep: must be first or best");
        if (keepsBest && model.Jobs.IsDefaultOrEmpty)
            Add($"keep: only jobs keep their best, and this model has arms; remove it");
        else if (keepsBest && model.Interrupt is Interrupt.Pause or Interrupt.Restart)
            Add($"keep: best needs the interrupt cancel or none, since an attempt that is stopped is used up");
        if (keepsBest && model.RewardsFailure)
            Add($"keep: best goes by scores, so failures cannot pay; remove one of the two");
        if (model.Enough is not null && !(keepsBest && model.Enough is > 0 and <= Limits.Reward))
            Add($"enough: it must be a score above 0, and needs keep best");
    }

    private void CheckProgress(string place, in Outcome outcome)
    {
        if (!keepsBest)
            Add($"{place}: progress counts only where a job keeps its best; add \"keep\": \"best\", or remove it");

        ScorePoint before = new(-1, 0);
        foreach (ScorePoint point in outcome.Progress)
        {
            if (!(point.Duration >= 0 && point.Duration > before.Duration && point.Duration < outcome.Duration))
            {
                Add($"{place}: the durations of its progress must rise from 0 up, and stay below its own");
            }
            else if (
                !IsReward(point.Reward)
                || point.Reward < before.Reward
                || (point.Reward > outcome.Reward && outcome.Duration < Outcome.Never)
            )
            {
                Add($"{place}: progress is the best so far, so its rewards cannot fall, or exceed the outcome's own");
            }

            before = point;
        }
    }

    private void CheckTried(Job job, Model model)
    {
        if (job.Best != 0 && !(keepsBest && IsReward(job.Best)))
            Add($"job '{job.Name}': best must be a score from 0 up, and needs keep best");
        foreach (IGrouping<string, EarlierAttempt> tries in job.Tried.GroupBy(tried => tried.Method))
        {
            string place = $"job '{job.Name}', tried{(tries.Key.Length > 0 ? $" '{tries.Key}'" : "")}";
            if (job.Cases.IsDefaultOrEmpty && tries.Key.Length > 0)
                Add($"{place}: a job with outcomes has no methods; give its tries as a list, or remove it");
            else if (!job.Cases.IsDefaultOrEmpty && !model.Methods.Contains(tries.Key))
                Add($"{place}: must name a method{Spelling.Hint(tries.Key, model.Methods)}");
            if (!tries.All(tried => tried.Duration >= 0))
                Add($"{place}: a duration must be 0 or more");
            if (tries.Count() > model.TriesOf(tries.Key))
                Add($"{place}: lists {tries.Count()} tries, but tries allows {model.TriesOf(tries.Key)}");
        }
    }

    private void CheckWeights(Job job, HashSet<string> cases)
    {
        string place = $"job '{job.Name}'";
        if (!job.Outcomes.IsDefaultOrEmpty)
            Add($"{place}: has both outcomes and cases; keep one of the two");
        if (job.Weight is not (> 0 and <= Limits.Reward))
            Add($"{place}: weight {job.Weight} must be above 0, up to {Limits.Reward:0e0}");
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
