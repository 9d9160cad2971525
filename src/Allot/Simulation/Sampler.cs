namespace Allot.Simulation;

/// <summary>
/// Runs a policy's numbered episodes on all threads, and sums them in fixed batches so that threads do not change the
/// result.
/// </summary>
/// <param name="instance">The model.</param>
/// <param name="policy">What is followed.</param>
/// <param name="variate">Null for plain rewards.</param>
/// <param name="context">The seed, the threads and when to stop.</param>
/// <param name="rareBelow">As in <see cref="RareDraws"/>; null if rare outcomes are drawn as they come.</param>
internal sealed class Sampler(
    Instance instance,
    Policy policy,
    ControlVariate? variate,
    SolveContext context,
    double? rareBelow = null
)
{
    /// <summary>Work in a batch: enough to hide the cost of handing it to a thread.</summary>
    private const double BatchWork = 2e4;
    private const int LargestBatch = 1000;

    /// <summary>Runs that show what one costs.</summary>
    public const int CostRuns = 2;

    /// <summary>The steps that drawing a batch of trials costs.</summary>
    private const double BatchedTrialCost = 20;

    private readonly (Driver Driver, ModelWorld World, RareDraws? Rare)?[] ofThread = new (
        Driver,
        ModelWorld,
        RareDraws?
    )?[context.Hardware.Threads];
    private readonly double stepCost =
        policy.StepCost + (instance.BernoulliArms.Any(arm => arm.Batch > 1) ? BatchedTrialCost : 0);
    private readonly double resetCost = 2 + ((instance.HasJobs ? instance.Units.Count : instance.Types.Length) / 8.0);

    /// <summary>
    /// Once the search is stopped, only the batches that are needed for <paramref name="fewest"/> runs are made.
    /// </summary>
    public Sums Run(RunStream stream, long first, long count, double cost, long fewest = 1)
    {
        long size = (long)Math.Clamp(BatchWork / cost, 1, LargestBatch);
        var batches = new Sums[(count + size - 1) / size];
        ulong seed = Draws.Mix(context.Seed, (int)stream);
        context.Hardware.For(batches.Length, (batch, thread) =>
        {
            if (context.Stopped && batch * size >= fewest)
                return;

            for (long run = first + (batch * size); run < first + Math.Min(count, (batch + 1) * size); run++)
                batches[batch] += Once(thread, Draws.Mix(seed, 2 * run), Draws.Mix(seed, (2 * run) + 1));
        });
        return batches.Aggregate(default(Sums), (total, batch) => total + batch);
    }

    /// <summary>What some runs show of the outcomes that a <paramref name="sample"/> would miss.</summary>
    public (double RareBelow, double Stake) Survey(RunStream stream, long runs, long sample)
    {
        var watcher = new RareDraws(variate!.Scale, rareBelow: null);
        var world = new ModelWorld(instance, variate, watcher);
        Driver driver = WorkerOf(0).Driver;
        for (long run = 0; run < runs && (run == 0 || !context.Stopped); run++)
        {
            ulong seed = Draws.Mix(Draws.Mix(context.Seed, (int)stream), run);
            driver.Run(world.At(seed), ~seed);
        }

        return watcher.Survey!.Missed(runs, sample);
    }

    private (Driver Driver, ModelWorld World, RareDraws? Rare) WorkerOf(int thread)
    {
        if (ofThread[thread] is null)
        {
            RareDraws? rare = rareBelow is null ? null : new(variate!.Scale, rareBelow);
            ofThread[thread] = (new(instance, policy), new(instance, variate, rare), rare);
        }

        return ofThread[thread]!.Value;
    }

    private Sums Once(int thread, ulong luck, ulong choices)
    {
        (Driver driver, ModelWorld world, RareDraws? rare) = WorkerOf(thread);
        rare?.Begin(~luck);
        double reward = 0;
        double control = 0;
        double cost = 0;
        for (double weight = 1; weight > 0; )
        {
            double earned = driver.Run(world.At(luck), choices);
            double repeat = rare?.Repeat(weight) ?? 0;
            reward += weight * (1 - repeat) * earned;
            control += weight * (1 - repeat) * world.Outcomes.Control;
            cost += resetCost + (stepCost * driver.Observed.Steps);
            weight *= repeat;
        }

        return new(1, reward, control, 0, 0, 0, cost);
    }
}
