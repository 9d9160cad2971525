using Allot.Beliefs.Learning;
using Allot.Policies.Methods;

namespace Allot.Policies.Learning;

/// <summary>The options of jobs that end at their first reward, from what an <see cref="OnlineBelief"/> makes of their odds.</summary>
internal sealed class PassController(
    ObservedState observed,
    LearningSettings settings,
    Func<Groundwork> groundwork,
    bool learns
) : BeliefController(observed, settings, groundwork, MostReward(observed.Instance))
{
    private readonly double? mostPerJob = settings.MostPerJob;
    private OnlineBelief? belief;
    private double[]? hopes;

    /// <summary>A job's outlook and its options are asked for in turn, and a view takes long to work out.</summary>
    private (int Unit, JobView View)? latest;

    protected override IMethodRecord Record => Belief;

    private OnlineBelief Belief => belief ??= new(Groundwork.Prior, Observed.Jobs.Runs, learns);

    private BelievedStages Stages => field ??= new(Groundwork.Prior.Bins, Instance.Model);

    public override void Reset(ulong seed)
    {
        (belief, hopes, latest) = (null, null, null);
        base.Reset(seed);
    }

    protected override News CatchUp()
    {
        News news = Belief.CatchUp();
        latest = null;
        hopes = news.IsForAll ? null : hopes;
        return news;
    }

    protected override object OutlookOf(int unit) => ViewOf(unit) with { Job = 0 };

    protected override double AgeOf(int unit, int method) => ViewOf(unit).Known.Age(method);

    protected override OptionEnvelope Build(int unit, int? only)
    {
        JobView view = ViewOf(unit);
        var portfolio = Belief.Prior.TypeOf(view.Job) as PortfolioType;
        Job job = Belief.Prior.Instance.Model.Jobs[view.Job];
        Knowledge own = Observed.Jobs.Known(unit);
        PosteriorPredictive? predictive = Belief.Predictive(view);
        Option[] usual = new Option[CanPay(job) ? portfolio?.Methods ?? 1 : 0];
        hopes ??= Hopes.Of(Belief);
        double prize = 0;
        for (int method = 0; method < usual.Length; method++)
        {
            if (!own.IsOpen(method, Instance.Interrupt) || method != (only ?? method))
                continue;
            double progress = own.Progress(method);
            double until = Math.Min(Instance.Budget, progress + AllowanceOf(unit));
            Beliefs.Odds odds = Belief.OddsOf(view, predictive, method);
            StagedRun run = Offer(
                Stages.Read(
                    odds,
                    Belief,
                    method,
                    hopes[method],
                    view.Known.Age(method),
                    until,
                    isCap: until == mostPerJob
                ),
                method,
                progress
            );
            usual[method] = Groundwork.Rollouts is null ? default : run.Usual(method);
            prize = Math.Max(prize, Stages.Prize);
        }

        if (job.Cases.IsDefaultOrEmpty || Groundwork.Rollouts is not { } rollouts)
            return Builder.Build(prize: prize);
        double[] tolls = Tolls;
        return Builder.Build(
            first => rollouts.Of(portfolio!, predictive!.Cases, TriesLeft(unit, own), usual, prize, tolls, first),
            prize
        );
    }

    private static double MostReward(Instance instance) =>
        Math.Max(
            instance.Portfolios.Select(job => job.MostReward).DefaultIfEmpty().Max(),
            instance.Model.Jobs.Max(job => job.MostListedReward)
        );

    private static bool CanPay(Job job) =>
        !job.Cases.IsDefaultOrEmpty || job.Outcomes.Any(outcome => outcome.MostReward > 0);

    private int[] TriesLeft(int unit, Knowledge own)
    {
        PortfolioType job = Instance.PortfolioOf(unit);
        return [.. Enumerable.Range(0, job.Methods).Select(method => job.TriesLeft(own, method, Interrupt.Cancel))];
    }

    private JobView ViewOf(int unit)
    {
        if (latest?.Unit != unit)
            latest = (unit, Belief.Of(Units.JobOf(unit), Observed.LabelOf(unit).Copy));
        return latest.Value.View;
    }
}
