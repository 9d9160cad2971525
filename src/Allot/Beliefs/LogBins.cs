using System.Collections.Concurrent;

namespace Allot.Beliefs;

/// <summary>
/// Bins of equal width in log time. If the longest run is a timeout they end there, and a <see cref="Tail"/> takes
/// over; otherwise they leave room for a run somewhat longer than any seen.
/// </summary>
internal sealed class LogBins
{
    /// <summary>The last edge when every run took no time at all.</summary>
    private const double InstantTop = 1e-3;

    /// <summary>Positions to a bin.</summary>
    private const int Fine = 4;

    /// <summary>How many times the longest finished run a new one may take.</summary>
    private const double Headroom = 4;

    /// <summary>6% in time, which is about the noise of a timing.</summary>
    private const double NarrowestBin = 0.06;

    /// <summary>The shortest edge, as a share of the longest.</summary>
    private const double WidestRange = 1e-8;

    private readonly ConcurrentDictionary<double, double[]> kernels = new();
    private readonly double first;
    private readonly double step;

    public LogBins(IReadOnlyList<PastRun> runs, int most)
    {
        double shortest = double.MaxValue;
        double finished = 0;
        double stopped = 0;
        foreach (PastRun run in runs)
        {
            shortest = run.Duration > 0 ? Math.Min(shortest, run.Duration) : shortest;
            (finished, stopped) =
                run.Status == RunStatus.Timeout
                    ? (finished, Math.Max(stopped, run.Duration))
                    : (Math.Max(finished, run.Duration), stopped);
        }

        EndsInTimeout = stopped > 0 && stopped >= 0.9 * finished;
        double top =
            EndsInTimeout ? Math.Max(stopped, finished)
            : finished > 0 ? Headroom * finished
            : InstantTop;
        first = Math.Log(Math.Clamp(shortest / 2, top * WidestRange, top / 2));
        int count = (int)Math.Clamp(Math.Ceiling((Math.Log(top) - first) / NarrowestBin), 2, most);
        step = (Math.Log(top) - first) / (count - 1);
        Edges = [.. Enumerable.Range(0, count - 1).Select(bin => Digits.Round(Math.Exp(first + (bin * step)), 5)), top];
    }

    /// <summary>
    /// The upper end of each bin. Outcomes sit there, so that a cutoff at an outcome lets its whole bin finish.
    /// </summary>
    public double[] Edges { get; }

    public int Count => Edges.Length;

    public bool EndsInTimeout { get; }

    public int Positions => ((Count - 1) * Fine) + 1;

    /// <summary>A duration on a grid finer than the bins, so that kernels can be tabulated.</summary>
    public int PositionOf(double duration) =>
        (int)Math.Clamp(Math.Round((Math.Log(duration) - first) / step * Fine), 0, Positions - 1);

    public static int BinOf(int position) => (position + Fine - 1) / Fine;

    /// <summary>For each position, the share of a run there that falls in each bin.</summary>
    public double[] Kernel(double width) => kernels.GetOrAdd(width, _ =>
        {
            double[] below =
            [
                .. Enumerable
                    .Range(-Positions, 2 * Positions)
                    .Select(offset => 1 / (1 + Math.Exp(-offset * step / Fine / width))),
            ];
            double[] shares = new double[Positions * Count];
            for (int position = 0; position < Positions; position++)
            {
                double before = 0;
                for (int bin = 0; bin < Count; bin++)
                {
                    // A run that finished did so within the bins, so the last one takes the whole tail.
                    double upTo = bin == Count - 1 ? 1 : below[Positions + (bin * Fine) - position];
                    shares[(position * Count) + bin] = upTo - before;
                    before = upTo;
                }
            }

            return shares;
        });
}

internal static class Digits
{
    /// <summary>Rounds to significant digits, so that a fitted model is short and readable as text.</summary>
    public static double Round(double value, int digits)
    {
        int shift = value > 0 ? digits - 1 - (int)Math.Floor(Math.Log10(value)) : 0;
        return Math.Abs(shift) > 22 ? value
            : shift >= 0 ? Math.Round(value * Math.Pow(10, shift)) / Math.Pow(10, shift)
            : Math.Round(value / Math.Pow(10, -shift)) * Math.Pow(10, -shift);
    }
}
