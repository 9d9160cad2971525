namespace Allot.Policies.Arms;

/// <summary>
/// Plays the highest finite-horizon index: the largest flat price at which a state is still worth playing with the time
/// that is left. It follows Whittle's "Restless bandits: activity allocation in a changing world" (1988).
/// </summary>
internal sealed class ArmIndexPolicy : IndexPolicy
{
    /// <summary>An arm without cycles can be swept by levels instead, so it gets little work by ticks.</summary>
    private const double AcyclicWork = 3e7;

    /// <summary>A finer grid changes no index that matters.</summary>
    private const double MostTicks = 1e6;

    /// <summary>The grid between whose points an index is interpolated.</summary>
    private const int Prices = 128;

    /// <summary>
    /// A block is at most this part of the plays that its arm has had, as a power of two. So few results cannot turn
    /// its index much.
    /// </summary>
    private const int BlockShift = 4;

    /// <summary>The steps that drawing a block's successes costs.</summary>
    private const double BlockCost = 8;

    /// <summary>The work of aggregating a Bernoulli arm, for each state and edge.</summary>
    public const double AggregatingWork = 100;

    /// <summary>Pack operations for all tables: a second or two.</summary>
    private const double Work = 1.5e9;

    private readonly Instance instance;
    private readonly Hardware hardware;
    private readonly bool inBlocks;
    private IndexTable[]? tables;

    /// <summary>
    /// With <paramref name="inBlocks"/>, a Bernoulli arm that has had many plays is kept for several at a time.
    /// </summary>
    public ArmIndexPolicy(Instance instance, Hardware hardware, bool inBlocks = false)
    {
        this.instance = instance;
        Horizons = HorizonsOf(instance);
        this.hardware = hardware;
        this.inBlocks = inBlocks;
    }

    public override PolicySettings Settings => new ArmIndexSettings(inBlocks);

    public override double StepCost => inBlocks ? BlockCost : 1;

    private Horizons Horizons { get; }

    public static Horizons HorizonsOf(Instance instance) =>
        new(instance.ArmGrid(Math.Min(MostTicks, 4 * instance.Budget / instance.ShortestPlay)), instance.Detail);

    /// <summary>Only the types for which <see cref="Instance.IsSwept"/> holds get one.</summary>
    public static IndexTable[] Tables(
        Instance instance,
        Horizons horizons,
        Hardware hardware,
        double? price,
        Func<ArmType, double[]> grid,
        WorkAllowance allowance
    )
    {
        var tables = new IndexTable[instance.Types.Length];
        int[] swept = [.. Enumerable.Range(0, tables.Length).Where(instance.IsSwept)];
        hardware.For(swept.Length, (place, _) =>
        {
            int type = swept[place];
            ArmType arm = instance.Arms[type];
            allowance.Spend(arm is BernoulliArmType ? AggregatingWork * arm.Aggregated.Size : 0);
            double work = arm.Aggregated.HasCycles
                ? Work / swept.Length
                : Math.Min(AcyclicWork, Work / 8 / swept.Length);
            tables[type] = new(arm.Aggregated, horizons, grid(arm), price, work, hardware.Vectors, allowance);
        });
        return tables;
    }

    public override void Prepare(WorkAllowance allowance) => TablesWithin(allowance);

    public override double Index(ObservedState observed, int unit) =>
        instance.HasActions ? BestAction(observed, unit).Index : IndexOfPlay(observed, unit, action: 0);

    public override Move MoveFor(ObservedState observed, int unit, double rival) =>
        observed.Arms.Play(
            unit,
            "the highest index for the budget that is left",
            instance.HasActions ? BestAction(observed, unit).Action : 0
        ) with
        {
            Repeats = RestOfBlock(observed, unit) - 1,
        };

    private static int BlockOf(int plays) => 1 << Math.Max(0, int.Log2(plays) - BlockShift);

    private IndexTable[] TablesWithin(WorkAllowance allowance)
    {
        lock (Horizons)
            return tables ??= Tables(instance, Horizons, hardware, null, PriceGrid, allowance);
    }

    private int RestOfBlock(ObservedState observed, int unit) =>
        inBlocks && instance.ArmOf(unit) is BernoulliArmType arm && observed[unit].Plays is var plays
            ? (int)Math.Min(BlockOf(plays) - (plays % BlockOf(plays)), observed.Left / arm.Batch)
            : 1;

    private (int Action, double Index) BestAction(ObservedState observed, int unit)
    {
        ArmType arm = instance.ArmOf(unit);
        (int Action, double Index) best = default;
        for (int action = 0; action < arm.Actions(observed[unit].State); action++)
        {
            double index = IndexOfPlay(observed, unit, action);
            best = index > best.Index ? (action, index) : best;
        }

        return best;
    }

    private double IndexOfPlay(ObservedState observed, int unit, int action)
    {
        (int type, int state) = instance.SweptAs(instance.Units.Type[unit], observed[unit].State);
        ArmType arm = instance.Arms[type];
        state = arm.StateOfAction(state, action);
        if (arm.Duration(state) > observed.Left)
            return 0;
        int level = Horizons.LevelOfTime(observed.Left);
        IndexTable table = (tables ?? TablesWithin(WorkAllowance.Endless))[type];
        if (arm is not BernoulliArmType beta)
        {
            return table.Index(state, level) is > 0 and var index ? index
                : table.IsCutShort && arm.Aggregated.Leaves(state) == 0 ? double.Epsilon
                : arm.Reward(state, 0) / arm.Duration(state);
        }

        if (inBlocks && observed[unit].Plays % BlockOf(observed[unit].Plays) != 0)
            return double.MaxValue;

        // The aggregated process gives the bonus for learning; the mean itself is exact.
        int near = beta.AggregateState(state, observed[unit].Plays);
        double bonus = table.Index(near, level) - (arm.Aggregated.Reward[near] / arm.Aggregated.End[near]);
        return (arm.Reward(state, observed[unit].Plays) / beta.Batch) + Math.Max(0, bonus);
    }

    private static double[] PriceGrid(ArmType arm)
    {
        DecisionProcess process = arm.Aggregated;
        double[] rates =
        [
            .. Enumerable.Range(0, process.States).Select(state => process.Reward[state] / process.End[state]),
        ];
        int prices = arm is BernoulliArmType deep ? Pack.RoundUp((int)(deep.Detail * Prices)) : Prices;
        double low = rates.Min();
        double high = rates.Max();
        double power = low < 0.05 * high ? 3 : 1;
        if (arm is BernoulliArmType beta)
        {
            low = BetaSpread.RateGrid(beta, prices)[1];
            high = Math.Min(high, BetaSpread.RateGrid(beta, prices)[^2] * 1.01);
            power = 1;
        }

        // A chain that pays only at its end has indexes far below its best rate, so such grids crowd towards zero.
        return
        [
            0,
            .. Enumerable
                .Range(1, prices - 1)
                .Select(i =>
                    low + ((high - low) * Math.Pow((i - (low > 0 ? 1 : 0)) / (prices - (low > 0 ? 2.0 : 1.0)), power))
                ),
        ];
    }
}

internal sealed record ArmIndexSettings(bool InBlocks) : PolicySettings
{
    public const string Kind = "arm-index";

    public static ArmIndexSettings Read(StoredPolicy stored) => new(stored.Optional("inBlocks") > 0);

    public override Policy Build(Instance instance) => new ArmIndexPolicy(instance, Hardware.All, InBlocks);

    public override StoredPolicy Store() => InBlocks ? new(Kind, ("inBlocks", [1])) : new(Kind);
}
