namespace Allot.Beliefs.Learning;

/// <summary>
/// How many times what the model says an attempt now costs. A machine is quicker or slower for all methods alike, but
/// each method has a price of its own in a pot.
/// </summary>
internal sealed class Speeds(Model model, int methods)
{
    private readonly double[] asFitted = [.. Enumerable.Repeat(1.0, methods)];

    private readonly SpeedEstimate[] estimates =
    [
        .. Enumerable
            .Range(0, model.IsPot ? methods : 1)
            .Select(_ => new SpeedEstimate(isGuess: model.IsPot && model.PastRuns == 0)),
    ];

    private double[]? factors;

    /// <summary>By method. It is the same array for as long as no factor changes.</summary>
    public double[] Factors => factors ?? asFitted;

    /// <summary>Later attempts are at the jobs that proved hard, so a clock goes by the first alone.</summary>
    public void Add(ObservedRun observedRun, Priors priors)
    {
        if (
            model.IsPot
                ? observedRun.Before.Of(observedRun.Method) is null && !observedRun.Seen.IsGuessed
                : observedRun.Before.IsNothing
        )
        {
            estimates[model.IsPot ? observedRun.Method : 0]
                .Add(observedRun, priors.Of(observedRun.Job, observedRun.Type, Knowledge.Nothing, asFitted));
        }
    }

    /// <summary>Returns whether a factor has changed.</summary>
    public bool Update()
    {
        double[] each = Array.ConvertAll(estimates, estimate => estimate.Factor);
        double[] now = [.. Enumerable.Range(0, methods).Select(method => each[model.IsPot ? method : 0])];
        if (now.AsSpan().SequenceEqual(Factors))
            return false;

        factors = now;
        return true;
    }
}
