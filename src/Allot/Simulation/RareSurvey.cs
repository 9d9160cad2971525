namespace Allot.Simulation;

/// <summary>
/// Adds up the pivotal outcomes that some runs could have met, by their chance, to find those that a sample would miss.
/// </summary>
internal sealed class RareSurvey(double scale)
{
    /// <summary>Each class has half the chance of the one before, and the last has all the rest.</summary>
    private const int Classes = 64;

    /// <summary>Outcomes that a sample meets this often show in its variance.</summary>
    private const double EnoughSightings = 10;

    private readonly double[] chance = new double[Classes];
    private readonly double[] stake = new double[Classes];

    public void Add(ReadOnlySpan<double> chances, ReadOnlySpan<double> impacts)
    {
        for (int outcome = 0; outcome < chances.Length; outcome++)
        {
            if (chances[outcome] is not (> 0 and < 0.5) || impacts[outcome] < RareDraws.Pivotal * scale)
                continue;

            int rarity = Math.Min(Classes - 1, -Math.ILogB(chances[outcome]));
            chance[rarity] += chances[outcome];
            stake[rarity] += chances[outcome] * impacts[outcome];
        }
    }

    /// <summary>
    /// The chance below which outcomes would be too seldom in a <paramref name="sample"/>, and their chance times
    /// impact in one of the <paramref name="runs"/>.
    /// </summary>
    public (double RareBelow, double Stake) Missed(long runs, long sample)
    {
        double rareBelow = 0;
        double sightings = 0;
        double missed = 0;
        for (
            int rarity = Classes - 1;
            rarity > 0 && (sightings += chance[rarity] * sample / runs) < EnoughSightings;
            rarity--
        )
        {
            rareBelow = chance[rarity] > 0 ? Math.ScaleB(2, -rarity) : rareBelow;
            missed += stake[rarity] / runs;
        }

        return (rareBelow, missed);
    }
}
