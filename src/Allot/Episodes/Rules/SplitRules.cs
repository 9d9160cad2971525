namespace Allot.Episodes.Rules;

/// <summary>A batch of a split test is told by what each variant really had. It costs its trials.</summary>
internal sealed class SplitRules : WorkRules
{
    public override UnitStatus Advance(ObservedState observed, in Move move, in Observation seen)
    {
        observed.Arms.Variants!.Observe(seen.Counts);
        return UnitStatus.Waiting;
    }

    public override string StateOf(ObservedState observed, int unit) =>
        FormattableString.Invariant($"a rate of {100 * observed.Arms.Variants!.Rate(unit):G3}%");

    /// <summary>With exploits, only the final choice pays.</summary>
    public static Observation Batch(ObservedState observed, VariantCounts[] counts) =>
        new(
            counts.Sum(each => each.Trials),
            observed.Instance.Exploits > 0
                ? 0
                : counts.Select((each, variant) => observed.Arms.Variants!.RewardOf(variant, each)).Sum(),
            next: 0
        )
        {
            Counts = counts,
        };

    protected override Observation Read(ObservedState observed, Decision decision, RunResult complete) =>
        Batch(observed, [.. observed.Instance.Model.Arms.Select(arm => complete.Counts!.GetValueOrDefault(arm.Name))]);

    protected override RunResult FillIn(ObservedState observed, Decision decision, RunResult told)
    {
        // A program that plays one variant a batch tells only its successes.
        bool isWhole = decision.Split is null && told.Counts is null;
        double successes = told.Reward
            ?? (
                told.Status != RunStatus.Ok ? 0
                : decision.Limit == 1 ? 1
                : double.NaN
            );
        IReadOnlyDictionary<string, VariantCounts> counts =
            isWhole && !double.IsNaN(successes)
                ? new Dictionary<string, VariantCounts>
                {
                    [decision.Name] = new(successes, told.Spent ?? decision.Limit),
                }
                : told.Counts
                    ?? throw Fault(decision, $"tell this batch's counts: the successes and trials of each variant");
        string[] names = [.. observed.Instance.Model.Arms.Select(arm => arm.Name)];
        foreach ((string name, VariantCounts each) in counts)
        {
            if (!names.Contains(name))
                throw Fault(decision, $"the plan has no variant '{name}'{Spelling.Hint(name, names)}");
            if (
                !(each.Successes >= 0 && each.Successes <= each.Trials && each.Trials <= Limits.Budget)
                || each.Reward is not (null or (>= 0 and <= Limits.Reward))
            )
            {
                throw Fault(
                    decision,
                    $"'{name}' has {each.Successes} successes in {each.Trials} trials; they must be from 0 up to the trials, and no reward may be negative"
                );
            }
        }

        RunResult complete = told with
        {
            Counts = counts.ToDictionary(),
            Spent = counts.Values.Sum(each => each.Trials),
        };
        return complete with { Reward = Read(observed, decision, complete).Reward };
    }
}
