namespace Allot.Episodes;

/// <summary>What an episode has observed of its arms, and the moves that follow from it.</summary>
internal sealed class ObservedArms(ObservedState observed, Continuation from)
{
    private readonly Instance instance = observed.Instance;

    /// <summary>Only learning curves have losses.</summary>
    private readonly Dictionary<int, double> losses = [];

    private readonly Dictionary<int, VariantCounts> oddCounts = [];

    /// <summary>The trials that have a value, in this episode or earlier ones. Null unless the model is a race.</summary>
    public Study? Study { get; private set; }

    /// <summary>Null unless the model is a split test.</summary>
    public Variants? Variants { get; private set; }

    public void Clear(Origin[] origins)
    {
        Study = from.Study ?? (instance.RacedArm is { } arm ? new(arm) : null);
        Variants = instance.Model.Split is { } test ? new(test) : null;
        oddCounts.Clear();
        losses.Clear();
        for (int unit = 0; unit < origins.Length; unit++)
        {
            if (origins[unit].Loss is { } loss)
                losses[unit] = loss;
        }
    }

    /// <summary>The best measured value of a learning curve so far, as a loss.</summary>
    public double? LossOf(int unit) => losses.TryGetValue(unit, out double loss) ? loss : null;

    public void Measure(int unit, double loss)
    {
        losses[unit] = Math.Min(loss, LossOf(unit) ?? loss);
        Study?.Record(observed.LabelOf(unit), loss);
    }

    /// <summary>A Bernoulli arm's true counts. They differ from its state's after batches of another size than was planned.</summary>
    public VariantCounts CountsOf(int unit)
    {
        (double successes, double trials) = oddCounts.GetValueOrDefault(unit);
        int batch = ((BernoulliArmType)instance.ArmOf(unit)).Batch;
        return new(observed[unit].State + successes, ((double)observed[unit].Plays * batch) + trials);
    }

    public bool HasOddCounts(int unit) => oddCounts.ContainsKey(unit);

    /// <summary>Keeps the true counts less those of the arm's state.</summary>
    public void KeepOddCounts(int unit, VariantCounts odd) => oddCounts[unit] = odd;

    /// <summary>
    /// The state that a learning curve moves to with this best-so-far loss. A raced trial that
    /// <paramref name="hasEnded"/> early goes to the last rung, where it can be picked but not trained.
    /// </summary>
    public int? StateForLoss(int unit, double loss, bool hasEnded = false)
    {
        var arm = (MarkovArmType)instance.ArmOf(unit);
        double? rank = Study is { IsLikeHistory: false }
            ? Study.Standings.RankWith(Study[observed.LabelOf(unit)], loss)
            : null;
        int? After(int state) => rank is { } share ? arm.StateForRank(state, share) : arm.StateForLoss(state, loss);
        int? next = After(observed[unit].State);
        for (int rung = 1; hasEnded && rung < arm.Rungs.Length && next is { } state && !arm.IsLast(state); rung++)
            next = After(state);
        return next;
    }

    /// <summary>Where a lead of a funnel stands.</summary>
    public LeadState LeadStateOf(int unit) =>
        ((MarkovArmType)instance.ArmOf(unit)).States[observed[unit].State].LeadState;

    public double ExploitValue(int unit) =>
        Variants?.Worth(unit) ?? instance.ArmOf(unit).Exploit(observed[unit].State, observed[unit].Plays);

    public bool Fits(int arm, int action = 0) => PlayTime(arm, action) <= observed.Left;

    public Move Play(int arm, string reason, int action = 0) =>
        new(arm, PlayTime(arm, action), reason) { Action = action };

    private double PlayTime(int arm, int action)
    {
        ArmType type = instance.ArmOf(arm);
        return type.Duration(action == 0 ? observed[arm].State : type.StateOfAction(observed[arm].State, action));
    }
}
