namespace Allot.Beliefs.Learning;

/// <summary>
/// One attempt held against the model: how many finishes it expected in each bin of log time, where the attempt really
/// finished, and what that paid.
/// </summary>
internal sealed class Exposure
{
    /// <summary>Each bin is a doubling, and the last ends at the budget.</summary>
    public const int Bins = 28;

    public Exposure(ObservedRun observedRun, PriorRuns prior, double budget, List<PriorStage> stages)
    {
        Method = prior.Methods == 1 ? 0 : observedRun.Method;
        if (observedRun.To <= observedRun.From && !observedRun.Finished)
            return;

        // The stage in which a run finishes counts whole, since its hazard is the chance of just that.
        prior.Stages(observedRun.Method, Math.Max(budget, observedRun.To), stages);
        foreach (PriorStage stage in stages)
        {
            bool isLast = stage.End * Precision.Above >= observedRun.To;
            int bin = BinOf(stage.End, budget);
            Expected[bin] += isLast && !observedRun.Finished ? stage.Within(0, observedRun.To).Hazard : stage.Hazard;
            if (!isLast)
                continue;
            if (observedRun.Finished && prior.Prize > 0)
            {
                FinishBin = bin;
                Paid = Math.Min(1, observedRun.Seen.Reward / prior.Prize);
                ExpectedPay = stage.Pay / prior.Prize;
            }

            break;
        }

        // A cost that was guessed says nothing of the hazards, though the pay still counts.
        if (observedRun.Seen.IsGuessed)
        {
            Array.Clear(Expected);
            FinishBin = -1;
        }
    }

    public int Method { get; }

    public double[] Expected { get; } = new double[Bins];

    /// <summary>-1 if it was stopped.</summary>
    public int FinishBin { get; } = -1;

    /// <summary>As a share of the job's largest reward.</summary>
    public double Paid { get; }

    public double ExpectedPay { get; }

    public static int BinOf(double time, double budget) =>
        time > 0 ? Math.Clamp(Bins - 1 - Math.ILogB(budget / time), 0, Bins - 1) : 0;
}
