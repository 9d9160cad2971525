namespace Allot.Bounds.Kernels;

/// <summary>The prices and smoothing of one sweep, in the form that kernels read.</summary>
internal sealed class SweepPrices(int ticks)
{
    /// <summary>Its reciprocal is finite with room to spare.</summary>
    private const double LeastWidth = 1e-280;

    /// <summary>The price of all ticks before each one, with room for packs that overhang the end.</summary>
    public AlignedBuffer Cumulative { get; } = new(ticks + 2 + Pack.Lanes);

    public double Flat { get; set; }

    public double Exploit { get; set; }

    /// <summary>
    /// The width of the smoothed maximum, relative to the scales below. At 0 the sweep gives the true bound.
    /// </summary>
    public double Smoothing { get; set; }

    public double PlayScale { get; set; }

    public double ExploitScale { get; set; }

    /// <summary>The reciprocal of a width, kept finite so that zero times it stays zero.</summary>
    public static double Sharpness(double width) => 1 / Math.Max(width, LeastWidth);
}

/// <summary>What the processes earn and use when each follows its own best strategy at the prices.</summary>
internal sealed class Flow(int ticks)
{
    public double Value { get; set; }

    public double Reward { get; set; }

    public double Time { get; set; }

    public double Exploits { get; set; }

    /// <summary>The expected number of workers in use in each tick.</summary>
    public double[] Load { get; } = new double[ticks + 1];

    public void Clear()
    {
        Value = 0;
        Reward = 0;
        Time = 0;
        Exploits = 0;
        Array.Clear(Load);
    }

    public void Add(Flow other)
    {
        Value = Value + other.Value;
        Reward = Reward + other.Reward;
        Time = Time + other.Time;
        Exploits = Exploits + other.Exploits;
        double[] sum = Load;
        double[] added = other.Load;
        for (int tick = 0; tick < sum.Length; tick++)
            sum[tick] += added[tick];
    }
}

/// <summary>
/// Solves a set of processes, each alone, at given prices. Work is split into chunks that do not depend on the number
/// of threads and summed in order, so the result does not either.
/// </summary>
internal abstract class Sweeper(Relaxation relaxation, Hardware hardware)
{
    /// <summary>Fixed, so that sums do not depend on the threads; enough to share out evenly.</summary>
    public const int MostChunks = 16;

    /// <summary>Handing over a smaller sweep costs more than doing it.</summary>
    private const double LeastSharedWork = 3e3;

    private Flow[] parts = [];

    /// <summary>Pack operations in a sweep, roughly.</summary>
    public abstract double Work { get; }

    protected int Ticks { get; } = (int)relaxation.Grid!.Value.Ticks;

    protected Hardware Hardware { get; } = hardware;

    protected abstract int Chunks { get; }

    protected int Types { get; } = relaxation.Instance.Types.Length;

    /// <summary>
    /// For each type, what was worth anything in the latest sweep: a job as a whole, or each live state of an arm.
    /// </summary>
    public abstract bool[][] Worthy();

    /// <summary>Without <paramref name="forward"/>, only the value is computed.</summary>
    public void Sweep(SweepPrices prices, bool forward, Flow total, SpinningThreadPool pool)
    {
        if (parts.Length == 0)
            parts = [.. Enumerable.Range(0, Chunks).Select(_ => new Flow(Ticks))];
        void Part(int chunk, int thread)
        {
            parts[chunk].Clear();
            SweepChunk(chunk, thread, prices, forward, parts[chunk]);
        }

        if (Work < LeastSharedWork)
            (Hardware with { Threads = 1 }).For(Chunks, Part);
        else
            pool.For(Chunks, Part);
        total.Clear();
        foreach (Flow part in parts)
            total.Add(part);
    }

    protected abstract void SweepChunk(int chunk, int thread, SweepPrices prices, bool forward, Flow flow);
}
