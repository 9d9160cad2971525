using Allot.Bounds.Kernels;

namespace Allot.Bounds.Prices;

/// <summary>
/// The dual of the time-indexed LP as a function of one vector: the tick prices λ(t), then the flat price, then μ.
/// The last two are rescaled so that all coordinates have a like effect.
/// </summary>
internal sealed class Dual
{
    /// <summary>A smaller sweep is quicker than finding what to leave out of it.</summary>
    private const double WorthDropping = 1e5;

    private readonly Instance instance;
    private readonly Relaxation relaxation;
    private readonly Hardware hardware;
    private readonly SpinningThreadPool pool;
    private readonly ArmBlock.Member[] members;
    private readonly SweepPrices prices;
    private readonly Flow flow;
    private readonly FlowMixer flows;
    private readonly double[] usage;
    private readonly Sweeper whole;
    private readonly double flatUnit;
    private readonly double flatCapacity;
    private readonly int ticks;
    private Sweeper active;
    private bool[][]? kept;

    public Dual(Relaxation relaxation, Hardware hardware, SpinningThreadPool pool)
    {
        this.relaxation = relaxation;
        this.hardware = hardware;
        this.pool = pool;
        instance = relaxation.Instance;
        Grid = relaxation.Grid!.Value;
        ticks = relaxation.PricedTicks;
        flatCapacity = relaxation.FlatCapacity;
        flatUnit = 1 / (Grid.Tick * Math.Sqrt(Math.Max(1, ticks)));
        prices = new((int)Grid.Ticks);
        flow = new((int)Grid.Ticks);
        flows = new(ticks + 2);
        usage = new double[ticks + 2];
        members = new ArmBlock.Member[instance.HasJobs || instance.HasActions ? 0 : instance.Types.Length];
        pool.For(members.Length, (type, _) =>
        {
            // Rounding down to a coarse grid can at most halve the time to a state.
            DecisionProcess process = relaxation.Process(type);
            members[type] = new(
                type,
                instance.Types[type].Count,
                process,
                ProcessGraph.LiveStates(process, instance.Deadline * (Grid.IsExact ? 1 : 2))
            );
        });
        active = whole = SweeperOf(null);
    }

    public TimeGrid Grid { get; }

    public int Sweeps { get; private set; }

    public double Work { get; private set; }

    /// <summary>The best reward of a flow that fits the capacities, which brackets the LP from below.</summary>
    public double Lower => flows.Best;

    /// <summary>
    /// The latest smoothed flow's reward, with spare capacity credited and excess charged at the prices. The true dual
    /// is above it by what smoothing costs.
    /// </summary>
    public double PricedReward { get; private set; }

    /// <summary>The time that a uniform price of 1 a tick is charged on.</summary>
    public double UniformCapacity => Grid.IsExact ? (double)instance.Workers * ticks : flatCapacity / Grid.Tick;

    /// <summary>The point at which every tick costs the same.</summary>
    public double[] Uniform(double tickPrice, double exploitPrice)
    {
        double[] point = new double[ticks + 2];
        if (Grid.IsExact)
            point.AsSpan(0, ticks).Fill(tickPrice);
        else
            point[ticks] = tickPrice / Grid.Tick / flatUnit;
        point[ticks + 1] = exploitPrice;
        return point;
    }

    /// <summary>Prices from a flat solution or another grid, on this one.</summary>
    public double[] PointOf(Certificate other)
    {
        double[] point = Uniform(other.FlatPrice * Grid.Tick, other.ExploitPrice);
        double[] paid = ValueTable.PaidBefore(other with { FlatPrice = 0 }, Grid);
        for (int tick = 0; tick < Grid.Ticks; tick++)
            point[tick] += paid[tick + 1] - paid[tick];
        return point;
    }

    /// <summary>The true dual at a uniform price, with its slopes.</summary>
    public Tangent AtUniform(double tickPrice, double exploitPrice)
    {
        double value = Sweep(whole, Uniform(tickPrice, exploitPrice), 0, forward: true);
        double used = Grid.IsExact ? flow.Load.Take(ticks).Sum() : flow.Time / Grid.Tick;
        return new(tickPrice, value, UniformCapacity - used, instance.Exploits - flow.Exploits);
    }

    public Certificate CertificateAt(double[] point) =>
        new(Grid, point[..ticks], point[ticks] * flatUnit, point[ticks + 1], relaxation.RevealDepths);

