namespace Allot.Episodes;

/// <summary>
/// The best-so-far losses of a study's trials at the rungs that they have reached, and how they rank.
/// </summary>
/// <param name="rungs">How many rungs there are.</param>
internal sealed class Standings(int rungs)
{
    private readonly List<Standing> trials = [];
    private readonly List<double> latest = [];

    public IReadOnlyList<Standing> Trials => trials;

    /// <summary>Each trial's best loss so far, in rising order. Those that were never finite are left out.</summary>
    public IReadOnlyList<double> Losses => latest;

    /// <summary>The share of the trials that are ahead, where the trial itself counts half.</summary>
    public double RankOf(Standing trial) => (trial.Ahead + 0.5) / trials.Count;

    /// <summary>
    /// The rank that a <paramref name="trial"/>, or a new one, would have with this loss at its next rung.
    /// </summary>
    public double RankWith(Standing? trial, double loss) =>
        (CountAhead(trial, (trial?.Rung ?? -1) + 1, loss) + 0.5) / (trials.Count + (trial is null ? 1 : 0));

    /// <summary>Moves a <paramref name="trial"/> up a rung, or enters a new one, and returns it.</summary>
    public Standing Record(Standing? trial, double loss)
    {
        bool isNew = trial is null;
        trial ??= new(rungs);
        double before = isNew ? double.PositiveInfinity : trial.Loss;
        trial.Climb(Math.Min(before, loss));
        foreach (Standing other in trials)
        {
            if (other != trial && other.Rung >= trial.Rung)
                other.Ahead += Lead(trial.Loss, other.Loss) - (isNew ? 0 : Lead(before, other.Loss));
        }

        trial.Ahead = CountAhead(trial, trial.Rung, trial.Loss);
        if (isNew)
            trials.Add(trial);

        if (before < double.PositiveInfinity)
            latest.RemoveAt(latest.BinarySearch(before));

        if (trial.Loss < double.PositiveInfinity)
            latest.Insert(latest.BinarySearch(trial.Loss) is var found && found >= 0 ? found : ~found, trial.Loss);

        return trial;
    }

    /// <summary>A tie counts half.</summary>
    private static double Lead(double loss, double over) =>
        loss < over ? 1
        : loss == over ? 0.5
        : 0;

    /// <summary>A trial that has gone further is judged as it stood at that rung.</summary>
    private double CountAhead(Standing? trial, int rung, double loss)
    {
        double ahead = 0;
        foreach (Standing other in trials)
            ahead += other == trial ? 0 : Lead(other.LossAt(rung), loss);

        return ahead;
    }
}

/// <summary>One trial of the <see cref="Standings"/>.</summary>
internal sealed class Standing(int rungs)
{
    private readonly double[] losses = new double[rungs];

    /// <summary>The last rung that it reached, from 0.</summary>
    public int Rung { get; private set; } = -1;

    public double Loss { get; private set; }

    public double Ahead { get; set; }

    public double LossAt(int rung) => losses[Math.Min(rung, Rung)];

    public void Climb(double loss)
    {
        Rung = Math.Min(Rung + 1, losses.Length - 1);
        Loss = losses[Rung] = loss;
    }
}
