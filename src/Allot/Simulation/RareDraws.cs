namespace Allot.Simulation;

/// <summary>
/// Weighs the outcomes that a sample would miss. A run keeps them out, and notes one place where one could have
/// happened first. A repeat of the run makes it happen there, and the difference counts by its chance. The repeat does
/// the same for the next rare outcome, so the estimate has no bias.
/// </summary>
/// <param name="scale">The bound, against which an outcome's impact is judged.</param>
/// <param name="rareBelow">The chance below which a pivotal outcome is rare. Null to only watch, for a survey.</param>
internal sealed class RareDraws(double scale, double? rareBelow)
{
    /// <summary>An outcome is pivotal if it alone can change a run by this share of the bound.</summary>
    public const double Pivotal = 0.01;

    /// <summary>
    /// One that is worth this many times the bound lies on an unlikely path, whatever its own chance.
    /// </summary>
    public const double Jackpot = 5;

    /// <summary>Rare outcomes in a row that are weighed. Any after those are drawn as they come.</summary>
    private const int MostForced = 32;

    /// <summary>
    /// A run is repeated for sure if this share of the bound is at stake, and otherwise in proportion.
    /// </summary>
    private const double SureStake = 0.01;
    private const double LeastRepeatChance = 0.05;

    private readonly List<(long Draw, int Outcome)> forced = [];
    private double[] common = [];
    private ulong seed;
    private long draws;
    private int passed;

    /// <summary>The chance that no rare outcome has happened since the last forced one.</summary>
    private double clear;

    /// <summary>Chance times impact, over all outcomes that were kept out.</summary>
    private double stake;
    private (long Draw, int Outcome, double Impact) picked;

    public RareSurvey? Survey { get; } = rareBelow is null ? new(scale) : null;

    public bool IsPivotal(double impact) => impact >= Pivotal * scale;

    /// <summary>Begins a run with no rare outcome.</summary>
    public void Begin(ulong run)
    {
        seed = run;
        forced.Clear();
        Rewind();
    }

    /// <summary>
    /// Sets up a repeat of the run with one more rare outcome, and returns what its difference is multiplied by: 0 if
    /// there is no repeat. <paramref name="weight"/> is what the last run counts for.
    /// </summary>
    public double Repeat(double weight)
    {
        double chance = Math.Clamp(weight * stake / (SureStake * scale), LeastRepeatChance, 1);
        seed = Draws.Mix(seed, -1);
        if (stake == 0 || Draws.Uniform(seed, -2) >= chance)
            return 0;

        double factor = stake / picked.Impact / chance;
        forced.Add((picked.Draw, picked.Outcome));
        Rewind();
        return factor;
    }

    /// <summary>Draws an outcome. The <paramref name="chances"/> sum to 1.</summary>
    public int Draw(ReadOnlySpan<double> chances, ReadOnlySpan<double> impacts, double uniform)
    {
        long draw = draws++;
        if (passed < forced.Count && forced[passed].Draw == draw)
            return forced[passed++].Outcome;

        Survey?.Add(chances, impacts);
        if (Survey is not null || passed == MostForced)
            return Draws.Pick(chances, uniform);

        if (common.Length < chances.Length)
            common = new double[2 * chances.Length];

        // The likeliest outcome always stays, so that the run has a way to go on.
        int likeliest = 0;
        for (int outcome = 1; outcome < chances.Length; outcome++)
            likeliest = chances[outcome] > chances[likeliest] ? outcome : likeliest;

        double kept = 0;
        for (int outcome = 0; outcome < chances.Length; outcome++)
        {
            bool isRare = outcome != likeliest && IsRare(chances[outcome], impacts[outcome]);
            kept += common[outcome] = isRare ? 0 : chances[outcome];
            if (isRare && passed == forced.Count)
                Offer(draw, outcome, clear * chances[outcome], impacts[outcome]);
        }

        clear *= passed == forced.Count ? kept : 1;
        return Draws.Pick(common.AsSpan(0, chances.Length), uniform);
    }

    private bool IsRare(double chance, double impact) =>
        chance > 0 && (impact >= Jackpot * scale || (chance < rareBelow && IsPivotal(impact)));

    /// <summary>Keeps one outcome of all that are offered, in proportion to its stake.</summary>
    private void Offer(long draw, int outcome, double chance, double impact)
    {
        stake += chance * impact;
        if (Draws.Uniform(Draws.Mix(seed, draw), outcome) * stake < chance * impact)
            picked = (draw, outcome, impact);
    }

    private void Rewind()
    {
        draws = 0;
        passed = 0;
        clear = 1;
        stake = 0;
    }
}
