namespace Allot.Processes;

/// <summary>The budget cut into equal ticks. On an exact grid every duration is a whole number of them.</summary>
internal readonly record struct TimeGrid(double Tick, long Ticks, bool IsExact)
{
    /// <summary>The relative error of a ratio of two decimal durations, with room for scaling.</summary>
    private const double RatioError = 2e-14;

    /// <summary>With more, rounding could pass for a common unit.</summary>
    private const double MostLatticeTicks = 1e10;

    /// <summary>The longest duration that fits, which can be more than the whole ticks add up to.</summary>
    private double Deadline { get; init; }

    public static TimeGrid Of(double tick, double budget, bool isExact) =>
        new(tick, new TimeGrid(tick, long.MaxValue - 1, isExact).Floor(budget), isExact)
        {
            Deadline = budget * Precision.Above,
        };

    /// <summary>
    /// Whole ticks in a time, forgiving floating-point dust. Anything past the budget is one tick more than the grid
    /// has.
    /// </summary>
    public long Floor(double time)
    {
        double ticks = (time / Tick * Precision.Above) + Precision.Whole;
        return ticks >= Ticks + 1 ? Ticks + 1 : (long)ticks;
    }

    /// <summary>
    /// The ticks of a state's play, rounded down. A play that is longer than the budget has too many, however it would
    /// round.
    /// </summary>
    public long PlayTicks(DecisionProcess process, int state) =>
        process.End[state] > Deadline ? Ticks + 1 : Floor(process.End[state]) - Floor(process.Age[state]);

    public int[] PlayTicks(DecisionProcess process)
    {
        int[] ticks = new int[process.States];
        for (int state = 0; state < ticks.Length; state++)
            ticks[state] = checked((int)PlayTicks(process, state));
        return ticks;
    }

    /// <summary>
    /// The coarsest exact grid, if there is one. Finding it is what makes answers independent of the unit of time.
    /// </summary>
    public static TimeGrid? Lattice(IEnumerable<double> durations, double budget)
    {
        double first = 0;
        double parts = 1;
        foreach (double duration in durations.Where(duration => duration > 0))
        {
            first = first == 0 ? duration : first;
            parts *= Denominator(duration / first * parts);
            if (budget / first * parts > MostLatticeTicks)
                return null;
        }

        return Of(first > 0 ? first / parts : Math.Max(budget, 1), budget, isExact: true);
    }

    /// <summary>The least whole number that makes <paramref name="ratio"/> whole, by continued fractions.</summary>
    private static double Denominator(double ratio)
    {
        double previous = 0;
        double denominator = 1;
        for (double rest = ratio; denominator <= MostLatticeTicks; )
        {
            double multiple = ratio * denominator;
            if (Math.Abs(multiple - Math.Round(multiple)) <= multiple * RatioError)
                return denominator;
            rest = 1 / (rest - Math.Floor(rest));
            (previous, denominator) = (denominator, (Math.Floor(rest) * denominator) + previous);
        }

        return double.PositiveInfinity;
    }
}
