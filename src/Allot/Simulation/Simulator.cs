namespace Allot.Simulation;

internal readonly record struct Estimate(double Value, double StandardError, long Runs, StopReason StopReason);

/// <summary>
/// Estimates a policy's value from seeded episodes. Runs are numbered and summed in fixed batches, so threads do not
/// change the result. Tuning, the control variate's weight and the reported value each use their own runs.
/// </summary>
internal sealed class Simulator(Instance instance, ControlVariate? variate, SolveContext context)
{
    /// <summary>Work in a batch: enough to hide the cost of handing it to a thread.</summary>
    private const double BatchWork = 2e4;

    /// <summary>A smaller lead is noise, and the earlier, simpler policy stays.</summary>
    private const double LeadMargin = 1 + 1e-4;

    /// <summary>Work between looks at the error and the clock: some tens of milliseconds.</summary>
    private const double RoundWork = 6e6;

    /// <summary>How long to look for a reward when none has been seen.</summary>
    private const double RunsWithoutReward = 1e6;

    /// <summary>The relative error to reach: just under the promised 0.1%.</summary>
    private const double Target = 9.5e-4;

    /// <summary>Steps for the reported value: some seconds.</summary>
    private const double ValueWork = 3e8;

    /// <summary>Steps for each policy that is compared.</summary>
    private const double TuningWork = 5e6;

    /// <summary>Steps before the error is first trusted.</summary>
    private const double LeastWork = 3e5;

    private const int PilotStream = 1;
    private const int TuningStream = 2;
    private const int ValueStream = 3;

    /// <summary>With fewer, a variance means little.</summary>
    private const int FewestRuns = 16;

    /// <summary>Runs until the standard error is 0.1% of the value, or a fixed amount of work is done.</summary>
    public Estimate Evaluate(Policy policy)
    {
        if (policy.ExactValue is { } exact)
            return new(exact, 0, 0, StopReason.Converged);
        var runner = new Runner(instance, policy, variate, context);
        (double weight, double cost) = Pilot(runner);
        long most = (long)Math.Max(FewestRuns, ValueWork / cost);
        long goal = (long)Math.Clamp(LeastWork / cost, FewestRuns, 20_000);
        Sums sums = default;
        while (true)
        {
            sums += runner.Run(ValueStream, sums.Runs, goal - sums.Runs, cost);
            (double value, double error) = sums.Corrected(weight);

            // A run of zeros may hide a rare reward, so it does not count as accuracy.
            double needed =
                value > 0 ? sums.Runs * Math.Pow(error / (Target * value), 2) : Math.Min(most, RunsWithoutReward);
            if (needed <= sums.Runs || sums.Runs >= most || context.Stopped)
            {
                return new(
                    Math.Max(0, value),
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

    /// <summary>The policy that does best on the same runs. An earlier one wins ties.</summary>
    public Policy Best(IReadOnlyList<Policy> policies)
    {
        if (policies.Count == 1 || context.Stopped)
            return policies[0];
        int best = 0;
        double most = double.NegativeInfinity;
        double weight = 0;
        double cost = 0;
        for (int i = 0; i < policies.Count && (i == 0 || !context.Stopped); i++)
        {
            context.Report("Choosing a policy", (double)i / policies.Count);
            var runner = new Runner(instance, policies[i], variate, context);
            if (i == 0)
                (weight, cost) = Pilot(runner);
            double value = runner
                .Run(TuningStream, 0, (long)Math.Clamp(TuningWork / cost, 4, 40_000), cost)
                .Corrected(weight)
                .Value;
            if (value > most * LeadMargin)
            {
                best = i;
                most = value;
            }
        }

        return policies[best];
    }

    private static (double Weight, double Cost) Pilot(Runner runner)
    {
        Sums sums = runner.Run(PilotStream, 0, 4, double.MaxValue);
        double cost = sums.Cost / sums.Runs;
        sums += runner.Run(PilotStream, sums.Runs, (long)Math.Min(2000, LeastWork / cost), cost);
        return (sums.Runs < FewestRuns ? 1 : sums.BestWeight, sums.Cost / sums.Runs);
    }

    private sealed class Runner(Instance instance, Policy policy, ControlVariate? variate, SolveContext context)
    {
        private readonly (Driver Driver, ModelWorld World)?[] ofThread = new (Driver, ModelWorld)?[
            context.Hardware.Threads
        ];
        private readonly double stepCost =
            policy.StepCost + (instance.Types.Any(type => type is BernoulliArmType { Batch: > 1 }) ? 20 : 0);
        private readonly double resetCost =
            2 + ((instance.HasJobs ? instance.Units.Count : instance.Types.Length) / 8.0);

        public Sums Run(int stream, long first, long count, double cost)
        {
            long size = (long)Math.Clamp(BatchWork / cost, 1, 1000);
            var batches = new Sums[(count + size - 1) / size];
            ulong seed = Draws.Mix(context.Seed, stream);
            context.Hardware.For(batches.Length, (batch, thread) =>
            {
                (Driver driver, ModelWorld world) = ofThread[thread] ??= (
                    new Driver(instance, policy),
                    new ModelWorld(instance, variate)
                );
                Sums sums = default;
                for (long run = first + (batch * size); run < first + Math.Min(count, (batch + 1) * size); run++)
                {
                    double reward = driver.Run(world.At(Draws.Mix(seed, 2 * run)), Draws.Mix(seed, (2 * run) + 1));
                    sums += new Sums(1, reward, world.Control, 0, 0, 0, resetCost + (stepCost * driver.Observed.Steps));
                }

                batches[batch] = sums;
            });
            return batches.Aggregate(default(Sums), (total, batch) => total + batch);
        }
    }

    /// <summary>
    /// Means and centred second moments of reward and control, merged pairwise so that nothing cancels.
    /// </summary>
    private readonly record struct Sums(
        long Runs,
        double Reward,
        double Control,
        double RewardSquares,
        double ControlSquares,
        double Products,
        double Cost
    )
    {
        public double BestWeight => ControlSquares > 0 ? Math.Clamp(Products / ControlSquares, 0, 2) : 0;

        public static Sums operator +(Sums a, Sums b)
        {
            if (b.Runs == 0)
                return a;
            double share = (double)b.Runs / (a.Runs + b.Runs);
            double reward = b.Reward - a.Reward;
            double control = b.Control - a.Control;
            double weight = a.Runs * share;
            return new(
                a.Runs + b.Runs,
                a.Reward + (share * reward),
                a.Control + (share * control),
                a.RewardSquares + b.RewardSquares + (weight * reward * reward),
                a.ControlSquares + b.ControlSquares + (weight * control * control),
                a.Products + b.Products + (weight * reward * control),
                a.Cost + b.Cost
            );
        }

        public (double Value, double Error) Corrected(double weight) =>
            (
                Reward - (weight * Control),
                Math.Sqrt(
                    Math.Max(0, RewardSquares - (2 * weight * Products) + (weight * weight * ControlSquares))
                        / Runs
                        / Math.Max(1, Runs - 1)
                )
            );
    }
}
