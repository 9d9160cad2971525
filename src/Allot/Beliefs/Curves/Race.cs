namespace Allot.Beliefs.Curves;

/// <summary>A trial to train: the one at a <paramref name="Position"/>, or else a new one.</summary>
internal readonly record struct RaceChoice(int? Position)
{
    public static RaceChoice NewTrial => default;
}

/// <summary>
/// Chooses the trial to train next from the study's own standings, so that no scale need be known beforehand.
/// </summary>
/// <remarks>
/// A few trials first get three steps, which shows whether first steps can be trusted. If so, many trials get one, and an
/// index then picks among them. If not, trials are taken in turn, each for as long as it may win, and the index only spends
/// the last of the budget. While the study looks like its history, the history gives the verdict, which can save the probe.
/// <para/>
/// For the index, a trial's further gain is taken to have a mean that grows with its recent slope, its rank and the steps that it can
/// still get, and a tail that falls like a power. Its index is the logarithm of how far it may be expected to pass the
/// leader. Gains are in units of the study's spread. The powers below were chosen
/// together with the defaults of <see cref="RaceSettings"/>.
/// </remarks>
internal sealed class Race
{
    /// <summary>The spread is from the leader to this quantile, which diverged trials seldom reach.</summary>
    private const double SpreadQuantile = 0.65;

    /// <summary>A larger budget can afford a larger share of first steps.</summary>
    private const double BreadthPower = 0.25;

    /// <summary>However large the budget, some of it must be left for the trials that start well.</summary>
    private const double MostBreadth = 0.6;

    /// <summary>The trials of the probe, and the rung that they reach. Its 91 pairs tell a tenth from a third.</summary>
    private const int ProbeTrials = 14;
    private const int ProbeRung = 2;

    /// <summary>A budget of which the probe would take more is too small to do anything but trust first steps.</summary>
    private const double MostProbeShare = 0.25;

    /// <summary>First steps are trusted if the share of the probe's pairs that change places is nearer to none than to chance.</summary>
    private const double MostDiscordance = 0.25;

    /// <summary>The share of the budget in which trials are taken in turn.</summary>
    private const double ShareInTurn = 0.9;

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
    private readonly int picks;
    private readonly double budget;
    private readonly int probeTrials;
    private readonly CurveBelief belief;

    /// <param name="settings">What a history said.</param>
    /// <param name="rungs">The steps that a trial has had at each rung.</param>
    /// <param name="standings">All trials that have a value.</param>
    /// <param name="budget">The steps of all trials, with those that are spent.</param>
    /// <param name="picks">How many trials are picked at the end.</param>
    public Race(RaceSettings settings, double[] rungs, Standings standings, double budget, int picks = 1)
    {
        this.budget = budget;
        belief = new(standings, rungs, CurveConstants.Usual);
        bool probes =
            settings.Breadth > 0
            && rungs.Length > ProbeRung + 1
            && ProbeTrials * rungs[ProbeRung] <= MostProbeShare * budget;
        probeTrials = probes ? ProbeTrials : 0;
        this.settings = settings;
        this.picks = Math.Max(1, picks);
        unit = rungs[0];
        steps = Array.ConvertAll(rungs, rung => rung / unit);
        double total = budget / unit;
        double share = settings.Breadth * Math.Pow(total / (2 * steps[^1]), BreadthPower);
        Breadth = (int)Math.Clamp(Math.Min(share, MostBreadth) * total, this.picks + 1, int.MaxValue);
    }

    /// <summary>How many trials get a first step, if first steps can be trusted.</summary>
    public int Breadth { get; }

    /// <summary>Whether the race begins by finding that out.</summary>
    public bool Probes => probeTrials > 0;

    /// <summary>Whether too many of the first so many <paramref name="trials"/> changed places during a probe.</summary>
    public static bool HaveCrossed(CurveBelief belief, int trials) =>
        CurveBelief.Discordance([.. belief.Standings.Trials.Take(trials)], trial => trial.ValueAt(ProbeRung))
        > MostDiscordance;

    /// <summary>Null if no trial can go on or start.</summary>
    /// <param name="ready">The trials that can go on, in the order of their starts. Null for any that cannot.</param>
    /// <param name="started">The trials that have begun a first step.</param>
    /// <param name="canStart">Whether a new trial can start.</param>
    /// <param name="left">The steps that one trial can still get.</param>
    /// <param name="workers">The workers, each of which has that many steps left.</param>
    /// <param name="isLikeHistory">Whether the study's first values could be a sample of the history's.</param>
    public RaceChoice? Choose(
        ReadOnlySpan<Standing?> ready,
        int started,
        bool canStart,
        double left,
        int workers,
        bool isLikeHistory
    )
    {
        if (canStart && started < probeTrials)
            return RaceChoice.NewTrial;

        bool? misledBefore = isLikeHistory ? settings.FirstStepsMislead : null;
        for (int position = 0; misledBefore != false && position < Math.Min(probeTrials, ready.Length); position++)
        {
            if (ready[position] is { Rung: < ProbeRung })
                return new(position);
        }

        bool takesTurns = settings.Breadth == 0 || (Probes && (misledBefore ?? HaveCrossed(belief, probeTrials)));
        if (!takesTurns)
            return canStart && started < Breadth ? RaceChoice.NewTrial : ByIndex(ready, canStart, left, workers);

        bool isEarly = workers * left > (1 - ShareInTurn) * budget;
        return isEarly && InTurn(ready, left) is { } hopeful ? new RaceChoice(hopeful)
            : isEarly && canStart ? RaceChoice.NewTrial
            : ByIndex(ready, canStart, left, workers);
    }

    /// <summary>Of the trials that may win, the one with the lowest loss. Only the newest can be a scout.</summary>
    private int? InTurn(ReadOnlySpan<Standing?> ready, double left)
    {
        int? choice = null;
        for (int position = 0; position < ready.Length; position++)
        {
            if (
                ready[position] is { } trial
                && (choice is null || trial.Loss < ready[choice.Value]!.Loss)
                && (
                    belief.MayWin(trial, left)
                    || (trial == belief.Standings.Trials[^1] && belief.Scouts.Take(trial, left))
                )
            )
            {
                choice = position;
            }
        }

        return choice;
    }

    private RaceChoice? ByIndex(ReadOnlySpan<Standing?> ready, bool canStart, double left, int workers)
    {
        Standings standings = belief.Standings;
        RaceChoice? choice = canStart ? RaceChoice.NewTrial : null;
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
        int? bestAtFirstRung = BestAtFirstRung(ready);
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
            if (index > highest || choice is null)
            {
                highest = index;
                choice = new(position);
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
    private static int? BestAtFirstRung(ReadOnlySpan<Standing?> ready)
    {
        int? best = null;
        for (int position = 0; position < ready.Length; position++)
        {
            if (ready[position] is { Rung: 0 } trial && (best is null || trial.Loss < ready[best.Value]!.Loss))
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
        double forSlope =
            settings.SlopeGain * Math.Pow(Math.Min(SteepestSlope, belief.SlopeOf(trial) / view.Spread), SlopePower);
        double gap = Math.Max(0, trial.Loss - view.ToBeat) / view.Spread;
        return Index(room * (forRank + forSlope), gap, view.Doubt) - (settings.Fatigue * Math.Log(age));
    }

    /// <summary>What is the same for every trial in one choice.</summary>
    private readonly record struct View(double ToBeat, double Spread, double Left, double Doubt);
}
