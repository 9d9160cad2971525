namespace Allot.Policies;

/// <summary>
/// Lets several workers follow a policy on one pot at once. The policy must rank each unit on its own, since it is asked
/// while others run. What it then earns can only be simulated.
/// </summary>
internal sealed class SharedPotPolicy(Policy ranking) : Policy
{
    public override PolicySettings Settings => new SharedPotSettings(ranking.Settings);

    public override double StepCost => ranking.StepCost;

    public override bool SharesPot => true;

    public override void Prepare(WorkAllowance allowance) => ranking.Prepare(allowance);

    public override Controller NewController(ObservedState observed) => ranking.NewController(observed);
}

/// <summary>Stored as the policy itself, with one more number.</summary>
internal sealed record SharedPotSettings(PolicySettings Ranking) : PolicySettings
{
    private const string Table = "sharesPot";

    public static PolicySettings Around(PolicySettings ranking, StoredPolicy stored) =>
        stored.Optional(Table) is null ? ranking : new SharedPotSettings(ranking);

    public override Policy Build(Instance instance) => new SharedPotPolicy(Ranking.Build(instance));

    public override StoredPolicy Store() => Ranking.Store().With(Table, 1);
}
