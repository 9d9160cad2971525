namespace Allot.Benchmarks;

/// <summary>How near the heuristic comes to the optimum, on the small models whose optimum is known.</summary>
internal static class SmallModels
{
    private const string Folder = "tests/Allot.Tests/Fixtures/small";

    public static void Run(Bench bench)
    {
        JsonObject known = JsonNode.Parse(File.ReadAllText($"{Folder}/expected.json"))!.AsObject();
        double Share(string name) =>
            bench.Allot("plan", Path.GetFullPath($"{Folder}/{name}.json"), "--policy", "heuristic", "--json")["value"]
            / (double)known[name]!["optimum"]!;
        double[] shares = [.. known.Take(Bench.Size(known.Count, 1)).Select(model => Share(model.Key))];
        Bench.Table("Models", "Mean share of the optimum", "Worst");
        Bench.Row($"{shares.Length}", $"{shares.Average() * 100:0.0}%", $"{shares.Min() * 100:0.0}%");
    }
}
