namespace Allot.Beliefs.Learning;

/// <summary>
/// How much one of tonight's results counts for another job. In each stratum it is weighed against the past runs that stand
/// behind the model there, so the update goes on where the history's left off.
/// </summary>
internal sealed class OnlineKinship(ModelPrior prior) : Kinship
{
    private readonly Model model = prior.Instance.Model;
    private readonly double[] runsOfMethod = [.. prior.Methods.Select(prior.Instance.Model.RunsOf)];

    /// <summary>By job: those with similar names that have run.</summary>
    private readonly Kin[]?[] similar = new Kin[]?[prior.Groups.Length];

    public override int[] Groups => prior.Groups;

    public override FeatureLevels? Features => prior.Features;

    /// <summary>The runs that a method's pass rate counts for before any run stands behind it. A guessed rate may be far off.</summary>
    public static double PayStrengthOf(Model model, string method) =>
        model.HasPrice(method) && model.RunsOf(method) == 0 && !model.IsGuessed
            ? Constants.PayOfPricedMethod
            : Constants.PayOfMethodOnline;

    /// <summary>Makes a job that has run kin to those whose names are like its own.</summary>
    public void Introduce(int job)
    {
        foreach (Kin near in prior.SimilarTo(job))
        {
            if (!Array.Exists(similar[near.Job] ??= [], kin => kin.Job == job))
                similar[near.Job] = [.. similar[near.Job]!, near with { Job = job }];
        }
    }

    public override Kin[] KinOf(Level level, int job) => level == Level.Names ? similar[job] ?? [] : [];

    public override Trust TrustIn(Level level, int job, int? method) =>
        level switch
        {
            Level.All => InAll(method),
            Level.Group => InKin(model.SupportOf(model.Jobs[job]).Group, method),
            Level.Names when similar[job] is not null => InKin(model.SupportOf(model.Jobs[job]).Names, method),

            // With a history, the cases say what one method's run means for the job's other methods.
            Level.Own
                when model.PastRuns == 0 && method is null && prior.Methods.Length > 1 && model.Jobs[job].Count == 1 =>
                Trust.None with
                {
                    Duration = Constants.DurationOfOwnOnline,
                },
            _ => Trust.None,
        };

    /// <summary>
    /// A model with past runs behind it has a shape of its own for each job, which tonight's results should only bend. So they
    /// are smoothed more widely, and an event that it thought all but impossible counts for less.
    /// </summary>
    private static Trust Behind(double pastRuns, Shrinkage unsupported, double payStrength)
    {
        double runs = pastRuns / (1 + (pastRuns / Constants.MostPastRuns));
        double supported = Shrinkage.Shrunk(0, Constants.RunsThatGiveShape, pastRuns, pastRuns);
        double events = supported * Constants.EventsOfShape;
        double width = unsupported.Width + (supported * (Constants.DurationOfKinOnline.Width - unsupported.Width));
        Shrinkage pay = Constants.Pay with { Strength = payStrength + runs, Events = events };
        return new(new(unsupported.Strength + runs, width) { Events = events }, pay, pay);
    }

    private Trust InKin(double pastRuns, int? method)
    {
        double times = method is null || prior.Methods.Length == 1 ? 1 : Constants.MethodInKin;
        Shrinkage duration = Constants.DurationOfKinOnline;
        return Behind(
            pastRuns,
            duration with
            {
                Strength = times * duration.Strength,
            },
            times * Constants.PayOfKinOnline
        );
    }

    /// <summary>
    /// Any method may be useless or the best, and in a pot each has a price of its own. Without a history, one method shows
    /// nothing of another but how long it may take.
    /// </summary>
    private Trust InAll(int? method)
    {
        if (method is { } own)
        {
            Shrinkage duration = model.IsPot ? Constants.CostOfMethodOnline : Constants.DurationOfAllOnline;
            return Behind(runsOfMethod[own], duration, PayStrengthOf(model, prior.Methods[own]));
        }

        Trust shared = Behind(model.PastRuns, Constants.DurationOfAllOnline, Constants.PayOfKinOnline);
        return model.PastRuns > 0 ? shared
            : model.IsPot ? Trust.None
            : shared with { Pay = Shrinkage.Total };
    }
}
