namespace Allot.Beliefs.Learning;

/// <summary>
/// What an <see cref="OnlineBelief"/> believes, written as a model. Tonight's results
/// stand beside the history's runs there.
/// </summary>
internal sealed class LearnedModel : ILearnedModel
{
    private readonly OnlineBelief belief;
    private readonly ModelPrior prior;
    private readonly Model model;
    private readonly Dictionary<(WorkType, Knowledge, PosteriorFactors), Job> odds = [];

    /// <summary>By case: the chance that its average method pays.</summary>
    private readonly double[] chanceOfCase;

    public LearnedModel(Instance work, IReadOnlyList<ObservedRun> runs)
    {
        prior = new(work);
        model = work.Model;
        belief = new(prior, runs);
        belief.CatchUp();
        chanceOfCase =
        [
            .. model.Cases.Select(each =>
                each.Methods.Average(method =>
                    method.Outcomes.Sum(outcome => outcome.Reward > 0 ? outcome.Probability : 0)
                )
            ),
        ];
    }

    /// <summary>Jobs share their cases, so these take in what all jobs have shown of each method.</summary>
    public Model In(Model settings)
    {
        var scratch = new Odds(prior.Bins);
        MethodOutcomes Learned(MethodOutcomes own)
        {
            int method = Array.IndexOf(prior.Methods, own.Name);
            return own with
            {
                Outcomes = AtSpeed(belief.Common.Apply(prior.Write(own.Outcomes, scratch), method), method),
            };
        }

        return belief.Results == 0
            ? settings
            : settings with
            {
                Cases = [.. model.Cases.Select(each => each with { Methods = [.. each.Methods.Select(Learned)] })],
                MethodRuns = model
                    .Methods.Index()
                    .ToImmutableDictionary(method => method.Item, method => belief.RunsOf(method.Index)),
            };
    }

    /// <summary>One copy of a job, as it is believed to be. One with cases is given as it was before it was tried.</summary>
    public Job JobOf((string Name, int Copy) label)
    {
        int number = prior.NumberOf(label.Name);
        Job job = model.Jobs[number];
        if (belief.Results == 0)
            return job;

        JobView view = belief.Of(number, label.Copy);
        view = prior.TypeOf(number) is PortfolioType ? view with { Known = Knowledge.Nothing } : view;
        if (!odds.TryGetValue((prior.TypeOf(number), view.Known, view.PosteriorFactors), out Job? alike))
        {
            odds[(prior.TypeOf(number), view.Known, view.PosteriorFactors)] = alike = job.Cases.IsEmpty
                ? WithOutcomes(job, view)
                : WithCases(job, view);
        }

        Support support = belief.Prior.Instance.Model.SupportOf(job);
        return job with
        {
            Outcomes = alike.Outcomes,
            Cases = alike.Cases,
            Evidence = job.Evidence + belief.Results,
            Support = support with { Group = support.Group + belief.ResultsIn(prior.Groups[number]) },
        };
    }

    private Job WithOutcomes(Job job, JobView view)
    {
        Odds own = belief.OddsOf(view, belief.Predictive(view), 0);
        double outlasted = view.Known.Age(0) / belief.Speed[0];
        Array.Clear(own.Hazard, 0, outlasted > 0 ? (int)prior.Bins.PositionOf(outlasted) : 0);
        return job.MostListedReward > 0 ? job with { Outcomes = AtSpeed(own, 0) } : job;
    }

    /// <summary>
    /// What its kin have shown, beyond what all jobs have, moves its weights toward the cases that pay, or away from them.
    /// </summary>
    private Job WithCases(Job job, JobView view)
    {
        var portfolio = (PortfolioType)prior.TypeOf(view.Job);
        PosteriorPredictive? predictive = belief.Predictive(view);
        double ChanceUnder(PosteriorFactors posterior) =>
            prior
                .Methods.Select(
                    (_, method) =>
                        belief
                            .OddsOf(view with { PosteriorFactors = posterior }, predictive, method)
                            .ChanceToPay(model.Budget)
                )
                .Average();
        (double own, double common) = (ChanceUnder(view.PosteriorFactors), ChanceUnder(belief.Common));
        double ratio = own * (1 - common) / Math.Max(Precision.Tiny, common * (1 - own));
        double[] weights =
        [
            .. portfolio.Cases.Zip(portfolio.Weights, (row, weight) =>
                weight * (1 + ((ratio - 1) * chanceOfCase[row]))
            ),
        ];
        double total = weights.Sum();
        return own == common || !(total > 0)
            ? job
            : job with
            {
                Cases =
                [
                    .. portfolio.Cases.Zip(weights, (row, weight) =>
                        new CaseWeight(model.Cases[row].Name, weight / total)
                    ),
                ],
            };
    }

    private ImmutableArray<Outcome> AtSpeed(Odds learned, int method) =>
        [
            .. learned
                .ToOutcomes()
                .Select(outcome =>
                    outcome with
                    {
                        Duration = prior.Bins.AtSpeed(outcome.Duration, belief.Speed[method]),
                    }
                ),
        ];
}
