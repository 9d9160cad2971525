using System.Collections.Concurrent;
using Xunit.Abstractions;

namespace Allot.Tests.Worlds;

/// <summary>Deterministic simulation, in the manner of FoundationDB's. ALLOT_WORLDS names other seeds, as in 0..100000 or 4711.</summary>
public class WorldTests(ITestOutputHelper output) : Sandbox
{
    private const int UsualWorlds = 300;

    /// <summary>The share of worlds. Their trouble comes and goes within seconds, far more often than in life.</summary>
    private const double MostCoincidences = 0.04;

    [Fact]
    public void EveryPromiseHoldsInEveryWorld()
    {
        int[] range =
        [
            .. (Environment.GetEnvironmentVariable("ALLOT_WORLDS") ?? $"0..{Properties.Seeds(UsualWorlds)}")
                .Split("..")
                .Select(int.Parse),
        ];
        ConcurrentBag<(World World, string Promise)> broken = [];
        Parallel.For(
            range[0],
            range is [_, var end] ? end : range[0] + 1,
            new() { MaxDegreeOfParallelism = Environment.ProcessorCount },
            seed =>
            {
                if (Check(World.Of(seed)) is { } fault)
                    broken.Add((World.Of(seed), NameOf(fault)));
            }
        );
        int coincidences = broken.Count(each => each.Promise == Promises.Coincidence);
        output.WriteLine(
            $"{coincidences} worlds had a coincidence, and {broken.Count - coincidences} broke a promise."
        );
        Assert.True(
            broken.Count == coincidences && coincidences <= MostCoincidences * (range[^1] - range[0]),
            string.Join(
                '\n',
                broken
                    .OrderBy(each => each.World.Seed)
                    .GroupBy(each => each.Promise)
                    .Select(kind => Describe(kind.Key, [.. kind.Select(each => each.World)]))
            )
        );
    }

    private static string NameOf(string fault) => fault.Split(':')[0];

    private string? Check(World world) =>
        Promises.Broken(world, At($"record-{Environment.CurrentManagedThreadId}.csv"));

    private string Describe(string promise, World[] worlds)
    {
        World least = worlds[0];
        while (
            least.Simpler.FirstOrDefault(simpler => Check(simpler) is { } fault && NameOf(fault) == promise)
                is { } simpler
        )
        {
            least = simpler;
        }

        var run = promise == "Nothing throws" ? null : new Playthrough(least, At($"{Guid.NewGuid():N}.csv"));
        IEnumerable<string> story = run?.Campaign.Attempts.TakeLast(40)
            .Select(each =>
                $"#{each.Decision.Id} {each.Decision.Name}{each.Decision.Method} w{each.Decision.Worker} {each.Result.Status}{(each.Result.IsProvisional ? "?" : "")}"
            )
            ?? [];
        return $"{Check(least)}\n  in {worlds.Length} worlds, with seeds {string.Join(' ', worlds.Take(5).Select(world => world.Seed))}\n  least: {least}\n  {string.Join(", ", story)}; {run?.End?.Explanation}";
    }
}
