using Allot.Bounds;
using Allot.Policies.Arms;

namespace Allot.Simulation;

/// <summary>
/// The dual's value function, for use as a control variate. Being rough only costs variance, never bias.
/// </summary>
internal sealed class ControlVariate
{
    /// <summary>Forgives the rounding of a clock that has added up millions of plays.</summary>
    private const double TickSlack = 1e-6;

    /// <summary>Edges times ticks: a fraction of a second.</summary>
    private const double Work = 4e8;

    /// <summary>Times at which values are kept. They change slowly.</summary>
    private const int Rows = 64;

    private readonly ValueTable[] tables = [];
    private readonly TimeGrid grid;
    private readonly long skipped;
    private readonly double sweptTime;

    /// <summary>Throws <see cref="OperationCanceledException"/> if it is stopped and far from done.</summary>
    public ControlVariate(Instance instance, Bound bound, SolveContext context)
    {
        Certificate prices = bound.Certificate!;
        Price = prices.MeanPrice;
        Scale = bound.Value;
        Worth = Math.Max(Price, Scale / Math.Max(instance.Workers * instance.Budget, Precision.Tiny));
        MostValue = instance
            .Jobs.Select(job => job.MostReward)
            .Concat(instance.Portfolios.Select(job => job.MostReward))
            .DefaultIfEmpty()
            .Max();
        if (instance.HasJobs)
            return;

        // When the whole budget is too long to sweep, its last stretch stands for all earlier times.
        grid = instance.ArmGrid(0);
        var allowance = new WorkAllowance(context.Stop);
        context.Hardware.For(instance.Arms.Length, (type, _) =>
            allowance.Spend(
                instance.Arms[type] is BernoulliArmType arm ? ArmIndexPolicy.AggregatingWork * arm.Aggregated.Size : 0
            )
        );
        double size = instance.Arms.Sum(arm => (double)arm.Aggregated.Size);
        TimeGrid swept = grid with
        {
            Ticks = Math.Min(grid.Ticks, (long)Math.Max(1, Math.Min(4096, Work / context.Roughness / size))),
        };
        sweptTime = instance.Exploits > 0 ? double.MaxValue : (swept.Ticks + 1) * grid.Tick;
        skipped = grid.Ticks - swept.Ticks;
        double[] paid = ValueTable.PaidBefore(
            skipped == 0 ? prices : prices with { Grid = null, FlatPrice = Price },
            swept
        );
        tables = new ValueTable[instance.Types.Length];
        context.Hardware.For(tables.Length, (type, _) =>
            tables[type] = new(
                instance.Arms[type].Aggregated,
                swept,
                paid,
                prices.ExploitPrice,
                1 + (int)(swept.Ticks / Rows),
                allowance
            )
        );
        MostValue = tables.Max(table => table.At(0).Max());
    }

    /// <summary>What a unit of time is worth.</summary>
    public double Price { get; }

    /// <summary>The bound, which gives the size of a run's reward.</summary>
    public double Scale { get; }

    /// <summary>What losing a unit of time may cost: its price or, where that is low, its share of the bound.</summary>
    public double Worth { get; }

    /// <summary>The most that one job or arm can come to be worth.</summary>
    private double MostValue { get; }

    public bool HasJackpots => MostValue > RareDraws.Jackpot * Scale;

    /// <summary>How many times the swept time a Bernoulli arm has <paramref name="left"/> in which to pay.</summary>
    public double Stretch(double left) => Math.Max(1, left / sweptTime);

    /// <summary>The worth of each state of an arm's aggregated process at a time.</summary>
    public double[] Values(int type, double time) =>
        tables[type].At(Math.Max(0, (long)((time / grid.Tick) + TickSlack) - skipped));
}
