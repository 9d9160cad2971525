namespace Allot.Beliefs.Curves;

/// <summary>
/// Chooses the trial to train next from the study's own standings, so that no scale need be known beforehand.
/// </summary>
/// <remarks>
/// A trial's further gain is taken to have a mean that grows with its recent slope, its rank and the steps that it can
/// still get, and a tail that falls like a power. Its index is the logarithm of how far it may be expected to pass the
/// leader. Gains are in units of the study's spread. docs/method.md has the formula. The powers below were chosen
/// together with the defaults of <see cref="RaceSettings"/>.
/// </remarks>
internal sealed class Race
{
    public const int NewTrial = -1;
    public const int NoTrial = -2;

    /// <summary>The spread is from the leader to this quantile, which diverged trials seldom reach.</summary>
    private const double SpreadQuantile = 0.65;

    /// <summary>A larger budget can afford a larger share of first steps.</summary>
    private const double BreadthPower = 0.25;

    /// <summary>However large the budget, some of it must be left for the trials that start well.</summary>
    private const double MostBreadth = 0.6;

    /// <summary>A slope is measured over the last third of a trial's steps, or more.</summary>
    private const double SlopeFrom = 2.0 / 3;

    /// <summary>A trial that has just left a plateau must not have an infinite index.</summary>
    private const double SteepestSlope = 1e3;

    /// <summary>Steep slopes do not last.</summary>
    private const double SlopePower = 0.7;

    private const double RankPower = 0.8;

    /// <summary>A good rank promises less as a trial ages.</summary>
    private const double RankFadePower = 0.4;

    /// <summary>At the first rung there is no slope, so the rank stands in for it.</summary>
    private const double FirstRungFactor = 2;

    /// <summary>What a trial that has not started promises, beside the rank's gain.</summary>
    private const double NewTrialFactor = 0.135;

    /// <summary>The scale of the tail, as a share of the mean gain.</summary>
    private const double TailScale = 0.37;

    /// <summary>As the budget runs out, only trials near the leader can still pass it.</summary>
    private const double DoubtPower = 0.3;

    private readonly RaceSettings settings;

    /// <summary>In units of the first rung.</summary>
    private readonly double[] steps;
    private readonly double unit;
    private readonly int[] slopeStart;
    private readonly int picks;

    /// <param name="settings">What a history said.</param>
    /// <param name="rungs">The steps that a trial has had at each rung.</param>
    /// <param name="picks">How many trials are picked at the end.</param>
    public Race(RaceSettings settings, double[] rungs, int picks = 1)
    {
        this.settings = settings;
        this.picks = Math.Max(1, picks);
        unit = rungs[0];
        steps = Array.ConvertAll(rungs, rung => rung / unit);
        slopeStart = Array.ConvertAll(rungs, rung =>
            Math.Max(0, Array.FindLastIndex(rungs, earlier => earlier <= SlopeFrom * rung * Precision.Above))
        );
    }

    /// <summary>How many trials get a first step before any gets a second.</summary>
    public int Breadth(double budget)
    {
        double total = budget / unit;
        double share = settings.Breadth * Math.Pow(total / (2 * steps[^1]), BreadthPower);
        return (int)Math.Clamp(Math.Min(share, MostBreadth) * total, picks + 1, int.MaxValue);
    }

    /// <summary>A position in <paramref name="ready"/>, <see cref="NewTrial"/> or <see cref="NoTrial"/>.</summary>
    /// <param name="standings">All trials that have a value.</param>
    /// <param name="ready">Those that can go on. Null for any that cannot.</param>
    /// <param name="canStart">Whether a new trial can start.</param>
    /// <param name="left">The steps that one trial can still get.</param>
    /// <param name="workers">The workers, each of which has that many steps left.</param>
    public int Choose(Standings standings, ReadOnlySpan<Standing?> ready, bool canStart, double left, int workers = 1)
    {
        int choice = canStart ? NewTrial : NoTrial;
        IReadOnlyList<double> losses = standings.Losses;
        if (losses.Count == 0)
            return choice;

        var view = new View(
            losses[Math.Min(picks, losses.Count) - 1],
            SpreadOf(losses),
            left / unit,
            settings.Doubt * Math.Pow(workers * left / unit / steps[^1], -DoubtPower)
        );
        double highest = canStart ? NewTrialIndex(view) : double.NegativeInfinity;
        int bestAtFirstRung = BestAtFirstRung(ready);
        for (int position = 0; position < ready.Length; position++)
        {
            if (
                ready[position] is not { Loss: < double.PositiveInfinity } trial
                || (trial.Rung == 0 && position != bestAtFirstRung)
            )
            {
                continue;
            }

            double index = IndexOf(trial, standings.RankOf(trial), view);
            if (index > highest || choice == NoTrial)
            {
                highest = index;
                choice = position;
            }
        }

        return choice;
    }

    private static double SpreadOf(IReadOnlyList<double> losses)
    {
        int quantile = (int)(SpreadQuantile * losses.Count);
        while (quantile < losses.Count - 1 && losses[quantile] == losses[0])
            quantile++;

        return losses[quantile] > losses[0] ? losses[quantile] - losses[0] : 1;
    }

    /// <summary>At the first rung the index falls as the loss rises, so only one trial there needs it.</summary>
    private static int BestAtFirstRung(ReadOnlySpan<Standing?> ready)
    {
        int best = NoTrial;
        for (int position = 0; position < ready.Length; position++)
        {
            if (ready[position] is { Rung: 0 } trial && (best < 0 || trial.Loss < ready[best]!.Loss))
                best = position;
        }

        return best;
    }

    private static double Index(double gain, double gap, double doubt) =>
        gain > 0 ? Math.Log(gain) - (doubt * Math.Log(1 + (gap / (TailScale * gain)))) : double.NegativeInfinity;

    private double NewTrialIndex(in View view) =>
        Index(NewTrialFactor * settings.RankGain * Math.Log(Math.Min(steps[^1], view.Left)), gap: 1, view.Doubt);

    private double IndexOf(Standing trial, double rank, in View view)
    {
        double age = steps[trial.Rung];
        double room = Math.Log(Math.Min(steps[^1], age + view.Left) / age);
        double forRank =
            settings.RankGain
            * Math.Pow(rank, -RankPower)
            * (trial.Rung == 0 ? FirstRungFactor : Math.Pow(age, -RankFadePower));
        double forSlope = settings.SlopeGain * Math.Pow(SlopeOf(trial, view.Spread), SlopePower);
        double gap = Math.Max(0, trial.Loss - view.ToBeat) / view.Spread;
        return Index(room * (forRank + forSlope), gap, view.Doubt) - (settings.Fatigue * Math.Log(age));
    }

    /// <summary>The fall of the loss, in spreads, for each unit of the logarithm of the steps.</summary>
    private double SlopeOf(Standing trial, double spread)
    {
        int from = slopeStart[trial.Rung];
        return from == trial.Rung
            ? 0
            : Math.Min(
                SteepestSlope,
                (trial.LossAt(from) - trial.Loss) / spread / Math.Log(steps[trial.Rung] / steps[from])
            );
    }

    /// <summary>What is the same for every trial in one choice.</summary>
    private readonly record struct View(double ToBeat, double Spread, double Left, double Doubt);
}
