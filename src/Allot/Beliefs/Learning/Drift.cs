namespace Allot.Beliefs.Learning;

/// <summary>
/// How far a run differed from its model: the <paramref name="Speed"/> factor on durations, and the attempts that
/// <paramref name="Finished"/> beside those <paramref name="Expected"/> to in the time that they had.
/// </summary>
internal sealed record Drift(double Speed, int Finished, double Expected)
{
    public static Drift Of(IEnumerable<ObservedRun> observedRuns)
    {
        var speeds = new SpeedEstimate(isGuess: false);
        var priors = new Priors();
        double[] asFitted = [.. Enumerable.Repeat(1.0, Limits.Methods)];
        List<PriorStage> stages = [];
        int finished = 0;
        double expected = 0;
        foreach (ObservedRun observedRun in observedRuns)
        {
            PriorRuns prior = priors.Of(observedRun.Job, observedRun.Type, observedRun.Before, asFitted);
            if (observedRun.Before.IsNothing)
                speeds.Add(observedRun, prior);
            prior.Stages(
                observedRun.Method,
                observedRun.Before.Progress(observedRun.Method) + observedRun.Limit,
                stages
            );
            expected += 1 - stages.Aggregate(1.0, (running, stage) => running * (1 - stage.Hazard));
            finished += observedRun.Finished ? 1 : 0;
        }

        return new(speeds.Factor, finished, expected);
    }
}
