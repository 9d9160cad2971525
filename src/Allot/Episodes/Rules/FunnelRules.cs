namespace Allot.Episodes.Rules;

/// <summary>A call is told by the stage that it ended in. One that failed or timed out reached nobody, and changed no stage.</summary>
internal sealed class FunnelRules : ArmRules
{
    /// <summary>What a call shows that ends in this <paramref name="stage"/>. A win pays the lead's own value.</summary>
    public static Observation Call(ObservedState observed, int unit, int stage, double cost)
    {
        Instance instance = observed.Instance;
        Funnel funnel = instance.Model.Funnel!;
        if (funnel.Stages[stage].Closes)
            return new(cost, funnel.Pay(stage, instance.LeadAt(unit).Value), Ending.Finished);

        var chain = (MarkovArmType)instance.ArmOf(unit);
        return new(cost, 0, chain.NumberOf(funnel.StateOf(observed.Arms.LeadStateOf(unit).After(stage))));
    }

    public override string StateOf(ObservedState observed, int unit) =>
        observed.Instance.Model.Funnel!.Stages[observed.Arms.LeadStateOf(unit).Stage].Name;

    protected override Observation Read(ObservedState observed, Decision decision, RunResult complete) =>
        Call(observed, decision.Unit, observed.Instance.Model.Funnel!.Find(complete.State!), complete.Spent!.Value) with
        {
            Reward = complete.Reward!.Value,
        };

    protected override RunResult FillIn(ObservedState observed, Decision decision, RunResult told)
    {
        Funnel funnel = observed.Instance.Model.Funnel!;
        string? named = told.State ?? (told.Status == RunStatus.Ok ? null : decision.State);
        if (named is null || funnel.Find(named) is not (>= 0 and var stage))
        {
            throw Fault(
                decision,
                $"say which stage '{decision.Name}' is in now, as its state: {string.Join(", ", funnel.Stages.Select(each => each.Name))}"
            );
        }

        return told with
        {
            Spent = told.Spent ?? decision.Limit,
            Reward = told.Reward ?? funnel.Pay(stage, observed.Instance.LeadAt(decision.Unit).Value),
            State = funnel.Stages[stage].Name,
        };
    }
}
