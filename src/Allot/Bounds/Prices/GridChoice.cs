namespace Allot.Bounds.Prices;

/// <summary>
/// Picks the finest relaxation whose sweeps stay affordable. The choice depends on the model alone, not on its unit of
/// time.
/// </summary>
internal static class GridChoice
{
    /// <summary>The finest exact grid. The search slows with the number of prices.</summary>
    private const double MostTicks = 4096;

    /// <summary>Rounding to this many ticks loses about 0.1%.</summary>
    private const double CoarseTicks = 1024;

    /// <summary>Fewer ticks prove little more than a flat price.</summary>
    private const double FewestTicks = 16;

    /// <summary>Stages times ticks: milliseconds a sweep.</summary>
    private const double JobCells = 1.2e7;

    /// <summary>Edges times ticks, over all arms: a tenth of a second a sweep.</summary>
    private const double ArmCells = 4e8;

    /// <summary>One arm's choices are kept in memory between the two passes.</summary>
    private const double CellsOfOneArm = 6e7;

    /// <summary>
    /// States and edges times ticks where there are choices, each of which is kept for the forward pass.
    /// </summary>
    private const double ChoiceCells = 2e6;

    /// <summary>The same on a grid that rounds, where more ticks add little to the flat price.</summary>
    private const double RoundedChoiceCells = 2e5;

    /// <summary>Null when only a flat price is affordable.</summary>
    public static Relaxation? For(Instance instance) =>
        instance.HasPortfolios ? ForMethods(instance)
        : instance.HasJobs ? ForJobs(instance)
        : ForArms(instance);

    private static Relaxation? ForJobs(Instance instance)
    {
        double Cells(double ticks) =>
            ticks
            * instance.Jobs.Sum(job =>
                instance.Interrupt switch
                {
                    _ when instance.PausesAnywhere && job.Stages > 0 => 4
                        * (job.Stages + (job.End[^1] / instance.Deadline * ticks)),
                    Interrupt.Pause or Interrupt.Restart => 4.0 * job.Stages,
                    _ => job.Stages + 4.0,
                }
            );

        if (
            instance.Lattice is { Ticks: <= (long)MostTicks } exact
            && (exact.Ticks <= FewestTicks || Cells(exact.Ticks) <= 3 * JobCells)
        )
        {
            return new(instance, exact, []);
        }
        double ticks = CoarseTicks;
        while (ticks > FewestTicks && Cells(ticks) > JobCells)
            ticks /= 2;

        // A flat price treats unstoppable jobs as stoppable, so for them even a few ticks are worth having.
        bool worthwhile = instance.Interrupt == Interrupt.None || ticks > FewestTicks;
        return worthwhile ? new(instance, instance.GridOf(instance.Budget / ticks), []) : null;
    }

    /// <summary>
    /// Pausing at any tick is sound only on an exact grid, so without one such jobs get a flat price.
    /// </summary>
    private static Relaxation? ForMethods(Instance instance)
    {
        if (!instance.HasFewStates)
            return null;
        TimeGrid? exact = instance.Lattice is { Ticks: <= (long)MostTicks } lattice ? lattice : null;
        if (instance.PausesAnywhere && (exact is null || !instance.FitsProcesses(exact.Value.Ticks)))
            return null;

        var finest = new Relaxation(instance, exact, []);
        double size = Enumerable.Range(0, instance.Types.Length).Sum(type => (double)finest.Process(type).Size);
        double affordable = Math.Min(CoarseTicks, Math.Floor(RoundedChoiceCells / size));
        if (exact?.Ticks <= ChoiceCells / size)
            return finest;
        return affordable >= FewestTicks && !instance.PausesAnywhere
            ? new(instance, instance.GridOf(instance.Budget / affordable), [])
            : null;
    }

    private static Relaxation? ForArms(Instance instance)
    {
        MarkovArmType[] chains = [.. instance.MarkovArms];
        double size = chains.Sum(chain => (double)chain.Aggregated.Size);
        double largest = chains.Length == 0 ? 0 : chains.Max(chain => chain.Aggregated.Size);
        TimeGrid grid = instance.ArmGrid(
            Math.Min(MostTicks, (instance.HasActions ? ChoiceCells : ArmCells / 10) / Math.Max(1, size))
        );
        if (instance.HasActions)
        {
            double spare = (ChoiceCells / Math.Max(1, grid.Ticks));
            return grid.Ticks > MostTicks || largest > spare || size * grid.Ticks > ArmCells / 10
                ? null
                : new(instance, grid, Relaxation.DepthsFor(instance, spare));
        }

        if (grid.Ticks > MostTicks || size * grid.Ticks > ArmCells || largest * grid.Ticks > CellsOfOneArm)
            return null;
        double room = Math.Min(ArmCells - (size * grid.Ticks), CellsOfOneArm * (instance.Types.Length - chains.Length));
        return new(instance, grid, Relaxation.DepthsFor(instance, room / Math.Max(1, grid.Ticks)));
    }
}