    /// <summary>
    /// Fits the smoothing to the prices at <paramref name="point"/>, and returns the typical price of a tick.
    /// </summary>
    public double Rescale(double[] point, double bound)
    {
        prices.PlayScale = Math.Max(
            CertificateAt(point).MeanPrice * Grid.Tick,
            0.1 * bound / Math.Max(1, UniformCapacity)
        );
        prices.ExploitScale = 0.1 * bound / Math.Max(1, instance.Exploits);
        return prices.PlayScale;
    }

    /// <summary>
    /// Leaves out of smoothed sweeps the jobs, and the states of arms, that are worthless even at prices lower by
    /// <paramref name="discount"/>.
    /// </summary>
    public void DropWorthless(double[] point, double discount)
    {
        if (whole.Work < WorthDropping)
            return;
        Sweep(whole, Array.ConvertAll(point, price => (1 - discount) * price), 0, forward: false);
        bool[][] worthy = whole.Worthy();
        if (MissesAny(worthy) || worthy.Sum(Count) < 0.85 * (kept?.Sum(Count) ?? worthy.Sum(flags => flags.Length)))
            active = SweeperOf(kept = worthy);
    }

    /// <summary>
    /// The true dual over everything, which is a bound. <paramref name="missed"/> says that something that was dropped
    /// is worth playing here.
    /// </summary>
    public double Exact(double[] point, out bool missed)
    {
        double value = Sweep(whole, point, 0, forward: false);
        missed = kept is not null && MissesAny(whole.Worthy());
        return value;
    }

    public double Smoothed(double[] point, double smoothing, double[] gradient)
    {
        double value = Sweep(active, point, smoothing, forward: true);
        for (int tick = 0; tick < ticks; tick++)
        {
            gradient[tick] = instance.Workers - flow.Load[tick];
            usage[tick] = flow.Load[tick] / instance.Workers;
        }

        // On an exact grid the ticks already imply the flat constraint.
        (gradient[ticks], usage[ticks]) = Grid.IsExact
            ? (0, 0)
            : ((flatCapacity - flow.Time) * flatUnit, flow.Time / flatCapacity);
        gradient[ticks + 1] = instance.Exploits - flow.Exploits;
        usage[ticks + 1] = flow.Exploits / Math.Max(1, instance.Exploits);
        flows.Offer(flow.Reward, usage);
        PricedReward = flow.Reward;
        for (int i = 0; i < point.Length; i++)
            PricedReward += point[i] * gradient[i];
        return value;
    }

    public Preconditioner PreconditionerAt(double[] point) =>
        new(
            ticks,
            Preconditioner.TicksPerPlay(instance, Grid, CertificateAt(point).MeanPrice),
            prices.ExploitScale / prices.PlayScale
        );

    private static int Count(bool[] flags) => flags.AsSpan().Count(true);

    private bool MissesAny(bool[][] worthy)
    {
        for (int type = 0; kept is not null && type < worthy.Length; type++)
        {
            for (int state = 0; state < worthy[type].Length; state++)
            {
                if (worthy[type][state] && !kept[type][state])
                    return true;
            }
        }

        return false;
    }

    private IEnumerable<int> TypesKept(bool[][]? flags) =>
        Enumerable.Range(0, instance.Types.Length).Where(type => flags?[type][0] != false);

    private Sweeper SweeperOf(bool[][]? flags) =>
        instance.HasChoices ? new ChoiceSweeper(relaxation, TypesKept(flags), hardware)
        : instance.HasJobs ? new JobSweeper(relaxation, TypesKept(flags), hardware)
        : new ArmSweeper(
            relaxation,
            members
                .Where(member => flags?[member.Type][0] != false)
                .Select(member =>
                    flags is null
                        ? member
                        : member with
                        {
                            States = [.. member.States.Where((_, slot) => flags[member.Type][slot])],
                        }
                ),
            hardware,
            pool
        );

    private double Sweep(Sweeper sweeper, double[] point, double smoothing, bool forward)
    {
        Span<double> cumulative = prices.Cumulative.Span;
        for (int tick = 1; tick < cumulative.Length; tick++)
            cumulative[tick] = cumulative[tick - 1] + (tick <= ticks ? point[tick - 1] : 0);
        prices.Flat = point[ticks] * flatUnit;
        prices.Exploit = point[ticks + 1];
        prices.Smoothing = smoothing;
        sweeper.Sweep(prices, forward, flow, pool);
        Sweeps = Sweeps + 1;
        Work = Work + (sweeper.Work * (forward ? 2 : 1)) + (100.0 * ticks);
        return flow.Value
            + (instance.Workers * cumulative[^1])
            + (prices.Flat * flatCapacity)
            + (prices.Exploit * instance.Exploits);
    }
}
