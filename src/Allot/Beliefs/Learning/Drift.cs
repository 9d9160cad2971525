namespace Allot.Beliefs.Learning;

/// <summary>
/// How far a run differed from its model: the <paramref name="Speed"/> factor on durations, and the attempts that
/// <paramref name="Finished"/> beside those <paramref name="Expected"/> to in the time that they had.
/// </summary>
internal sealed record Drift(double Speed, int Finished, double Expected)
{
    public static Drift Of(ObservedState observed)
    {
        var prior = new ModelPrior(observed.Jobs.ListedWork);
        var belief = new OnlineBelief(prior, observed.Jobs.Runs);
        var speed = new SpeedEstimate();
        var odds = new Odds(prior.Bins);
        int finished = 0;
        double expected = 0;
        foreach ((ObservedRun run, int job, int method, Knowledge before, _) in belief.Read())
        {
            prior.Write(job, prior.Predictive(job, before, belief.Speed), method, odds);
            if (before.IsNothing)
                speed.Add(run, odds);
            expected += odds.ChanceToFinish(Math.Max(run.From, before.Age(method)), run.Cutoff);
            finished += run.Finished ? 1 : 0;
        }

        return new(speed.Factor, finished, expected);
    }
}
