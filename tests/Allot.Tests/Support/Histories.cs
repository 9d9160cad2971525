namespace Allot.Tests.Support;

internal static class Histories
{
    /// <summary>
    /// Jobs in four groups whose typical durations are a factor of four apart, with a timeout at 100.
    /// </summary>
    public static List<PastRun> Lognormal(int jobs, int runsEach, int seed, string prefix = "job")
    {
        var random = new Random(seed);
        return
        [
            .. Enumerable
                .Range(0, jobs * runsEach)
                .Select(row =>
                {
                    int job = row % jobs;
                    double duration =
                        Math.Round(
                            0.3
                                * Math.Pow(4, job % 4)
                                * Math.Exp(1.5 * MathNet.Numerics.Distributions.Normal.Sample(random, 0, 1)),
                            3
                        ) + 0.001;
                    return new PastRun(
                        $"{prefix}{job}",
                        Math.Round(Math.Min(duration, 100), 3),
                        duration > 100 ? RunStatus.Timeout : RunStatus.Ok
                    )
                    {
                        Group = $"g{job % 4}",
                    };
                }),
        ];
    }

    public static string Csv(IEnumerable<PastRun> runs) =>
        "job,group,duration,status\n"
        + string.Concat(
            runs.Select(run =>
                FormattableString.Invariant(
                    $"{run.Job},{run.Group},{run.Duration},{run.Status.ToString().ToLowerInvariant()}\n"
                )
            )
        );

    /// <summary>Curves that decay to a level of their own, with noise. One in twenty diverges.</summary>
    public static string Curves(int trials, int seed, double sign = 1)
    {
        var random = new Random(seed);
        return "trial,step,value\n"
            + string.Concat(
                Enumerable
                    .Range(0, trials)
                    .SelectMany(trial =>
                    {
                        double level = random.NextDouble();
                        double speed = 0.1 + (0.3 * random.NextDouble());
                        return Enumerable
                            .Range(1, 20)
                            .Select(step =>
                                string.Create(
                                    CultureInfo.InvariantCulture,
                                    $"t{trial},{step},"
                                        + $"{(trial % 20 == 0 && step > 2 ? double.NaN : sign * (level + Math.Exp(-speed * step) + (0.02 * random.NextDouble())))}"
                                        + $"\n"
                                )
                            );
                    })
            );
    }
}
