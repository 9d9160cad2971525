using Allot.Bounds;

namespace Allot.Policies.Arms;

/// <summary>
/// Plays the arm and action that gain most, as valued by the dual at the <paramref name="prices"/>.
/// An index favours the quickest way to a reward; this takes a slower, surer action where the budget has room for it.
/// </summary>
internal sealed class PricedActionPolicy(Instance instance, PricedActionSettings prices) : Policy
{
    /// <summary>Edges times ticks for all tables: a fraction of a second, and tens of megabytes.</summary>
    private const double MostCells = 2e7;

    /// <summary>Each decision looks at every arm.</summary>
    private const int MostUnits = 64;

    private readonly TimeGrid grid = instance.ArmGrid(0);
    private readonly Lazy<ValueTable[]> tables = new(() =>
    {
        TimeGrid ticks = instance.ArmGrid(0);
        double[] paid = ValueTable.PaidBefore(new(null, [], prices.Time, prices.Exploit, []), ticks);
        return Array.ConvertAll(instance.Arms, arm => new ValueTable(arm.Aggregated, ticks, paid, prices.Exploit, 1));
    });

    public override PolicySettings Settings => prices;

    public override double StepCost => 2 + instance.Units.Count;

    public static bool IsAffordable(Instance instance) =>
        instance.HasActions
        && !instance.BernoulliArms.Any()
        && instance.Units.Count <= MostUnits
        && instance.Arms.Sum(arm => (double)arm.Aggregated.Size) * instance.ArmGrid(0).Ticks <= MostCells;

    public override Controller NewController(ObservedState observed) => new BestGain(observed, this, prices.Time);

    /// <summary>What a play and all that follows it earn over cashing in, net of the prices.</summary>
    private double Gain(ObservedState observed, int unit, int action)
    {
        ArmType arm = instance.ArmOf(unit);
        DecisionProcess process = arm.Aggregated;
        int play = arm.StateOfAction(observed[unit].State, action);
        double[] later = tables
            .Value[instance.Units.Type[unit]]
            .At(grid.Ticks - grid.Floor(Math.Max(0, observed.Left - process.End[play])));
        double cash = Math.Max(0, observed.Arms.ExploitValue(unit) - prices.Exploit);
        return process.Reward[play] + process.Mean(play, later) - cash - (prices.Time * process.End[play]);
    }

    private sealed class BestGain(ObservedState observed, PricedActionPolicy policy, double price)
        : Controller(observed)
    {
        public override Move Choose()
        {
            Move best = Move.None;
            double most = double.NegativeInfinity;
            for (int unit = 0; unit < Instance.Units.Count; unit++)
            {
                for (
                    int action = 0;
                    Observed[unit].IsReady && action < Instance.ArmOf(unit).Actions(Observed[unit].State);
                    action++
                )
                {
                    if (!Observed.Arms.Fits(unit, action))
                        continue;
                    Move move = Observed.Arms.Play(unit, "the most gain at the prices of the bound", action);
                    double gain = policy.Gain(Observed, unit, action);

                    // Time that nothing else wants is free, but a play must still do some good.
                    if (gain > most && gain + (price * move.Limit) > 0)
                    {
                        best = move;
                        most = gain;
                    }
                }
            }

            return best;
        }
    }
}

/// <summary>The prices of a unit of <paramref name="Time"/> and of an <paramref name="Exploit"/>.</summary>
internal sealed record PricedActionSettings(double Time, double Exploit) : PolicySettings
{
    public const string Kind = "priced-action";

    public static PricedActionSettings Read(StoredPolicy stored) =>
        new(stored.Number("time"), stored.Number("exploit"));

    public override Policy Build(Instance instance) =>
        PricedActionPolicy.IsAffordable(instance)
            ? new PricedActionPolicy(instance, this)
            : throw StoredPolicy.Misfit();

    public override StoredPolicy Store() => new(Kind, ("time", [Time]), ("exploit", [Exploit]));
}
