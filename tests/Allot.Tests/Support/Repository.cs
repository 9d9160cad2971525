using System.Runtime.CompilerServices;
using Allot.Data.Json;

namespace Allot.Tests.Support;

internal static class Repository
{
    public static string Root { get; } = Path.GetFullPath(Path.Combine(Here(), "../../../.."));

    public static string Example(string name) => Path.Combine(Root, "examples", name);

    public static string Fixture(string name) => Path.Combine(Root, "tests/Allot.Tests/Fixtures", name);

    public static Model ReadModel(string path)
    {
        using var document = JsonDocument.Parse(File.ReadAllText(path));
        return ModelReader.Read(path, document.RootElement, model => model);
    }

    /// <summary>The catalogue of small models with known optima and LP values.</summary>
    public static IEnumerable<(string Name, Model Model, JsonNode Expected)> SmallCases() =>
        JsonNode
            .Parse(File.ReadAllText(Fixture("small/expected.json")))!
            .AsObject()
            .Select(entry => (entry.Key, ReadModel(Fixture($"small/{entry.Key}.json")), entry.Value!));

    public static string Json(Action<Utf8JsonWriter> write)
    {
        using var stream = new MemoryStream();
        JsonFile.Write(stream, indented: false, write);
        return System.Text.Encoding.UTF8.GetString(stream.ToArray());
    }

    private static string Here([CallerFilePath] string path = "") => path;
}
