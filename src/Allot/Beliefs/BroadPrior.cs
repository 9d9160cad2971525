using MathNet.Numerics.RootFinding;
using SpecialFunctions = MathNet.Numerics.SpecialFunctions;

namespace Allot.Beliefs;

/// <summary>What the user says of a method that has no history: what an attempt costs, and how often it passes.</summary>
internal readonly record struct Guess(double? Cost, double? PassRate);

/// <summary>
/// What is believed of work with no history. An attempt is taken to need about a job's share of the budget, or far more, and
/// seldom much less. A generous limit shows the quick finishes for free, while a tight one never shows the slow ones.
/// </summary>
internal static class BroadPrior
{
    /// <summary>However likely a result is, some chance is left of a dearer one.</summary>
    public const double MostHazard = 0.5;

    /// <summary>With <paramref name="methods"/>, they all look alike until a guess or the run tells them apart.</summary>
    public static FittedJobs Of(
        IReadOnlyList<WorkItem> work,
        Model settings,
        IReadOnlyList<string> methods,
        Func<string, Guess> guessOf,
        Features.JobFeatures? features
    )
    {
        bool hasCases = methods.Count > 1 || settings.KeepsBest || (settings.HasTries && !settings.RewardsFailure);
        bool namesMethods = methods.Count > 0;
        methods = namesMethods ? methods : [""];
        double capacity = settings.Budget * (settings.IsPot ? 1 : settings.Workers);
        double share = Math.Clamp(
            capacity / work.Sum(item => (double)item.Count),
            Precision.Tiny,
            Math.Max(settings.Budget, Precision.Tiny)
        );

        // Where a stop costs only its time, a job's methods can each have a short try before any has a long one.
        share /= settings.Interrupt is Interrupt.Restart or Interrupt.Pause ? methods.Count : 1;
        double[] centres = [share, .. methods.Select(method => guessOf(method).Cost ?? share).Where(cost => cost > 0)];
        double lowest = centres.Min() * Constants.LowestShare;
        double top = Math.Max(settings.Budget, centres.Max() * Constants.Headroom);
        var bins = LogBins.Between(
            lowest,
            top,
            (int)(Math.Log(top / lowest) / Constants.BinWithoutHistory),
            settings.IsCounted
        );
        double[] logits = hasCases ? Constants.EasesOfJobs : [0];
        ImmutableArray<JobCase> cases =
        [
            .. logits.Select(
                (logit, level) =>
                    new JobCase(
                        $"hardness {level + 1}",
                        [
                            .. methods.Select(method => new MethodOutcomes(
                                method,
                                OddsOf(bins, share, guessOf(method), logits, logit).ToOutcomes(keepsAll: true)
                            )),
                        ]
                    )
            ),
        ];

        FeatureLevels? levels = features?.LevelsOf(work.Select(item => item.Name));
        ImmutableArray<CaseWeight> even = [.. cases.Select(each => new CaseWeight(each.Name, 1.0 / cases.Length))];
        Dictionary<double, ImmutableArray<Outcome>> byWeight = work.Select(item => item.Weight)
            .Distinct()
            .ToDictionary(
                weight => weight,
                weight =>
                    cases[0]
                        .Methods[0]
                        .Outcomes.Select(outcome => outcome with { Reward = weight * outcome.Reward })
                        .ToImmutableArray()
            );
        Job JobOf(WorkItem item, int number)
        {
            Job bare = item.AsJob(0) with { Features = levels?.Rows[number] ?? [] };
            return hasCases || namesMethods ? item.Weigh(bare, even) : bare with { Outcomes = byWeight[item.Weight] };
        }

        return new([.. work.Select(JobOf)], hasCases || namesMethods ? cases : [], work.Count)
        {
            Features = levels?.Features ?? [],
            Priced = methods
                .Where(method => guessOf(method).Cost > 0)
                .ToImmutableDictionary(method => method, _ => true),
            IsGuessed =
                !settings.KeepsBest && methods.All(method => guessOf(method) is { Cost: not null, PassRate: not null }),
        };
    }

    /// <summary>The hazard in log time rises along a logistic curve, and then stays level.</summary>
    public static double[] HazardsOf(LogBins bins, double share, double? cost)
    {
        (double centre, double width, double rate) = cost is { } guessed
            ? (Math.Max(guessed, bins.Edges[0]), Constants.WidthOfGuess, 1 / Constants.WidthOfGuess)
            : (share * Constants.CentreOverShare, Constants.WidthWithoutHistory, Constants.WidthWithoutHistory);
        double Cumulative(int bin) =>
            bin < 0 ? 0 : rate * width * Math.Log(1 + Math.Pow(bins.Edges[bin] / centre, 1 / width));
        return
        [
            .. bins.Edges.Select(
                (_, bin) =>
                    Math.Clamp(
                        1 - Math.Exp(Cumulative(bin - 1) - Cumulative(bin)),
                        Constants.LeastHazardWithoutHistory,
                        MostHazard
                    )
            ),
        ];
    }

    private static Odds OddsOf(LogBins bins, double share, Guess guess, double[] logits, double logit)
    {
        var odds = new Odds(bins);
        HazardsOf(bins, share, guess.Cost).CopyTo(odds.Hazard, 0);
        Array.Fill(
            odds.Pay,
            SpecialFunctions.Logistic(logit + SkillFor(guess.PassRate ?? Constants.PassRateWithoutHistory, logits))
        );
        Array.Fill(odds.Reward, 1);
        return odds;
    }

    /// <summary>The logit that gives a method this pass rate over jobs of all levels of hardness.</summary>
    private static double SkillFor(double passRate, double[] logits)
    {
        const double FarthestLogit = 30;
        double wanted = Math.Clamp(passRate, Constants.LeastGuess, 1 - Constants.LeastGuess);
        return Bisection.FindRoot(
            skill => logits.Average(logit => SpecialFunctions.Logistic(logit + skill)) - wanted,
            -FarthestLogit,
            FarthestLogit,
            Precision.Whole
        );
    }
}
