using System.Diagnostics;

namespace Allot.Cli.Output;

/// <summary>A progress bar on one line that redraws itself. It stays away for work that is over in a moment.</summary>
internal sealed class StatusLine(Action<string> write) : IProgress<PlanProgress>
{
    /// <summary>Leaves most of an 80-column line for the words.</summary>
    private const int BarWidth = 24;

    private readonly Lock gate = new();
    private readonly Stopwatch clock = Stopwatch.StartNew();
    private long nextDraw = 400;
    private bool isShown;

    public void Report(PlanProgress value)
    {
        lock (gate)
        {
            if (clock.ElapsedMilliseconds < nextDraw)
                return;
            int done = (int)
                Math.Round((double.IsNaN(value.Fraction) ? 0 : Math.Clamp(value.Fraction, 0, 1)) * BarWidth);
            string line = $"{new string('█', done)}{new string('░', BarWidth - done)} {Terminal.Safe(value.Stage)}";
            write($"\r{line[..Math.Min(line.Length, Console.WindowWidth > 0 ? Console.WindowWidth - 1 : 79)]}\e[K");
            nextDraw = clock.ElapsedMilliseconds + 80;
            isShown = true;
        }
    }

    public void Clear()
    {
        lock (gate)
        {
            write(isShown ? "\r\e[K" : "");
            isShown = false;
        }
    }
}
