namespace Allot.Bounds.Prices;

/// <summary>
/// A guess at the shape of the dual's inverse Hessian. It decides only how soon the search ends.
/// <paramref name="exploitScale"/> is the size of μ beside a tick's price.
/// </summary>
internal sealed class Preconditioner(int ticks, double ticksPerPlay, double exploitScale)
{
    // Any stiffer, and clipping prices at zero ruins the direction.
    private readonly double stiffness = Math.Pow(Math.Clamp(ticksPerPlay - 1, 0, 8), 2);

    /// <summary>The mean ticks for which a worker is committed when it starts something.</summary>
    public static double TicksPerPlay(Instance instance, TimeGrid grid, double price)
    {
        double time = 0;
        double plays = 0;
        foreach (WorkType type in instance.Types)
        {
            double length =
                type is not JobType job ? type.Durations.DefaultIfEmpty(0).Min()
                : job.BestStage(price) is not (>= 0 and var stage) ? 0
                : instance.PausesAnywhere ? grid.Tick
                : job.Time[instance.Interrupt == Interrupt.Pause ? 0 : stage];
            time = time + (type.Count * length);
            plays = plays + (length > 0 ? type.Count : 0);
        }

        return plays > 0 ? time / plays / grid.Tick : 1;
    }

    /// <summary>
    /// A long play pays a sum of prices, so the dual is stiff against slow changes of price and slack against quick
    /// ones. Second differences even that out.
    /// </summary>
    public void Apply(double[] vector)
    {
        vector[^1] *= 4 * exploitScale;
        double before = vector[0];
        for (int tick = 0; tick < ticks; tick++)
        {
            double here = vector[tick];
            double after = tick + 1 < ticks ? vector[tick + 1] : here;
            vector[tick] = here + (stiffness * (here - before + (here - after)));
            before = here;
        }
    }
}
