using System.Runtime.InteropServices;

namespace Allot;

internal sealed partial class ModelValidator
{
    /// <summary>A suggestion costs a pass over all states, so only the first faults get one.</summary>
    private const int HintedFaults = 20;

    private readonly List<string> faults = [];

    public static IReadOnlyList<string> Faults(Model model)
    {
        var validator = new ModelValidator();
        validator.Check(model);
        return validator.faults;
    }

    private void Add(FormattableString fault) => faults.Add(FormattableString.Invariant(fault));

    private void Check(Model model)
    {
        if (model.Budget is not (>= 0 and <= Limits.Budget))
            Add($"budget: {model.Budget} must be a number from 0 to {Limits.Budget:0e0}");
        if (model.Workers is < 1 or > Limits.Workers)
            Add($"workers: {model.Workers} must be from 1 to {Limits.Workers}");
        if (model.Exploits < 0)
            Add($"exploits: {model.Exploits} must be 0 or more");
        if (!Enum.IsDefined(model.Interrupt))
            Add($"interrupt: must be none, cancel, pause or restart");
        if (model.Unit?.Trim() is "")
            Add($"unit: must be a word such as seconds, $ or tokens");
        if (model.Jobs.IsDefaultOrEmpty == model.Arms.IsDefaultOrEmpty)
        {
            faults.Add(
                model.Jobs.IsDefaultOrEmpty
                    ? "the model has no work: give it jobs or arms"
                    : "the model has both jobs and arms: keep one of the two"
            );
            return;
        }

        CheckTries(model);
        CheckKeep(model);
        CheckSplit(model);
        CheckPace(model);
        if (model is { Funnel: not null, Exploits: > 0 })
            Add($"exploits: a lead pays when it is won, and cannot be cashed in; remove it");
        var names = new HashSet<string>();
        if (model.Arms.IsDefaultOrEmpty)
        {
            if (model.Exploits > 0)
                Add($"exploits: only arms can be cashed in, and this model has jobs; remove it");
            if (!model.MethodRuns.Values.All(runs => runs >= 0))
                Add($"methodRuns: each counts runs, so it must be 0 or more");
            HashSet<string> cases = CheckCases(model);
            foreach (Job job in model.Jobs)
            {
                CheckItem("job", job.Name, job.Count, names);
                if (job.Evidence < 0)
                    Add($"job '{job.Name}': evidence {job.Evidence} must be 0 or more");
                if (job.Support is { } support && support is not { Group: >= 0, Names: >= 0, Own: >= 0, Pooled: >= 0 })
                    Add($"job '{job.Name}': support counts runs, so it must be 0 or more");
                if (job.Features.Any(level => level is < Feature.Missing or >= Feature.MostLevels))
                {
                    Add(
                        $"job '{job.Name}': a feature's level must be from {Feature.Missing} to {Feature.MostLevels - 1}"
                    );
                }
                if (!model.Features.IsEmpty && !job.Features.IsEmpty && job.Features.Length != model.Features.Length)
                {
                    Add(
                        $"job '{job.Name}': it must have a level for each of the model's {model.Features.Length} features"
                    );
                }
                CheckTried(job, model);
                if (!job.Cases.IsDefaultOrEmpty)
                    CheckWeights(job, cases);
                else if (job.Weight != 1)
                    Add($"job '{job.Name}': weight is for jobs with cases; put it into the outcomes' rewards");
                else
                    CheckOutcomes(() => $"job '{job.Name}'", job.Outcomes);
            }

            return;
        }

        if (model.HasCases)
            Add($"cases: only jobs have cases, and this model has arms; give its states actions instead");
        long states = 0;
        var lists = new HashSet<ArmState[]>();
        foreach (Arm arm in model.Arms)
        {
            if (
                arm is MarkovArm chain
                && ImmutableCollectionsMarshal.AsArray(chain.States) is { } list
                && lists.Add(list)
            )
            {
                states += list.Length;
            }
        }

        if (states > Limits.States)
        {
            Add($"arms: {states} states are more than the limit of {Limits.States}; give identical arms a count");
            return;
        }

        foreach (Arm arm in model.Arms)
        {
            CheckItem("arm", arm.Name, arm.Count, names);
            if (arm is MarkovArm chain)
                CheckChain(chain);
            else
                CheckPrior((BernoulliArm)arm);
        }
    }

