using Allot.Simulation;

namespace Allot.Analysis;

/// <summary>
/// Watches simulated episodes to see where a policy plays an arm on and where it leaves it for good. It works for any
/// policy.
/// </summary>
internal sealed class ArmUsage : World
{
    /// <summary>The columns of the report's map of states.</summary>
    public const int Periods = 16;

    /// <summary>Simulated steps: about a tenth of a second.</summary>
    private const double Steps = 2e5;

    private readonly Instance instance;
    private readonly ModelWorld world;
    private readonly Dictionary<(int Type, int State, int Plays), StateUsage> states = [];
    private readonly double[] arrivedAt;

    public ArmUsage(Plan plan)
    {
        instance = plan.Instance;
        world = new ModelWorld(plan.Instance, null);
        arrivedAt = new double[instance.Units.Count];
        Started = new double[instance.Types.Length];
        Plays = new double[instance.Types.Length];
        Cashed = new double[instance.Types.Length];
        PlaysByPeriod = [.. instance.Types.Select(_ => new double[PeriodCount])];
        var driver = new Driver(instance, plan.Strategy)
        {
            Watcher = move => Cashed[instance.Units.Type[move.Unit]] += move.Exploits ? 1 : 0,
        };
        for (
            double steps = 0;
            Runs < 4000 && steps < plan.EffortShare * Steps;
            steps += (1 + driver.Observed.Steps) * Math.Sqrt(plan.Strategy.StepCost), Runs++
        )
        {
            world.At(Draws.Mix((ulong)plan.Seed, ~Runs));
            driver.Run(this, (ulong)Runs);
            foreach (int unit in driver.Observed.Touched)
            {
                // An arm that had no time left for another play was not dropped; the budget ended.
                if (
                    driver.Observed[unit].Status == UnitStatus.Waiting
                    && arrivedAt[unit] + instance.ArmOf(unit).Duration(driver.Observed[unit].State) <= instance.Deadline
                )
                {
                    UsageOf(driver.Observed, unit).Dropped[Period(unit)]++;
                }
                arrivedAt[unit] = 0;
            }
        }
    }

    public int Runs { get; }

    /// <summary>By type, summed over the runs.</summary>
    public double[] Started { get; }

    public double[] Plays { get; }

    public double[] Cashed { get; }

    public double[][] PlaysByPeriod { get; }

    public ILookup<int, StateUsage> States =>
        field ??= states
            .OrderBy(pair => pair.Key.Plays)
            .ThenBy(pair => pair.Key.State)
            .ToLookup(pair => pair.Key.Type, pair => pair.Value);

    public override Observation Play(ObservedState observed, in Move move)
    {
        int unit = move.Unit;
        int type = instance.Units.Type[unit];
        bool isFresh = observed[unit].Status == UnitStatus.Fresh;
        Started[type] = Started[type] + (isFresh ? 1 : 0);
        Plays[type] += 1 + move.Repeats;
        arrivedAt[unit] = isFresh ? observed.Now : arrivedAt[unit];
        UsageOf(observed, unit).Played[Period(unit)]++;
        for (int repeat = 0; repeat <= move.Repeats; repeat++)
            PlaysByPeriod[type][PeriodOf(observed.Now + (repeat * move.Limit))]++;

        arrivedAt[unit] = observed.Now + move.Limit;
        return world.Play(observed, move);
    }

    /// <summary>Whole plays cannot be split, so a short budget has fewer periods.</summary>
    public int PeriodCount => (int)Math.Clamp(instance.Lattice?.Ticks ?? Periods, 1, Periods);

    private int Period(int unit) => PeriodOf(arrivedAt[unit]);

    private int PeriodOf(double time) =>
        Math.Min(PeriodCount - 1, (int)((time / instance.Budget * PeriodCount) + Precision.Whole));

    private StateUsage UsageOf(ObservedState observed, int unit)
    {
        ArmType arm = instance.ArmOf(unit);
        (int, int State, int Plays) key = (
            instance.Units.Type[unit],
            observed[unit].State,
            arm is BernoulliArmType ? observed[unit].Plays : 0
        );
        if (!states.TryGetValue(key, out StateUsage? usage))
            states[key] = usage = new(arm.StateName(key.State, key.Plays), new int[PeriodCount], new int[PeriodCount]);
        return usage;
    }
}

/// <summary>How often an arm that reached a state in each period was played on from it, and how often not.</summary>
internal sealed record StateUsage(string Name, int[] Played, int[] Dropped)
{
    internal int Visits => Played.Sum() + Dropped.Sum();

    internal bool IsUsuallyDropped => Dropped.Sum() > Played.Sum();
}
