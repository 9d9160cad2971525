namespace Allot.Beliefs;

/// <summary>
/// What the belief assumes before it has seen anything, and how finely it works. A strength is in runs and a width in log
/// time, as in <see cref="Shrinkage"/>.
/// </summary>
internal sealed record BeliefConstants
{
    public static BeliefConstants Constants { get; } = new();

    // What cross-validation starts from.

    /// <summary>Related jobs differ by a factor of two or so, and one of them says as much as all unrelated ones.</summary>
    public Shrinkage DurationOfKin { get; init; } = new(Strength: 1, Width: 0.45);

    /// <summary>Jobs differ far more than runs of one job do, so one run of its own all but settles a duration.</summary>
    public Shrinkage DurationOfOwn { get; init; } = new(Strength: 0.04, Width: 0.3);

    /// <summary>However often a job has run, about this share of its runs is like another job's, as when it crashes at once.</summary>
    public double ShareOfSurprises { get; init; } = 0.04;

    /// <summary>One run shows a duration, but it takes several to show a chance, and more to show how it varies.</summary>
    public Shrinkage Pay { get; init; } = new(Strength: 3, Width: 3);

    /// <summary>The standard deviation, in the logarithm, of a strength or a width around those.</summary>
    public double ShrinkageSpread { get; init; } = 1.2;

    /// <summary>The log odds against names, a feature or like features saying anything. Without it chance would bring them in.</summary>
    public double OddsAgainstKin { get; init; } = 1;

    /// <summary>Similar names add up to less than one run, so the usual strength beside them is this many times as much.</summary>
    public double StrengthBesideKin { get; init; } = 0.5;

    /// <summary>More held-out runs hardly change the choice, even where one run in a hundred pays.</summary>
    public int HeldOutRuns { get; init; } = 1000;

    /// <summary>Keeps one run that was thought impossible from deciding a choice.</summary>
    public double LeastLikelihood { get; init; } = 1e-4;

    // Kinship.

    /// <summary>A job with a similar name counts as its similarity to this power, so that only close ones matter.</summary>
    public double SimilarityPower { get; init; } = 4;

    /// <summary>A job with so many runs of its own has nothing to learn from its kin, which are then not looked for.</summary>
    public double RunsThatNeedNoKin { get; init; } = 3;

    /// <summary>Beyond this, comparing names takes longer than all the rest.</summary>
    public int MostNamesCompared { get; init; } = 50_000;

    /// <summary>The sizes that a feature's effect may have, in log odds: from hard to see to decisive.</summary>
    public double[] EffectSizes { get; init; } = [0.15, 0.4, 1, 2.5];

    /// <summary>How many of the features are expected to matter, however many there are.</summary>
    public double TellingFeatures { get; init; } = 3;

    // Cases.

    /// <summary>Enough that one failure never rules a case out.</summary>
    public double PayOfOwnCase { get; init; } = 1;

    /// <summary>What other past jobs count for beside a job's own. It covers a change of solver or of luck.</summary>
    public double StrengthBesideOwnCase { get; init; } = 0.25;

    /// <summary>All past jobs keep this share, so that a job that is unlike its kin still has cases left.</summary>
    public double LeastShareOfAll { get; init; } = 0.03;

    /// <summary>Two jobs' likeness falls by a factor of e with this much mean squared difference in log time.</summary>
    public double Bandwidth { get; init; } = 1.5;

    /// <summary>The past jobs that stand for all of a job's weight. More change no decision.</summary>
    public int MostCasesOfJob { get; init; } = 240;

    // Tonight's results. Each strength is what the model counts for before any past run stands behind it.

    /// <summary>The broad prior is a guess that one result should outweigh.</summary>
    public Shrinkage DurationOfAllOnline { get; init; } = new(Strength: 0.5, Width: 0.5);

    /// <summary>Prices differ a hundredfold between agents and little between tasks, so one result all but gives a price.</summary>
    public Shrinkage CostOfMethodOnline { get; init; } = new(Strength: 0.05, Width: 0.25);

    /// <summary>A few results show that kin are hard or easy, but not the shape of their durations.</summary>
    public Shrinkage DurationOfKinOnline { get; init; } = new(Strength: 1.5, Width: 1.3);

    /// <summary>With no history, what one method's run says of how long the job's other methods take.</summary>
    public Shrinkage DurationOfOwnOnline { get; init; } = new(Strength: 1.5, Width: 1.3);

    /// <summary>About one run, since any method may be useless, or the best.</summary>
    public double PayOfMethodOnline { get; init; } = 1.2;

    /// <summary>Methods whose prices the user lists were chosen as worth them, so a few results should not rule one out or in.</summary>
    public double PayOfPricedMethod { get; init; } = 5;

    /// <summary>Kin differ less in how often they pay than methods do.</summary>
    public double PayOfKinOnline { get; init; } = 10;

    /// <summary>How many times as much it takes to show that one method suits some jobs as that those are easy for all.</summary>
    public double MethodInKin { get; init; } = 3;

    /// <summary>The past counts for no more runs than this, since tonight may be unlike it.</summary>
    public double MostPastRuns { get; init; } = 60;

    /// <summary>With so many past runs, a model has half as much of a shape of its own as it will ever have.</summary>
    public double RunsThatGiveShape { get; init; } = 10;

