namespace Allot.Cli.Output;

/// <summary>
/// What a model's reward is to its user: jobs finished, failures found, conversions, or just a reward.
/// </summary>
/// <param name="Noun">For a heading or an axis.</param>
/// <param name="Phrase">What follows "expect", with {0} for the amount.</param>
/// <param name="IsCount">Whether the reward counts things, so that a large one needs no decimals.</param>
internal sealed record RewardTerms(string Noun, string Phrase, bool IsCount = false)
{
    /// <summary>From here on, a count's decimals say nothing that its range does not swamp.</summary>
    private const double WholeFrom = 10;

    private const int UsualDigits = 4;

    public static RewardTerms Plain { get; } = new("reward", "a reward of {0}");

    /// <summary>Whether the reward is a rate, which is shown as a percentage.</summary>
    private bool IsRate { get; init; }

    /// <summary>For scores, the jobs' weights together. An amount is shown as its mean over them.</summary>
    public double Divisor { get; private init; } = 1;

    public static RewardTerms Of(Model model)
    {
        bool AreAll<T>() => !model.Arms.IsDefaultOrEmpty && model.Arms.All(arm => arm is T);
        double jobs = model.Jobs.IsDefault ? 0 : model.Jobs.Sum(job => (double)job.Count);
        return model.KeepsBest
                ? new("mean score", $"a mean score of {{0}} over {Show.Count(jobs, "job")}")
                {
                    Divisor = model.Jobs.Sum(job => job.Count * job.Weight),
                }
            : CountsJobs(model) && model.RewardsFailure ? new("failures found", "to find {0} failures", IsCount: true)
            : CountsJobs(model) ? new("jobs finished", $"to finish {{0}} of {Show.Count(jobs, "job")}", IsCount: true)
            : model.Funnel is { CountsLeads: true }
                ? new(
                    "leads won",
                    $"to win {{0}} of {Show.Count(model.Arms.Sum(arm => arm.Count), "open lead")}",
                    IsCount: true
                )
            : model.Split is { HasAmounts: true } ? Plain
            : model.Split is { Minimizes: true } && model.Exploits == 0
                ? new("trials without one", "{0} trials without a success", IsCount: true)
            : model.Split is { Minimizes: true } ? Plain
            : AreAll<BernoulliArm>() && model.Exploits == 0 ? new("conversions", "{0} conversions", IsCount: true)
            : AreAll<BernoulliArm>() && model.Exploits == 1
                ? new("rate of the pick", "to pick a variant that converts at {0}") { IsRate = true }
            : AreAll<MarkovArm>() && model.Arms[0] is MarkovArm { Metric: not MetricGoal.None } && model.Exploits == 1
                ? new("gain on a first value", "to gain {0} on a typical trial's first value")
            : Plain;
    }

    public string Expected(double amount) => string.Format(CultureInfo.InvariantCulture, Phrase, Amount(amount));

    public string Amount(double amount) =>
        IsRate ? $"{Show.Number(100 * amount)}%"
        : IsCount ? Show.Mean(amount)
        : Show.Number(amount / Divisor);

    /// <summary>In brackets, to follow an amount. Empty if both ends read the same.</summary>
    public string Range(RewardRange range) =>
        (Amount(IsCount ? Math.Round(range.Low) : range.Low), Amount(IsCount ? Math.Round(range.High) : range.High))
            is var (low, high)
        && low != high
            ? $" ({low} to {high} in nine runs of ten)"
            : "";

    /// <summary>Rounded up, so that what is printed is a bound too.</summary>
    public string Bound(double bound)
    {
        if (bound <= 0)
            return Amount(bound);

        bound /= Divisor;
        double decimals =
            !IsCount ? Math.Max(IsRate ? 2 : 0, UsualDigits - 1 - Math.Floor(Math.Log10(bound)))
            : bound < WholeFrom ? 2
            : 0;
        double scale = Math.Pow(10, decimals);

        // A bound is stored a hair above a round figure, which must not cost it a whole digit.
        return Amount(Divisor * Math.Ceiling(bound * (1 - Plan.OptimalGap) * scale) / scale);
    }

    private static bool CountsJobs(Model model) =>
        !model.Jobs.IsDefaultOrEmpty
        && model.Jobs.All(job => job.Weight == 1)
        && model
            .Jobs.SelectMany(job => job.Outcomes.IsDefault ? [] : job.Outcomes)
            .Concat(
                model.HasCases ? model.Cases.SelectMany(each => each.Methods).SelectMany(method => method.Outcomes) : []
            )
            .All(outcome => outcome.Reward is 0 or 1);
}