    private void CheckItem(string kind, string name, int count, HashSet<string> names)
    {
        if (string.IsNullOrEmpty(name))
            Add($"{kind} {names.Count + 1}: needs a name");
        else if (!names.Add(name))
            Add($"{kind} '{name}': the name is used twice; rename one, or use count for copies");
        if (count < 1)
            Add($"{kind} '{name}': count {count} must be 1 or more");
    }

    private void CheckOutcomes(Func<string> place, ImmutableArray<Outcome> outcomes)
    {
        if (outcomes.IsDefaultOrEmpty)
        {
            Add($"{place()}: needs at least one outcome");
            return;
        }

        double total = 0;
        for (int i = 0; i < outcomes.Length; i++)
        {
            (double duration, double reward, double probability) = outcomes[i];
            if (duration is not >= 0)
                Add($"{place()}, outcome {i + 1}: duration {duration} must be 0 or more, or \"never\"");
            if (!IsReward(reward))
                Add($"{place()}, outcome {i + 1}: reward {reward} must be from 0 to {Limits.Reward:0e0}");
            if (!IsProbability(probability))
                Add($"{place()}, outcome {i + 1}: probability {probability} must be from 0 to 1");
            if (!outcomes[i].Progress.IsEmpty)
                CheckProgress($"{place()}, outcome {i + 1}", outcomes[i]);
            total += probability;
        }

        if (!SumsToOne(total))
            Add($"{place()}: the probabilities sum to {total:0.#########}; make them sum to 1");
    }

    private void CheckChain(MarkovArm arm)
    {
        if (arm.States.IsDefaultOrEmpty)
        {
            Add($"arm '{arm.Name}': needs at least one state");
            return;
        }

        var known = new HashSet<string>();
        foreach (ArmState state in arm.States.Where(state => !known.Add(state.Name)))
            Add($"arm '{arm.Name}', state '{state.Name}': the name is used twice; rename one");
        if (!known.Contains(arm.Start))
            Add($"arm '{arm.Name}': start names the unknown state '{arm.Start}'{Spelling.Hint(arm.Start, known)}");

        foreach (ArmState state in arm.States)
            CheckState($"arm '{arm.Name}', state '{state.Name}'", state, known);
    }

    private void CheckState(string place, ArmState state, HashSet<string> known)
    {
        if (state.Actions.IsDefaultOrEmpty)
            CheckPlay(place, state.Reward, state.Duration, state.Next, known);
        else
            CheckActions(place, state, known);
        if (!IsReward(state.ExploitReward))
            Add($"{place}: exploitReward {state.ExploitReward} must be from 0 to {Limits.Reward:0e0}");
    }

    private void CheckPlay(
        string place,
        double reward,
        double duration,
        ImmutableArray<Transition> next,
        HashSet<string> known
    )
    {
        if (!IsReward(reward))
            Add($"{place}: reward {reward} must be from 0 to {Limits.Reward:0e0}");
        if (!IsPositive(duration))
            Add($"{place}: duration {duration} must be a number above 0");
        if (next.IsDefaultOrEmpty)
            return;

        double total = 0;
        foreach ((string target, double probability) in next)
        {
            if (!known.Contains(target))
            {
                string hint = faults.Count < HintedFaults ? Spelling.Hint(target, known) : "";
                Add($"{place}: next names the unknown state '{target}'{hint}");
            }
            if (!IsProbability(probability))
                Add($"{place}: the probability {probability} of '{target}' must be from 0 to 1");
            total += probability;
        }

        if (!SumsToOne(total))
            Add($"{place}: the probabilities in next sum to {total:0.#########}; make them sum to 1");
    }

    private void CheckPrior(BernoulliArm arm)
    {
        if (!IsPositive(arm.Alpha))
            Add($"arm '{arm.Name}', bernoulli: alpha {arm.Alpha} must be a number above 0");
        if (!IsPositive(arm.Beta))
            Add($"arm '{arm.Name}', bernoulli: beta {arm.Beta} must be a number above 0");
        if (arm.Batch is < 1 or > Limits.Batch)
            Add($"arm '{arm.Name}', bernoulli: batch {arm.Batch} must be from 1 to {Limits.Batch}");
    }

    private static bool IsReward(double value) => value is >= 0 and <= Limits.Reward;

    private static bool IsPositive(double value) => value > 0 && double.IsFinite(value);

    private static bool IsProbability(double value) => value is >= 0 and <= 1 + Precision.ProbabilitySum;

    private static bool SumsToOne(double total) => Math.Abs(total - 1) <= Precision.ProbabilitySum + Precision.Relative;
}
