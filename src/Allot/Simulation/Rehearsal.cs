namespace Allot.Simulation;

/// <summary>A policy, the odds that it goes by, and the odds of the <paramref name="World"/> that it meets.</summary>
internal sealed record Scenario(Policy Policy, Instance Believed, Instance World);

/// <summary>Numbered runs of jobs, to which more can be added. They take the <paramref name="scenarios"/> in turn.</summary>
internal sealed class Rehearsal(SolveContext context, params Scenario[] scenarios)
{
    public List<Trajectory> Runs { get; } = [];

    /// <summary>Adds runs until there are the <paramref name="most"/> or the <paramref name="work"/> is done, but no fewer than two unless the search is stopped.</summary>
    public List<Trajectory> Extend(double work, double most)
    {
        ExtendTo(Sampler.CostRuns);
        ExtendTo((int)Math.Min(most, work / Runs.Average(run => run.Work)));
        return Runs;
    }

    private void ExtendTo(int count)
    {
        var batch = new Trajectory?[Math.Max(0, count - (count % scenarios.Length) - Runs.Count)];
        context.Hardware.For(batch.Length, (place, _) =>
        {
            int run = Runs.Count + place;
            context.Report("Simulating", (double)run / count);
            ulong luck = Draws.Mix(Draws.Mix(context.Seed, (int)RunStream.Value), run);
            batch[place] =
                run > 0 && context.Stopped
                    ? null
                    : new(scenarios[run % scenarios.Length], luck, context.Seed + (ulong)run);
        });
        Runs.AddRange(batch.OfType<Trajectory>());
    }
}
