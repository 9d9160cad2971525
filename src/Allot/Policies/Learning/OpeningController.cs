namespace Allot.Policies.Learning;

/// <summary>
/// Follows a policy that takes the fitted odds for the truth, for as long as the results bear them out. Such a policy can pack
/// workers and look ahead. Once they do not, or it has nothing left to do, the <paramref name="learner"/> goes on.
/// </summary>
internal sealed class OpeningController(ObservedState observed, Controller planned, BeliefController learner)
    : Controller(observed)
{
    /// <summary>The standard errors by which chance alone seldom moves a running total.</summary>
    private const double ErrorsOfChance = 3;

    /// <summary>One attempt that was thought sure to be on time, and was not, is no proof by itself.</summary>
    private const double LeastVariance = 0.25;

    /// <summary>Attempts count in the order of their starts, since those that end first are the quick ones.</summary>
    private readonly Queue<Prediction> uncounted = [];

    private readonly Dictionary<int, Prediction> running = [];
    private double excess;
    private double variance;
    private bool isRefuted;

    public override void Reset(ulong seed)
    {
        planned.Reset(seed);
        learner.Reset(seed);
        uncounted.Clear();
        running.Clear();
        (excess, variance, isRefuted) = (0, LeastVariance, false);
    }

    public override Move Choose()
    {
        if (isRefuted)
            return learner.Choose();
        Move move = planned.Choose();
        return move.Exists || Observed.Running > 0 ? move : learner.Choose();
    }

    public override void Beginning(in Move move)
    {
        JobType job = Instance.JobOf(move.Unit);
        (int first, double progress) = (Observed[move.Unit].State, Observed.Jobs.Progress(move));
        int end = job.StagesWithin((progress + move.Limit) * Precision.Above);
        int median = first;
        while (median + 1 < end && job.Survival[median] > (job.Reaches(first) + job.Reaches(end)) / 2)
            median++;
        Prediction prediction =
            median < end && job.Reaches(first) > 0
                ? new(job.End[median] - progress, 1 - (job.Survival[median] / job.Reaches(first)))
                : new(move.Limit, 0);
        uncounted.Enqueue(running[move.Unit] = prediction);
        planned.Beginning(move);
        learner.Beginning(move);
    }

    public override void Postponed(in Move move) => planned.Postponed(move);

    public override void Ended(in Move move, in Observation seen)
    {
        running.Remove(move.Unit, out Prediction? own);
        own!.CameTrue = !seen.IsStopped && seen.Cost <= own.Time * Precision.Above;
        for (; uncounted.TryPeek(out Prediction? next) && next.CameTrue is { } cameTrue; uncounted.Dequeue())
        {
            excess += (cameTrue ? 1 : 0) - next.Chance;
            variance += next.Chance * (1 - next.Chance);
            isRefuted |= excess * excess > ErrorsOfChance * ErrorsOfChance * variance;
        }

        planned.Ended(move, seen);
        learner.Ended(move, seen);
    }

    /// <summary>That an attempt finishes within a <paramref name="Time"/>, by which half of those that finish have.</summary>
    private sealed record Prediction(double Time, double Chance)
    {
        public bool? CameTrue { get; set; }
    }
}