    /// <summary>Such a model counts for this many events, so one that it thought impossible does not overturn it.</summary>
    public double EventsOfShape { get; init; } = 0.3;

    /// <summary>A result that would move a job with a similar name by a smaller share is not worth a new look at it.</summary>
    public double LeastKinship { get; init; } = 0.02;

    /// <summary>Results are taken in once they have grown by this share. They add less to a history, and can wait longer.</summary>
    public double Growth { get; init; } = 0.1;

    /// <inheritdoc cref="Growth"/>
    public double GrowthWithHistory { get; init; } = 0.35;

    /// <summary>And at most so many jobs are looked at afresh for each result, which keeps a decision cheap.</summary>
    public double MembersPerResult { get; init; } = 300;

    /// <summary>For the machine's speed, a finish is taken to lie within this much log time of where it was seen.</summary>
    public double SpeedWindow { get; init; } = 0.35;

    /// <summary>Keeps one run that the model thought impossible from deciding the speed.</summary>
    public double LeastLikelihoodOfSpeed { get; init; } = 0.004;

    /// <summary>The log odds against any other speed. Most histories are from the same machine.</summary>
    public double OddsAgainstSpeed { get; init; } = 4;

    // With no history.

    /// <summary>Hazards begin to rise at about this part of a job's share of the budget, as few jobs use all of theirs.</summary>
    public double CentreOverShare { get; init; } = 0.3;

    /// <summary>They rise over this much log time, to this much for each unit of it: the heavy tail of a solver's times.</summary>
    public double WidthWithoutHistory { get; init; } = 0.5;

    /// <summary>The same around a cost that the user has guessed, which is about how much an agent's costs vary.</summary>
    public double WidthOfGuess { get; init; } = 0.3;

    /// <summary>Cutoffs reach down to this part of a job's share. Shorter ones would save next to nothing.</summary>
    public double LowestShare { get; init; } = 1e-3;

    /// <summary>The log time between cutoffs. They span many decades, and a run shows only a few.</summary>
    public double BinWithoutHistory { get; init; } = 0.25;

    /// <summary>Keeps the shortest cutoffs in the model, so that a run can find that they pay.</summary>
    public double LeastHazardWithoutHistory { get; init; } = 1e-5;

    /// <summary>A hopeful pass rate, so that a method is dropped only on its results.</summary>
    public double PassRateWithoutHistory { get; init; } = 0.6;

    /// <summary>A guessed pass rate stays this far from 0 and 1, so that a wrong one costs little.</summary>
    public double LeastGuess { get; init; } = 0.1;

    /// <summary>The logits of equally likely jobs, which all methods feel. So a failure lowers the odds of the next try.</summary>
    public double[] EasesOfJobs { get; init; } = [2, 0.9, 0, -0.9, -2];

    // Scores.

    /// <summary>Two tries at one job differ by about this share of all scores, in rank.</summary>
    public double LikeRanks { get; init; } = 0.15;

    /// <summary>And by about this much in the logarithm of their costs.</summary>
    public double LikeCosts { get; init; } = 0.5;

    /// <summary>With nothing on record, a score may be up to this many times the highest so far.</summary>
    public double HeadroomOfScores { get; init; } = 1.5;

    /// <summary>All of tonight's jobs together count for this many of a job's own group. A few scores say little of a group.</summary>
    public double ScoresBesideGroup { get; init; } = 50;

    // Funnels.

    /// <summary>Stages are unlike each other, so all calls together count for only one of a stage's own.</summary>
    public double StrengthOfAllCalls { get; init; } = 1;

    /// <summary>A call is much like the one before it, and a group or an action much like the others.</summary>
    public double StrengthOfLikeCalls { get; init; } = 20;

    /// <summary>A fruitless call takes anything from nothing to a third off the next one's chance, here in the logarithm.</summary>
    public double UsualFading { get; init; } = -0.2;

    /// <inheritdoc cref="UsualFading"/>
    public double SpreadOfFading { get; init; } = 0.2;

    /// <summary>Each group and worth is a chain to bound and to index. So many take about a second.</summary>
    public int MostChains { get; init; } = 128;

    // The size of a model.

    /// <summary>6% in time, which is about the noise of a timing.</summary>
    public double NarrowestBin { get; init; } = 0.06;

    /// <summary>Finer cutoffs gain nothing measurable.</summary>
    public int MostBins { get; init; } = 80;

    /// <summary>The least that still leaves a choice of cutoffs.</summary>
    public int FewestBins { get; init; } = 16;

    /// <summary>Outcomes over all jobs or cases. A model is made coarser to stay within it.</summary>
    public double MostEntries { get; init; } = 2e6;

    /// <summary>The same for the stages, and the weights, of all jobs with cases, which every simulated run goes through.</summary>
    public int MostStages { get; init; } = 350_000;

    /// <summary>A bin that ends fewer of the runs that reach it is no cutoff worth having, and joins the next.</summary>
    public double SmallestHazard { get; init; } = 3e-3;

    // Beyond what was seen.

    /// <summary>How many times the longest finished run a new one may take, where none timed out.</summary>
    public double Headroom { get; init; } = 4;

    /// <summary>About the share that solver competitions see finish when they triple the timeout.</summary>
    public double TailHazard { get; init; } = 0.12;
}
