namespace Allot.Episodes.Rules;

/// <summary>
/// What one kind of work does in an episode: how a result that a user tells is read, and where it leaves the unit.
/// Simulation draws results for it with the matching <c>OutcomeSampler</c>.
/// </summary>
internal abstract class WorkRules
{
    private static readonly WorkRules Jobs = new JobRules();
    private static readonly WorkRules StagedJobs = new StagedJobRules();
    private static readonly WorkRules ScoredJobs = new ScoredJobRules();
    private static readonly WorkRules Chains = new ChainRules();
    private static readonly WorkRules Trials = new BernoulliRules();
    private static readonly WorkRules Splits = new SplitRules();
    private static readonly WorkRules Leads = new FunnelRules();

    public static WorkRules Of(Instance instance, WorkType type) =>
        type switch
        {
            _ when instance.Model.Split is not null => Splits,
            _ when instance.Model.Funnel is not null => Leads,
            JobType => StagedJobs,
            PortfolioType { KeepsBest: true } => ScoredJobs,
            PortfolioType => Jobs,
            MarkovArmType => Chains,
            _ => Trials,
        };

    /// <summary>
    /// The result with its reward and state filled in, and with its cost as <see cref="RunResult.Spent"/> under any
    /// budget. Completing it again changes nothing.
    /// </summary>
    public RunResult Complete(ObservedState observed, Decision decision, RunResult told)
    {
        if (told.Duration is { } duration && !(duration >= 0 && double.IsFinite(duration)))
            throw Fault(decision, $"the duration {duration} must be a number from 0 up");
        if (told.Spent is { } spent && !(spent >= 0 && double.IsFinite(spent)))
            throw Fault(decision, $"the amount spent, {spent}, must be a number from 0 up");
        if (told.Reward is { } reward && reward is not (>= 0 and <= Limits.Reward))
            throw Fault(decision, $"the reward {reward} must be from 0 to {Limits.Reward:0e0}");
        if (
            told.Status == RunStatus.Retry
            && (told.Reward > 0 || told.Score > 0 || decision.Action == DecisionKind.Exploit)
        )
        {
            throw Fault(
                decision,
                $"a retry is for a run that had no result, so it earns nothing and cashes nothing in"
            );
        }

        if (decision.Action == DecisionKind.Exploit)
            return CompleteExploit(observed.Arms.ExploitValue(decision.Unit), told);

        if (told.Metric is not null && decision.Type is not MarkovArmType { Metric: not MetricGoal.None })
        {
            throw Fault(
                decision,
                $"'{decision.Name}' is not a learning curve, so it takes no value; tell its reward or state instead"
            );
        }

        if (told.State is not null && decision.Type is not MarkovArmType)
            throw Fault(decision, $"'{decision.Name}' has no named states; tell only its status, duration and reward");
        if ((told.Score is not null || told.Progress is not null) && !observed.Instance.Model.KeepsBest)
            throw Fault(decision, $"a score counts only where jobs keep their best; plan them so, or tell a reward");
        if (told.Counts is not null && decision.Type is not BernoulliArmType)
            throw Fault(decision, $"'{decision.Name}' is no variant of an A/B test, so it takes no counts");
        Model model = observed.Instance.Model;
        double? cost = told.CostUnder(model);
        RunResult complete =
            told.Status == RunStatus.Retry
                ? new(RunStatus.Retry)
                {
                    Spent = cost ?? (told.IsGuessed ? FillIn(observed, decision, new(RunStatus.Failed)).Spent : 0),
                    Reward = 0,
                    IsProvisional = told.IsProvisional,
                }
                : FillIn(observed, decision, told with { Spent = cost });
        double? elapsed = told.Spent is null ? null : told.Duration;
        return complete with
        {
            Duration = model.IsPot ? elapsed : complete.Spent,
            IsGuessed = told.IsGuessed || (model.IsPot && cost is null && told.Status != RunStatus.Retry),
        };
    }

    /// <summary>What a complete result shows.</summary>
    public Observation Observe(ObservedState observed, Decision decision, RunResult complete) =>
        (
            complete.Status == RunStatus.Retry
                ? new(complete.Spent!.Value, 0, complete.IsProvisional ? Ending.Provisional : Ending.Void)
                : Read(observed, decision, complete)
        ) with
        {
            Seconds = observed.Instance.Model.IsPot ? complete.Duration : null,
            IsHung = complete.IsHung,
            IsGuessed = complete.IsGuessed,
        };

    /// <summary>Moves a unit on by what was seen. Returns whether it waits, is shelved or is gone.</summary>
    public abstract UnitStatus Advance(ObservedState observed, in Move move, in Observation seen);

    /// <summary>The name of the state that an arm is in.</summary>
    public virtual string StateOf(ObservedState observed, int unit) =>
        observed.Instance.ArmOf(unit).StateName(observed[unit].State, observed[unit].Plays);

    protected static AllotException Fault(Decision decision, FormattableString cause) =>
        new($"id {decision.Id}: {FormattableString.Invariant(cause)}");

    protected static AllotException PaidTimeout(Decision decision) =>
        Fault(
            decision,
            $"a run that timed out earns nothing; leave out the reward, tell it as ok, or let jobs keep their best"
        );

    protected abstract Observation Read(ObservedState observed, Decision decision, RunResult complete);

    protected abstract RunResult FillIn(ObservedState observed, Decision decision, RunResult told);

    private static RunResult CompleteExploit(double value, RunResult told) =>
        told with
        {
            Duration = 0,
            Spent = 0,
            Reward = told.Reward ?? (told.Status == RunStatus.Ok ? value : 0),
        };
}
