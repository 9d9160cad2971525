namespace Allot.Beliefs.Learning;

/// <summary>What is believed of one open job: its number in the prior, what it has shown, and what other runs have.</summary>
internal readonly record struct JobView(int Job, Knowledge Known, PosteriorFactors PosteriorFactors);

/// <summary>
/// Feeds a campaign's results to a <see cref="Belief"/> whose prior is the work as it was listed. What is believed follows from
/// those two alone, so no top-up or resume can change it. It is worked out only when asked for, so replaying a journal
/// costs little.
/// </summary>
internal sealed class OnlineBelief : IMethodRecord
{
    private readonly IReadOnlyList<ObservedRun> observed;
    private readonly bool learns;
    private readonly List<Result> results = [];
    private readonly Dictionary<(int Job, int Copy), Knowledge> known = [];
    private readonly OnlineKinship kinship;
    private readonly Speeds speeds;
    private readonly Odds scratch;
    private readonly Intake all;
    private readonly Intake[] ofGroup;
    private readonly Intake[] ofMethod;
    private readonly PassCount[] passes;
    private PassCount[] passesTakenIn;

    /// <summary>By method: whether anything shows that it has a price, so that an answer for nothing came from a cache.</summary>
    private readonly bool[] isPriced;

    private Belief belief;
    private int read;
    private int timed;

    /// <summary>One that never <paramref name="learns"/> keeps to the model.</summary>
    public OnlineBelief(ModelPrior prior, IReadOnlyList<ObservedRun> observed, bool learns = true)
    {
        Prior = prior;
        this.observed = observed;
        this.learns = learns;
        Model model = prior.Instance.Model;
        double copies = model.Jobs.Sum(job => (double)job.Count);
        kinship = new(prior);
        speeds = new(model, prior.Methods.Length);
        scratch = new(prior.Bins);
        belief = new(prior.Bins, prior.Methods.Length, kinship);

        all = new(model, copies, 0);
        ofGroup = Array.ConvertAll(prior.CopiesInGroup, members => new Intake(model, members, 0));
        ofMethod = Array.ConvertAll(prior.Methods, method => new Intake(model, copies, model.RunsOf(method)));
        passes =
        [
            .. prior
                .Methods.Select(method => OnlineKinship.PayStrengthOf(model, method) + model.RunsOf(method))
                .Zip(prior.Usual, (runs, usual) => new PassCount(runs * usual.PassRate, runs)),
        ];
        passesTakenIn = [.. passes];
        isPriced = Array.ConvertAll(prior.Methods, method => !model.IsPot || model.HasPrice(method));
        HasFinished = Array.ConvertAll(prior.Methods, method => model.RunsOf(method) > 0);
    }

    public ModelPrior Prior { get; }

    /// <summary>By method: how many times what the model says its attempts now cost.</summary>
    public double[] Speed => speeds.Factors;

    public bool[] HasFinished { get; }

    /// <summary>What all jobs have shown.</summary>
    public PosteriorFactors Common => new(belief.Common, Effect.None);

    public int Results => results.Count;

    public double RunsOf(int method) => ofMethod[method].Behind;

    /// <summary>What stands behind a method's pass rate, as far as it has been taken in.</summary>
    public PassCount PassesOf(int method) => passesTakenIn[method];

    /// <summary>The median cost of a method's first attempt at a job that is like the others, and its chance of paying if that rests on a guess.</summary>
    public (double Cost, double? Chance) UsualAttempt(int method) =>
        Prior.Instance.Model.PastRuns == 0 && Common.Apply(Prior.FirstAttempts(method).First(), method) is var odds
            ? (odds.MedianCost(), odds.ChanceToPay(Prior.Instance.Model.Budget))
            : (Speed[method] * Prior.Usual[method].Cost, null);

    public double ResultsIn(int group) => group < 0 ? 0 : ofGroup[group].Behind;

    /// <summary>Reads the runs that are new, and returns whose beliefs they have changed.</summary>
    public News CatchUp()
    {
        var news = new News();
        int first = results.Count;
        for (; read < observed.Count; read++)
        {
            if (Read(observed[read]) is { } result && learns)
                Add(result, news);
        }

        if (news.IsForAll && (speeds.Update(Untimed(), Prior) | news.FindsPrice))
        {
            belief = new(Prior.Bins, Prior.Methods.Length, kinship);
            first = 0;
        }

        for (int number = first; number < results.Count; number++)
        {
            Result result = results[number];
            belief.Observe(ExposureOf(result));
            if (number + 1 == all.Behind)
                belief.TakeIn();
            else if (Prior.Groups[result.Job] is >= 0 and var group && number == ofGroup[group].Latest)
                belief.TakeIn(group);
        }

        return news;
    }

    /// <summary>Catches up, and does not wait for a batch to fill. It is for a last look, since later batches would then differ.</summary>
    public void TakeInAll()
    {
        CatchUp();
        belief.TakeIn();
        passesTakenIn = passes;
    }

    /// <summary>Copies are numbered as in their labels.</summary>
    public JobView Of(int job, int copy) => new(job, KnownOf(job, copy), belief.Predict(job));

