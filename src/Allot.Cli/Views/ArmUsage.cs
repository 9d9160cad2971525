using Allot.Episodes;
using Allot.Numerics;
using Allot.Simulation;

namespace Allot.Cli.Views;

/// <summary>
/// Watches simulated episodes to see where a policy plays an arm on and where it leaves it for good. It works for any
/// policy.
/// </summary>
internal sealed class ArmUsage : World
{
    public const int Periods = 16;
    private const double Steps = 4e5;
    private readonly Instance instance;
    private readonly ModelWorld world;
    private readonly Dictionary<(int Law, int State, int Plays), StateUsage> states = [];
    private readonly double[] arrivedAt;

    public ArmUsage(Plan plan)
    {
        (instance, world) = (plan.Instance, new ModelWorld(plan.Instance, null));
        (arrivedAt, Started, Plays, Cashed) = (
            new double[instance.Units.Count],
            new double[instance.Laws.Length],
            new double[instance.Laws.Length],
            new double[instance.Laws.Length]
        );
        var driver = new Driver(instance, plan.Strategy)
        {
            Watcher = move => Cashed[instance.Units.Law[move.Unit]] += move.Exploits ? 1 : 0,
        };
        for (
            double steps = 0;
            Runs < 4000 && steps < Steps;
            steps += (1 + driver.Board.Steps) * Math.Sqrt(plan.Strategy.StepCost), Runs++
        )
        {
            world.At(Draws.Mix((ulong)plan.Seed, ~Runs));
            driver.Run(this, (ulong)Runs);
            foreach (int unit in driver.Board.Touched)
            {
                // An arm that had no time left for another play was not dropped; the budget ended.
                if (
                    driver.Board[unit].Status == UnitStatus.Waiting
                    && arrivedAt[unit] + instance.ArmOf(unit).Duration(driver.Board[unit].State) <= instance.Deadline
                )
                {
                    UsageOf(driver.Board, unit).Dropped[Period(unit)]++;
                }
                arrivedAt[unit] = 0;
            }
        }
    }

    public int Runs { get; }

    /// <summary>By law, summed over the runs.</summary>
    public double[] Started { get; }

    public double[] Plays { get; }

    public double[] Cashed { get; }

    public ILookup<int, StateUsage> States =>
        field ??= states
            .OrderBy(pair => pair.Key.Plays)
            .ThenBy(pair => pair.Key.State)
            .ToLookup(pair => pair.Key.Law, pair => pair.Value);

    public override Observation Play(Board board, int unit, double limit)
    {
        int law = instance.Units.Law[unit];
        bool isFresh = board[unit].Status == UnitStatus.Fresh;
        (Started[law], Plays[law], arrivedAt[unit]) = (
            Started[law] + (isFresh ? 1 : 0),
            Plays[law] + 1,
            isFresh ? board.Now : arrivedAt[unit]
        );
        UsageOf(board, unit).Played[Period(unit)]++;
        arrivedAt[unit] = board.Now + limit;
        return world.Play(board, unit, limit);
    }

    /// <summary>Whole plays cannot be split, so a short budget has fewer periods.</summary>
    public int PeriodCount => (int)Math.Clamp(instance.Lattice?.Ticks ?? Periods, 1, Periods);

    private int Period(int unit) =>
        Math.Min(PeriodCount - 1, (int)((arrivedAt[unit] / instance.Budget * PeriodCount) + 1e-9));

    private StateUsage UsageOf(Board board, int unit)
    {
        ArmLaw arm = instance.ArmOf(unit);
        (int, int State, int Plays) key = (
            instance.Units.Law[unit],
            board[unit].State,
            arm is BetaLaw ? board[unit].Plays : 0
        );
        if (!states.TryGetValue(key, out StateUsage? usage))
            states[key] = usage = new(arm.StateName(key.State, key.Plays), new int[PeriodCount], new int[PeriodCount]);
        return usage;
    }
}

/// <summary>How often an arm that reached a state in each period was played on from it, and how often not.</summary>
internal sealed record StateUsage(string Name, int[] Played, int[] Dropped)
{
    public int Visits => Played.Sum() + Dropped.Sum();

    public bool IsUsuallyDropped => Dropped.Sum() > Played.Sum();
}
