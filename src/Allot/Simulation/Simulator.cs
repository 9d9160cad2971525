namespace Allot.Simulation;

internal readonly record struct Estimate(double Value, double StandardError, long Runs, StopReason StopReason);

/// <summary>
/// Estimates a policy's value from seeded episodes.  Tuning, the control variate's weight and the reported value each
/// use their own runs.
/// </summary>
internal sealed class Simulator(Instance instance, ControlVariate? variate, SolveContext context)
{
    /// <summary>
    /// Rare outcomes with a smaller share of the value at stake are not weighed, but added to the error.
    /// </summary>
    private const double NegligibleStake = 1e-4;

    /// <summary>
    /// Four errors then cover an outcome that was due eight times and never came, which happens once in 3,000.
    /// </summary>
    private const double UnseenSightings = 2;

    /// <summary>
    /// Outcomes that are each met may still never be met together, and then cost everything. This caps the chance of
    /// that.
    /// </summary>
    private const double MostCoincidence = 1e-4;

    /// <summary>A survey has this share of the first sample's runs, and at most so many.</summary>
    private const double SurveyShare = 0.125;
    private const int MostSurveyed = 256;

    /// <summary>
    /// Runs before the error is first trusted, and in a pilot, however cheap they
    /// are.
    /// </summary>
    private const int MostFirstRuns = 20_000;
    private const int MostPilotRuns = 2000;

    /// <summary>
    /// Steps that are still made after a stop, so that there is a value to report: some hundredths of a
    /// second.</summary>
    private const double StoppedWork = 2e5;

    /// <summary>Work between looks at the error and the clock: some tens of milliseconds.</summary>
    private const double RoundWork = 6e6;

    /// <summary>How long to look for a reward when none has been seen.</summary>
    private const double RunsWithoutReward = 1e6;

    /// <summary>The relative error to reach: just under the promised 0.1%.</summary>
    private const double Target = 9.5e-4;

    /// <summary>Steps for the reported value: some seconds.</summary>
    private const double ValueWork = 3e8;

    /// <summary>Steps before the error is first trusted.</summary>
    private const double LeastWork = 3e5;

    /// <summary>Runs until the standard error is 0.1% of the value, or a fixed amount of work is done.</summary>
    public Estimate Evaluate(Policy policy)
    {
        var sampler = new Sampler(instance, policy, variate, context);
        Sums pilot = Pilot(sampler);
        long goal = (long)Math.Clamp(LeastWork / context.Roughness / pilot.MeanCost, Sums.FewestRuns, MostFirstRuns);
        (double? rareBelow, double unweighed) = RareOutcomes(sampler, pilot, goal);
        if (rareBelow is not null)
        {
            sampler = new(instance, policy, variate, context, rareBelow);
            pilot = Pilot(sampler);
        }

        double weight = pilot.Weight;
        double cost = pilot.MeanCost;
        long most = (long)Math.Max(Sums.FewestRuns, ValueWork / context.Roughness / cost);
        Sums sums = default;
        while (true)
        {
            sums += sampler.Run(
                RunStream.Value,
                sums.Runs,
                goal - sums.Runs,
                cost,
                fewest: sums.Runs > 0 ? 0 : (long)Math.Max(2, StoppedWork / cost)
            );
            (double value, double error) = sums.Corrected(weight);

            // No variance in a sample proves nothing: an outcome that is just short of pivotal may not have come up
            // yet.
            double unseen = unweighed + (UnseenSightings * RareDraws.Pivotal * (variate?.Scale ?? value) / sums.Runs);
            double coincidence = Math.Abs(value) * Math.Min(1.0 / sums.Runs, MostCoincidence);
            error = double.Hypot(error, unseen + coincidence);

            // A run of zeros may hide a rare reward, so it does not count as accuracy.
            double needed =
                value > 0
                    ? sums.Runs * Math.Pow(error / (context.Roughness * Target * value), 2)
                    : Math.Min(most, RunsWithoutReward);
            if (needed <= sums.Runs || sums.Runs >= most || context.Stopped)
            {
                return new(
                    value,
                    error,
                    sums.Runs,
                    needed <= sums.Runs ? StopReason.Converged
                        : context.Stopped ? context.WhyStopped
                        : StopReason.WorkLimit
                );
            }
            context.Report("Simulating", sums.Runs / Math.Min(needed, most));
            goal = (long)Math.Min(most, Math.Min(1.03 * needed, sums.Runs + Math.Max(4, RoundWork / cost)) + 1);
        }
    }

    private Sums Pilot(Sampler sampler)
    {
        Sums sums = sampler.Run(RunStream.Pilot, 0, Sampler.CostRuns, double.MaxValue);
        return sums
            + sampler.Run(
                RunStream.Pilot,
                Sampler.CostRuns,
                (long)Math.Min(MostPilotRuns, LeastWork / context.Roughness / sums.MeanCost),
                sums.MeanCost,
                fewest: 0
            );
    }

    /// <summary>The chance below which outcomes are weighed, or else what is at stake in not weighing them.</summary>
    private (double? RareBelow, double Unweighed) RareOutcomes(Sampler sampler, Sums pilot, long sample)
    {
        if (variate is null)
            return (null, 0);

        (double rareBelow, double stake) = sampler.Survey(
            RunStream.Survey,
            (long)Math.Clamp(SurveyShare * sample, 1, MostSurveyed),
            sample
        );
        return variate.HasJackpots || stake > NegligibleStake * pilot.Reward ? (rareBelow, 0) : (null, stake);
    }
}