    public PosteriorPredictive? Predictive(in JobView view) => Prior.Predictive(view.Job, view.Known, Speed);

    /// <summary>The odds of an attempt, in the model's time. They hold until the next call.</summary>
    public Odds OddsOf(in JobView view, PosteriorPredictive? predictive, int method) =>
        view.PosteriorFactors.Apply(Prior.Write(view.Job, predictive, method, scratch), method);

    /// <summary>The results that are new, as the model that they are held against has them.</summary>
    public IEnumerable<Result> Read()
    {
        for (; read < observed.Count; read++)
        {
            if (Read(observed[read]) is { } result)
                yield return result;
        }
    }

    private Knowledge KnownOf(int job, int copy) =>
        known.GetValueOrDefault((job, copy)) ?? (Prior.TypeOf(job) as PortfolioType)?.Start ?? Knowledge.Nothing;

    /// <summary>
    /// A job that is no longer listed still shows what others are like, so it is held against one of them. A method that is
    /// no longer listed shows nothing.
    /// </summary>
    private Result? Read(ObservedRun run)
    {
        int listed = Prior.NumberOf(run.Name);
        int job = listed >= 0 ? listed : Prior.Instance.Model.TypicalJobOf(run.Group);
        var portfolio = Prior.TypeOf(job) as PortfolioType;
        int method = portfolio?.Table.Methods is { } methods and not [""] ? Array.IndexOf(methods, run.Method) : 0;
        if (method < 0)
            return null;
        if (listed < 0)
            return new(run, job, method, Knowledge.Nothing, IsListed: false);

        Knowledge before = KnownOf(job, run.Copy);
        if (IsCached(run, method))
            run = run with { To = UsualCost(job, before, method), IsGuessed = true };
        Knowledge after = run.Finished
            ? before.Failed(method, run.To)
            : before.Stopped(method, run.To, Interrupt.Restart);
        known[(job, run.Copy)] = portfolio?.Settled(after, method) ?? after;
        return new(run, job, method, before, IsListed: true);
    }

    private bool IsCached(ObservedRun run, int method) => run.To == 0 && Prior.Instance.Model.IsPot && isPriced[method];

    /// <summary>The median. An answer from a cache once cost about that, and says of its job what it would have said then.</summary>
    private double UsualCost(int job, Knowledge before, int method) =>
        Speed[method] * Prior.Write(job, Prior.Predictive(job, before, Speed), method, scratch).MedianCost();

    private void Add(Result result, News news)
    {
        int number = results.Count;
        results.Add(result);
        HasFinished[result.Method] |= result.Run.Finished;
        passes[result.Method] = passes[result.Method].With(result.Run.Reward > 0);
        bool findsPrice = !isPriced[result.Method] && result.Run is { To: > 0, IsGuessed: false };
        isPriced[result.Method] |= findsPrice;
        news.FindsPrice |= findsPrice;
        if (all.Add() | ofMethod[result.Method].Add() | findsPrice)
        {
            news.IsForAll = true;
            foreach (Intake intake in (Intake[])[all, .. ofMethod, .. ofGroup])
                intake.TakeIn(number);
            passesTakenIn = [.. passes];
        }

        if (result.IsListed)
        {
            kinship.Introduce(result.Job);
            news.Jobs.AddRange(Prior.SimilarTo(result.Job).Select(kin => kin.Job));
        }

        if (Prior.Groups[result.Job] is >= 0 and var group && (ofGroup[group].Add() || all.Latest == number))
        {
            ofGroup[group].TakeIn(number);
            news.Groups.Add(group);
        }
    }

    private IEnumerable<Result> Untimed()
    {
        for (; timed < all.Behind; timed++)
            yield return results[timed];
    }

    /// <summary>A cost that was guessed, or that a cache saved, says nothing of the hazards, though the pay still counts.</summary>
    private Exposure ExposureOf(Result result)
    {
        double speed = Speed[result.Method];
        Odds odds = Prior.Write(result.Job, Prior.Predictive(result.Job, result.Before, Speed), result.Method, scratch);
        var exposure = new Exposure(result.Job, result.Method, odds, result.Run.To / speed, result.Run.Reward);
        double from = Math.Max(result.Run.From, result.Before.Age(result.Method));
        return exposure with
        {
            Hazards = odds.Hazard[..(exposure.LastBin + 1)],
            From =
                result.Run.IsGuessed || IsCached(result.Run, result.Method) ? exposure.To
                : from > 0 ? (float)Prior.Bins.PositionOf(from / speed)
                : 0,
        };
    }
}

/// <summary>An observed run, with the numbers that it has in the prior and what was known of its job before.</summary>
internal sealed record Result(ObservedRun Run, int Job, int Method, Knowledge Before, bool IsListed);

/// <summary>The jobs and groups of which something else is believed now, by their numbers in the prior.</summary>
internal sealed class News
{
    public bool IsForAll { get; set; }

    /// <summary>Whether a method has cost something for the first time, so that its earlier results mean something else.</summary>
    public bool FindsPrice { get; set; }

    public List<int> Jobs { get; } = [];

    public List<int> Groups { get; } = [];
}
